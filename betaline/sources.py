"""Where a request's references lead: uploaded datasets, finished analyses, local files."""

from pathlib import Path
from typing import Any, Protocol

from betaline.errors import InputError


class Sources(Protocol):
    """Validators find this as `info.context`. Each method raises `InputError` if it has nothing."""

    def dataset(self, dataset_id: str) -> dict[str, Any]:
        """The stored JSON of an uploaded dataset."""

    def result(self, analysis_id: str) -> dict[str, Any]:
        """The JSON result of an analysis that succeeded."""

    def file(self, path: str) -> bytes:
        """The content of a local file."""


class LocalFiles:
    """The sources of an in-process analysis: files, relative to one folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def dataset(self, dataset_id: str) -> dict[str, Any]:
        raise InputError(
            f"{dataset_id!r} would be a dataset on a service. "
            'In-process, name a local file instead: {"file": "path"}.'
        )

    def result(self, analysis_id: str) -> dict[str, Any]:
        raise InputError(f"Analysis {analysis_id!r} can be named only on the service that ran it.")

    def file(self, path: str) -> bytes:
        try:
            return (self.folder / path).read_bytes()
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read {path!r}: {error}") from None
