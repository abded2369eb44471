"""What one part costs in Redis and Celery, and so how many workers one Redis can feed.

A sweep with thousands of tiny parts runs on one worker process that is made to take a message for
every part, as it does for parts of the usual half second. The cost of a part is the time beyond
that of the same sweep in-process, over the number of parts. Redis's share is the time that its
event loop was busy (`eventloop_duration_sum`), which includes waiting for the disk. With many
workers it shares one fsync among several writes, so the count of workers errs low.
"""

import json
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.measuring import report, require, timed
from benchmarks.serving import Caller
from betaline import analyse
from betaline.steps import PART_SECONDS
from service.children import Child
from service.embedded import embedded_redis
from tests.requests import FORM, SWEEP
from tests.running import free_port, until
from workers.connection import connect
from workers.presence import Presence
from workers.store import JobStore

REQUEST = SWEEP | {"values": [i / 10 for i in range(500)]}
ONE_PART_A_TURN = (
    "import service.cli as c, workers.advance as a; a._TURN_SECONDS = 0; "
    "c.app(['worker', '--concurrency=1'])"
)


def answers(caller):
    try:
        return caller.analyse(FORM)
    except ConnectionRefusedError:
        return None


def main():
    here, result = timed(lambda: analyse(REQUEST), 2, wall=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url, _ = stack.enter_context(embedded_redis(folder))
        port, redis = free_port(), connect(url)
        environment = {
            "BETALINE_REDIS_URL": url, "BETALINE_LOG_LEVEL": "error", "BETALINE_API_KEYS": "",
        }  # fmt: skip
        for arguments in (["-c", ONE_PART_A_TURN], ["-m", "service", "gateway", f"--port={port}"]):
            stack.callback(Child("process", [sys.executable, *arguments], environment).stop)
        until(Presence(redis, 20).workers)
        until(lambda: answers(Caller(port)))

        def counters():
            busy = redis.info("stats")["eventloop_duration_sum"] / 1e6
            return JobStore(redis).counts().get("parts", 0), busy

        before = counters()
        there, answer = timed(lambda: Caller(port).analyse(REQUEST), 1, wall=True)
        parts, busy = (end - start for start, end in zip(before, counters(), strict=True))
    require(answer == json.loads(result.model_dump_json()), "the sweep")
    each, in_redis = (there - here) / parts, busy / parts
    report(
        f"The cost of a part in Redis and Celery, over {parts} parts",
        f"a part of {PART_SECONDS} s",
        f"{1e3 * each:.1f} ms, {1e3 * in_redis:.2f} ms of it in Redis: one Redis, half busy, "
        f"feeds {0.5 * PART_SECONDS / in_redis:.0f} worker processes",
        "none set", True, "identical",
    )  # fmt: skip


if __name__ == "__main__":
    main()
