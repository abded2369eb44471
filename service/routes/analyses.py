"""Submit, read, wait for, list, cancel and delete analyses."""

import json
import re
import uuid
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Header, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, StreamingResponse

from betaline.analysis import parse_request
from betaline.jobs import Job, JobPage, Provenance, Status
from betaline.parsing import read_json
from betaline.results import Result
from service import views
from service.backend import Backend, Shared
from service.problems import Refusal, documented
from workers.queue import enqueue
from workers.record import Record
from workers.store import now

MAX_WAIT_SECONDS = 300

router = APIRouter(prefix="/v1/analyses", tags=["analyses"], responses=documented(422, 503))

JobId = Annotated[str, Path(description="The job's identifier.")]
Prefer = Annotated[
    str,
    Header(
        description=f"`wait=N` holds the reply until the job ends, {MAX_WAIT_SECONDS} s at most."
    ),
]


class Validated(Result):
    """The answer to a dry run."""

    valid: bool = True
    """The request would be accepted."""


def _wait(prefer: str) -> float:
    asked = re.search(r'\bwait\s*=\s*"?([0-9]{1,9})', prefer, re.IGNORECASE)
    return min(int(asked[1]), MAX_WAIT_SECONDS) if asked else 0


def _reply(record: Record, status: int = 200) -> Response:
    headers = {"Location": views.path_of(record.id)} if status != 200 else None
    return Response(views.whole(record), status, headers, "application/json")


def _validated(backend: Backend, body: bytes) -> Record:
    data = read_json(body)
    study = parse_request(data, backend.sources)
    return Record(
        id=uuid.uuid4().hex,
        kind=dict(study)["kind"],
        title=json.dumps(study.title),
        labels=json.dumps(study.labels),
        request=json.dumps(data, separators=(",", ":")),
        provenance=Provenance.of(data, study.seed).model_dump_json(),
        created_at=now(),
    )


def _accept(backend: Backend, body: bytes, key: str | None) -> str:
    record = _validated(backend, body)
    job_id = backend.store.create(record, key)
    if job_id == record.id:
        enqueue(backend.queue, job_id)
    elif json.loads(backend.job(job_id).request) != json.loads(record.request):
        raise Refusal(
            "idempotency_key_reused", 422, "This Idempotency-Key came with another request before."
        )
    return job_id


@router.post(
    "",
    status_code=202,
    response_model=Job,
    response_description="Queued. `Location` is where to ask for it.",
    responses={
        200: {"model": Validated, "description": "A dry run found nothing wrong."},
        201: {"model": Job, "description": "The job ended within `Prefer: wait`."},
    },
)
async def submit(
    request: Request,
    backend: Shared,
    prefer: Prefer = "",
    idempotency_key: Annotated[
        str | None, Header(max_length=255, description="A repeat with this key gets the same job.")
    ] = None,
    dry_run: Annotated[bool, Query(description="Only validate.")] = False,
) -> Response:
    """Validate a request, store it and queue it."""
    body = await request.body()
    if dry_run:
        await run_in_threadpool(_validated, backend, body)
        return JSONResponse(Validated().model_dump())
    job_id = await run_in_threadpool(_accept, backend, body, idempotency_key)
    await backend.ended(job_id, _wait(prefer))
    record = await run_in_threadpool(backend.job, job_id)
    return _reply(record, 201 if record.finished_at and _wait(prefer) else 202)


@router.get("", response_model=JobPage)
def list_analyses(
    backend: Shared,
    status: Annotated[Status | None, Query(description="Only jobs in this state.")] = None,
    kind: Annotated[str | None, Query(description="Only this kind of analysis.")] = None,
    label: Annotated[
        list[str] | None,
        Query(max_length=20, description="`key:value`. Each one given must match."),
    ] = None,
    limit: Annotated[int, Query(ge=1, le=500, description="Jobs on a page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern="^[0-9]{1,15}$", description="The last page's `next_cursor`.")
    ] = None,
) -> Response:
    """List analyses, newest first."""
    records, more = backend.store.page(limit, int(cursor or 0), status, kind, label or [])
    items = [views.summary(record) for record in records]
    return JSONResponse({"items": items, "next_cursor": str(more) if more else None})


@router.get("/{id}", response_model=Job, responses=documented(404))
async def read(id: JobId, backend: Shared, prefer: Prefer = "") -> Response:
    """Read a job, with its result once it has one."""
    await backend.ended(id, _wait(prefer))
    return _reply(await run_in_threadpool(backend.job, id))


@router.get(
    "/{id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}, **documented(404)},
)
async def events(id: JobId, backend: Shared) -> Response:
    """Follow a job as server-sent events: `progress` on each change, then `end`.

    Each event's data is the job without its request and result.
    """
    first = await run_in_threadpool(backend.job, id)

    async def stream() -> AsyncIterator[str]:
        record: Record | None = first
        sent = ""
        while record is not None:
            name = "end" if record.finished_at else "progress"
            event = f"event: {name}\ndata: {json.dumps(views.summary(record))}\n\n"
            yield event if event != sent else ":\n\n"
            if record.finished_at:
                return
            sent = event
            await backend.ended(id, 0.25)
            record = await run_in_threadpool(backend.store.get, id)

    return StreamingResponse(
        stream(), media_type="text/event-stream", headers={"Cache-Control": "no-store"}
    )


@router.post("/{id}/cancel", response_model=Job, responses=documented(404, 409))
def cancel(id: JobId, backend: Shared) -> Response:
    """Stop a job that has not ended. It stays, as `cancelled`."""
    backend.store.end(id, "cancelled")
    record = backend.job(id)
    if record.status != "cancelled":
        raise Refusal("already_ended", 409, f"The analysis has already {record.status}.")
    return _reply(record)


@router.delete("/{id}", status_code=204, responses=documented(404))
def delete(id: JobId, backend: Shared) -> None:
    """Remove a job for good, stopping it if it is under way."""
    backend.store.delete(backend.job(id).id)
