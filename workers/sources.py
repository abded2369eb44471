"""What a request's references lead to on a service."""

import json
from typing import Any

from betaline.errors import InputError
from workers.store import JobStore


class StoredSources:
    def __init__(self, store: JobStore) -> None:
        self._store = store

    def keep_dataset(self, dataset_id: str, dataset: dict[str, Any]) -> bool:
        """Store a dataset under the id made from its content, and say whether it is new."""
        key = f"betaline:dataset:{dataset_id}"
        return bool(self._store.redis.set(key, json.dumps(dataset), nx=True))

    def dataset(self, dataset_id: str) -> dict[str, Any]:
        stored = self._store.redis.get(f"betaline:dataset:{dataset_id}")
        if stored is None:
            raise InputError(f"There is no dataset {dataset_id!r}. Upload it to /v1/datasets.")
        return dict(json.loads(stored))

    def result(self, analysis_id: str) -> dict[str, Any]:
        record = self._store.get(analysis_id)
        if record is None or record.status != "succeeded":
            raise InputError(f"There is no analysis {analysis_id!r} that has succeeded.")
        return dict(json.loads(record.result))

    def file(self, path: str) -> bytes:
        raise InputError("The service reads no files. Upload it to /v1/datasets, and give its id.")
