"""A Celery worker process."""

import os
import socket
import threading
from functools import cache, partial
from typing import Any

from celery import signals

from betaline.analysis import analyse
from workers.advance import Advancer
from workers.presence import announce_forever
from workers.queue import TASK, celery_app, enqueue
from workers.settings import Settings
from workers.store import JobStore, connect

_OSCILLATOR = {"type": "sdof", "mass": "1 t", "stiffness": 1e6, "resistance": 1e4}
_WARM_UP = {"kind": "response", "model": _OSCILLATOR | {"peak_force": 1e4, "duration": 0.1}}


def work(settings: Settings, concurrency: int) -> None:
    """Take jobs until a signal comes."""
    analyse(_WARM_UP)  # before the fork, so that every child starts with the kernels loaded
    app, name = celery_app(settings), f"{os.getpid()}@{socket.gethostname()}"

    @cache
    def advancer() -> Advancer:
        return Advancer(JobStore(connect(settings.redis_url)), partial(enqueue, app))

    def advance(job_id: str) -> None:
        advancer()(job_id)

    def announce(**_: Any) -> None:
        redis = connect(settings.redis_url)
        threading.Thread(target=announce_forever, args=(redis, name), daemon=True).start()

    app.task(name=TASK)(advance)
    signals.worker_ready.connect(announce, weak=False)
    app.set_default()
    app.worker_main(
        [
            "--quiet", "worker", f"--concurrency={concurrency}", f"--hostname={name}",
            "--loglevel=WARNING", "--without-gossip", "--without-mingle", "--without-heartbeat",
        ]
    )  # fmt: skip
