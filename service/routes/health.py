"""Whether the service is alive, and whether it can do work."""

from fastapi import APIRouter

from betaline.results import Result
from service.backend import Shared
from service.problems import Refusal, documented
from workers.presence import live_workers

router = APIRouter(tags=["operation"])


class Health(Result):
    """The service's state."""

    status: str
    """`alive` or `ready`."""


@router.get("/healthz")
async def alive() -> Health:
    """Answer as long as the gateway runs."""
    return Health(status="alive")


@router.get("/readyz", responses=documented(503))
def ready(backend: Shared) -> Health:
    """Answer 200 when Redis and at least one worker are up."""
    if not live_workers(backend.store.redis):
        raise Refusal("no_worker", 503, "No worker is running.", {"Retry-After": "2"})
    return Health(status="ready")
