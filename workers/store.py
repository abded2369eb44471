"""Jobs and their parts in Redis. Each change of state is one atomic script."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from redis import Redis

from betaline.jobs import UNFINISHED, Status
from workers.record import Record

ENDED_CHANNEL = "betaline:ended"
_SUMMARY = (
    "id", "kind", "title", "labels", "created_at", "status", "progress", "started_at",
    "finished_at", "format",
)  # fmt: skip

_PRELUDE = """
local job, parts = 'betaline:job:' .. ARGV[1], 'betaline:parts:' .. ARGV[1]
local status = redis.call('HGET', job, 'status')
local live = status == 'queued' or status == 'running'
local function move(to)
  redis.call('ZREM', 'betaline:index:status:' .. status, ARGV[1])
  redis.call('ZADD', 'betaline:index:status:' .. to, redis.call('HGET', job, 'number'), ARGV[1])
  redis.call('HSET', job, 'status', to)
end
"""
_CREATE = """
local earlier = ARGV[2] ~= '' and redis.call('GET', ARGV[2])
if earlier then return earlier end
local number = redis.call('INCR', 'betaline:number')
redis.call('HSET', job, 'number', number, 'key', ARGV[2], 'indexes', ARGV[3], unpack(ARGV, 4))
for _, index in ipairs(cjson.decode(ARGV[3])) do redis.call('ZADD', index, number, ARGV[1]) end
if ARGV[2] ~= '' then redis.call('SET', ARGV[2], ARGV[1]) end
return ARGV[1]
"""
_CLAIM = """
if not live then return false end
if status == 'queued' then move('running'); redis.call('HSET', job, 'started_at', ARGV[4]) end
local index = math.max(tonumber(redis.call('HGET', job, 'next') or 0), tonumber(ARGV[2]))
if index >= tonumber(ARGV[3]) then return false end
redis.call('HSET', job, 'next', index + 1)
return index
"""
_KEEP = """
if not live then return false end
redis.call('HSETNX', parts, ARGV[2], ARGV[3])
local kept = redis.call('HLEN', parts)
local progress = ARGV[5] + ARGV[6] * (kept - ARGV[4])
if progress > tonumber(redis.call('HGET', job, 'progress')) then
  redis.call('HSET', job, 'progress', progress)
end
return kept
"""
_END = f"""
if not live then return false end
move(ARGV[2])
redis.call('HSET', job, unpack(ARGV, 3))
redis.call('UNLINK', parts)
redis.call('PUBLISH', '{ENDED_CHANNEL}', ARGV[1])
return true
"""
_DELETE = f"""
if not status then return false end
local indexes, key = unpack(redis.call('HMGET', job, 'indexes', 'key'))
for _, index in ipairs(cjson.decode(indexes)) do redis.call('ZREM', index, ARGV[1]) end
redis.call('ZREM', 'betaline:index:status:' .. status, ARGV[1])
redis.call('UNLINK', job, parts, key)
redis.call('PUBLISH', '{ENDED_CHANNEL}', ARGV[1])
return true
"""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def connect(url: str) -> Any:
    return Redis.from_url(url, decode_responses=True, socket_timeout=10, socket_connect_timeout=3)


def _indexes(status: str | None, kind: str | None, labels: list[str]) -> list[str]:
    names = ["all", *(f"label:{label}" for label in labels)]
    names += [f"{name}:{value}" for name, value in (("status", status), ("kind", kind)) if value]
    return [f"betaline:index:{name}" for name in names]


class JobStore:
    def __init__(self, redis: Any) -> None:
        self.redis = redis
        self._create, self._claim, self._keep, self._end, self._delete = (
            redis.register_script(_PRELUDE + body)
            for body in (_CREATE, _CLAIM, _KEEP, _END, _DELETE)
        )

    def create(self, record: Record, idempotency_key: str | None) -> str:
        """Store a job and give its id, or give the id of the job that already has this key."""
        labels = [f"{key}:{value}" for key, value in json.loads(record.labels).items()]
        indexes = json.dumps(_indexes(record.status, record.kind, labels))
        key = f"betaline:key:{idempotency_key}" if idempotency_key else ""
        fields = [text for pair in asdict(record).items() for text in pair]
        return str(self._create(args=[record.id, key, indexes, *fields]))

    def get(self, job_id: str) -> Record | None:
        stored = self.redis.hgetall(f"betaline:job:{job_id}")
        return Record.load(stored) if stored else None

    def is_unfinished(self, job_id: str) -> bool:
        return self.redis.hget(f"betaline:job:{job_id}", "status") in UNFINISHED

    def page(
        self, size: int, before: int | None, status: str | None, kind: str | None, labels: list[str]
    ) -> tuple[list[Record], int | None]:
        """Matching jobs, newest first and without their bodies, and the cursor for more."""
        indexes = sorted(_indexes(status, kind, labels), key=self.redis.zcard)
        found: list[tuple[str, float]] = []
        top = f"({before}" if before else "+inf"
        while len(found) <= size:
            batch = self.redis.zrevrangebyscore(indexes[0], top, 0, 0, size + 1, withscores=True)
            if not batch:
                break
            top = f"({int(batch[-1][1])}"
            for index in indexes[1:]:
                held = self.redis.zmscore(index, [job_id for job_id, _ in batch]) if batch else []
                batch = [entry for entry, score in zip(batch, held, strict=True) if score]
            found += batch
        with self.redis.pipeline(transaction=False) as pipeline:
            for job_id, _ in found[:size]:
                pipeline.hmget(f"betaline:job:{job_id}", _SUMMARY)
            rows = [dict(zip(_SUMMARY, row, strict=True)) for row in pipeline.execute() if row[0]]
        records = [Record.load(row | {"request": "null", "provenance": "null"}) for row in rows]
        return records, int(found[size - 1][1]) if len(found) > size else None

    def claim(self, job_id: str, parts: range) -> int | None:
        """One of these parts that no worker has yet, if the job still wants it."""
        index: int | None = self._claim(args=[job_id, parts.start, parts.stop, now()])
        return index

    def keep(
        self, job_id: str, index: int, output: str, stage: range, span: tuple[float, float]
    ) -> bool:
        """Store a part's output, and say whether its stage is now complete.

        `span` is the job's progress before the stage and after it.
        """
        each = (span[1] - span[0]) / len(stage)
        kept = self._keep(args=[job_id, index, output, stage.start, span[0], each])
        return bool(kept and kept >= stage.stop)

    def outputs(self, job_id: str, stage: range) -> list[str] | None:
        """The outputs of a stage, once they are all there."""
        key = f"betaline:parts:{job_id}"
        outputs: list[Any] = (
            self.redis.hmget(key, list(stage)) if self.redis.hlen(key) >= stage.stop else [None]
        )
        return None if None in outputs else outputs

    def end(self, job_id: str, status: Status, **fields: str) -> bool:
        """End an unfinished job. The first end stands."""
        texts = [text for pair in (fields | {"finished_at": now()}).items() for text in pair]
        return bool(self._end(args=[job_id, status, *texts]))

    def delete(self, job_id: str) -> bool:
        return bool(self._delete(args=[job_id]))
