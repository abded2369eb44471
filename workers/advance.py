"""What a worker does with a job: claim a part, run it, and merge after the last.

A job has at most one message waiting. The worker that takes it claims one part, and sends the
message again if more are unclaimed. So a job spreads over every free worker, and jobs take turns.
"""

import json
import logging
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

from redis import RedisError

from betaline.analysis import parse_request
from betaline.errors import AnalysisError, InputError
from betaline.jobs import Problem
from betaline.steps import PART_SECONDS, Run
from workers.sources import StoredSources
from workers.store import JobStore

log = logging.getLogger(__name__)
_REMEMBERED_JOBS = 8


class Advancer:
    def __init__(self, store: JobStore, enqueue: Callable[[str], None]) -> None:
        self._store, self._enqueue = store, enqueue
        self._runs: OrderedDict[str, Run[Any]] = OrderedDict()  # spares a replay for each part

    def __call__(self, job_id: str) -> None:
        try:
            self._advance(job_id)
        except RedisError:
            self._runs.pop(job_id, None)
            raise
        except (AnalysisError, InputError) as error:
            self._fail(job_id, Problem.of_error(error))
        except Exception as error:
            log.exception("Job %s failed unexpectedly", job_id)
            detail = f"The analysis stopped on an internal fault: {type(error).__name__}: {error}"
            self._fail(job_id, Problem.of("internal_error", 500, detail))

    def _fail(self, job_id: str, problem: Problem) -> None:
        self._runs.pop(job_id, None)
        self._store.end(job_id, "failed", error=problem.model_dump_json())

    def _run_of(self, job_id: str) -> Run[Any] | None:
        if job_id not in self._runs:
            record = self._store.get(job_id)
            if record is None or record.finished_at:
                return None
            study = parse_request(json.loads(record.request), StoredSources(self._store))
            self._runs[job_id] = Run(study.steps())
            if len(self._runs) > _REMEMBERED_JOBS:
                self._runs.popitem(last=False)
        self._runs.move_to_end(job_id)
        return self._runs[job_id]

    def _advance(self, job_id: str) -> None:
        run, store = self._run_of(job_id), self._store
        turn_ends = time.monotonic() + PART_SECONDS
        while run is not None:
            while run.pending and (outputs := store.outputs(job_id, run.pending)):
                run.advance(outputs)
            if not run.pending:
                del self._runs[job_id]
                store.end(job_id, "succeeded", result=run.answer.model_dump_json(), progress="1")
                return
            if time.monotonic() > turn_ends:
                self._enqueue(job_id)
                return
            index = store.claim(job_id, run.pending)
            if index is None:
                return
            if index + 1 < run.pending.stop:
                self._enqueue(job_id)
            span = run.progress(0), run.progress(len(run.pending))
            if not store.keep(job_id, index, run.run(index), run.pending, span):
                return
