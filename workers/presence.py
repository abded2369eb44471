"""Which workers are alive, for the readiness check."""

import contextlib
import time
from typing import Any

from redis import RedisError

_KEY = "betaline:workers"
_BEAT_SECONDS, _SILENT_SECONDS = 3, 10


def announce_forever(redis: Any, name: str) -> None:
    while True:
        with contextlib.suppress(RedisError):
            now = redis.time()[0]
            redis.zadd(_KEY, {name: now})
            redis.zremrangebyscore(_KEY, 0, now - _SILENT_SECONDS)
        time.sleep(_BEAT_SECONDS)


def live_workers(redis: Any) -> int:
    return int(redis.zcount(_KEY, redis.time()[0] - _SILENT_SECONDS, "+inf"))
