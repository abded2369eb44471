"""What the routes share: the store, the queue, and a way to wait for a job."""

import asyncio
import contextlib
import time
from collections import defaultdict
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from redis import RedisError
from redis.asyncio import Redis

from service.problems import Refusal
from workers.queue import celery_app
from workers.record import Record
from workers.settings import Settings
from workers.sources import StoredSources
from workers.store import ENDED_CHANNEL, JobStore, connect


class Backend:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = JobStore(connect(settings.redis_url))
        self.sources = StoredSources(self.store)
        self.queue = celery_app(settings)
        self._waiting: dict[str, set[asyncio.Event]] = defaultdict(set)

    def job(self, job_id: str) -> Record:
        record = self.store.get(job_id)
        if record is None:
            raise Refusal("not_found", 404, f"There is no analysis {job_id!r}.")
        return record

    async def listen(self) -> None:
        """Wake those who wait as their jobs end, over one subscription for the whole gateway."""
        while True:
            with contextlib.suppress(RedisError, OSError):
                client = Redis.from_url(self.settings.redis_url, decode_responses=True)
                async with client, client.pubsub(ignore_subscribe_messages=True) as channel:
                    await channel.subscribe(ENDED_CHANNEL)
                    async for message in channel.listen():
                        for event in self._waiting.get(message["data"], ()):
                            event.set()
            await asyncio.sleep(0.5)

    async def ended(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended, or after so many seconds."""
        deadline, event = time.monotonic() + seconds, asyncio.Event()
        self._waiting[job_id].add(event)
        try:
            # Looking again each second covers an announcement lost while Redis was away.
            while (left := deadline - time.monotonic()) > 0 and not event.is_set():
                if not await run_in_threadpool(self.store.is_unfinished, job_id):
                    return
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(event.wait(), min(left, 1.0))
        finally:
            self._waiting[job_id].discard(event)
            if not self._waiting[job_id]:
                del self._waiting[job_id]


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


# A route's way to jobs and datasets.
Shared = Annotated[Backend, Depends(_backend)]
