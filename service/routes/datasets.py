"""Upload a dataset, and ask what was read from one."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Request, Response

from betaline.errors import InputError
from betaline.readers.dataset import ReadOptions
from betaline.readers.union import DATASET_TYPES, AnyDatasetSummary
from service.backend import Shared
from service.problems import Refusal, documented

router = APIRouter(prefix="/v1/datasets", tags=["datasets"], responses=documented(422, 503))

_FILE = {"schema": {"type": "string", "format": "binary"}}


class UploadQuery(ReadOptions):
    type: Literal["ground_motion", "hazard_curve", "table"]
    """What the file holds."""


@router.post(
    "",
    status_code=201,
    response_model=AnyDatasetSummary,
    response_description="Stored. Check what was read before you use it.",
    responses={200: {"model": AnyDatasetSummary, "description": "It was stored already."}},
    openapi_extra={
        "requestBody": {"required": True, "content": {"application/octet-stream": _FILE}}
    },
)
async def upload_dataset(
    request: Request, backend: Shared, query: Annotated[UploadQuery, Query()]
) -> Response:
    """Read a file, sent as the raw body, and keep it for requests to name by its id."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise InputError("Send the file itself as the body (curl --data-binary), not a form.")
    content = await request.body()
    options = ReadOptions.model_validate(query.model_dump(exclude={"type"}))

    def keep() -> Response:
        dataset = DATASET_TYPES[query.type].read(content, options)
        summary = dataset.summary()
        new = backend.sources.keep_dataset(summary.id, dataset.stored())
        headers = {"Location": f"{router.prefix}/{summary.id}"}
        return Response(summary.model_dump_json(), 201 if new else 200, headers, "application/json")

    return await backend.heavy(len(content), keep)


@router.get("/{id}", response_model=AnyDatasetSummary, responses=documented(404))
def read_dataset(
    id: Annotated[str, Path(description="The dataset's identifier.")], backend: Shared
) -> Response:
    """Say what was read from a dataset."""
    try:
        stored = backend.sources.dataset(id)
    except InputError as error:
        raise Refusal("not_found", 404, str(error)) from None
    summary = DATASET_TYPES[stored["type"]].restored(stored).summary()
    return Response(
        summary.model_copy(update={"id": id}).model_dump_json(), 200, None, "application/json"
    )
