"""A turn: one worker process at work on one job, under a lease that it must keep renewing.

A message carries a ticket, and only the ticket that the job is waiting for opens a turn. So a
message that comes twice does nothing. A turn that has lost its lease can store no part.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from workers.layout import CLOCK, PRELUDE, QUEUE
from workers.record import now

# Each script writes first what frees memory: a full Redis then lets it run to its end.
_TURN = """
local turn, lease = 'turn:' .. ARGV[2], id .. ' ' .. ARGV[2]
local part = redis.call('HGET', work, turn)
local function extend(seconds)
  redis.call('ZADD', 'betaline:leases', text(now + seconds * 1e6), lease)
end
local function leave()
  redis.call('ZREM', 'betaline:leases', lease)
  redis.call('HDEL', work, turn)
end
"""
_BEGIN = """
local ticket = tonumber(ARGV[3])
if not live or ticket ~= tonumber(redis.call('ZSCORE', 'betaline:waiting', id) or 0) then
  return false
end
redis.call('ZREM', 'betaline:waiting', id)
if ticket > tonumber(redis.call('GET', 'betaline:served') or 0) then
  redis.call('SET', 'betaline:served', ARGV[3])
end
if status == 'queued' then move('running'); redis.call('HSET', job, 'started_at', ARGV[5]) end
redis.call('HSET', work, turn, '')
extend(ARGV[4])
return {status == 'queued' and 1 or 0, redis.call('HLEN', parts),
  redis.call('HGET', job, 'provenance')}
"""
_CLAIM = """
if not part then return false end
if part ~= '' then return {tonumber(part)} end
local first, stop = tonumber(ARGV[3]), tonumber(ARGV[4])
local fresh = math.max(tonumber(redis.call('HGET', work, 'next') or 0), first)
local index = tonumber(redis.call('ZRANGE', redo, first, stop - 1, 'BYSCORE', 'LIMIT', 0, 1)[1])
if not index and fresh >= stop then leave(); return false end
redis.call('ZREM', redo, index or -1)
if not index then index, fresh = fresh, fresh + 1 end
redis.call('HSET', work, turn, index, 'next', fresh)
return {index, (fresh < stop or redis.call('EXISTS', redo) == 1) and offer()}
"""
_KEEP = """
if not part then return false end
redis.call('HDEL', work, turn)
redis.call('HSET', work, turn, '')
for i = 6, #ARGV, 2 do count('parts', redis.call('HSETNX', parts, ARGV[i], ARGV[i + 1])) end
local kept = redis.call('HLEN', parts)
local progress = ARGV[4] + ARGV[5] * (kept - ARGV[3])
if progress > tonumber(redis.call('HGET', job, 'progress')) then
  redis.call('HSET', job, 'progress', progress)
end
return kept
"""
_LEAVE = """
if not part then return false end
leave()
local fresh = tonumber(redis.call('HGET', work, 'next') or 0)
return (fresh < tonumber(ARGV[3]) or redis.call('EXISTS', redo) == 1) and offer()
"""
_PASS = """
if not part then return false end
leave()
return offer()
"""
_RENEW = """
if not part then return false end
redis.call('ZREM', 'betaline:leases', lease)
extend(ARGV[3])
return redis.call('HINCRBYFLOAT', work, 'seconds', ARGV[4])
"""
_RESTART = """
if not part then return false end
drop_work()
redis.call('HSET', job, 'provenance', ARGV[3], 'progress', 0)
return offer()
"""
_LOSE = """
if not part then leave(); return false end
local deadline = tonumber(redis.call('ZSCORE', 'betaline:leases', lease) or 0)
if ARGV[4] == 'lapsed' and deadline > now then return false end
-- Between parts, the blame goes to the place that the job has reached.
local index = tonumber(part) or redis.call('HLEN', parts)
local tries = tonumber(redis.call('HGET', work, 'tries:' .. index) or 0) + 1
if tries >= tonumber(ARGV[3]) then return {index, tries} end
leave()
redis.call('HSET', work, 'tries:' .. index, tries)
if part ~= '' then redis.call('ZADD', redo, index, index) end
count('lost', 1)
return {index, tries, offer()}
"""
_LAPSED = f"""{CLOCK}
return redis.call('ZRANGE', 'betaline:leases', 0, text(now), 'BYSCORE', 'LIMIT', 0, 500)
"""
# The queue is first in, first out. So a message is lost, however long the queue, if it is old and
# the queue is empty, or if one sent well after it has been served.
_REISSUE = f"""{CLOCK}
local served = tonumber(redis.call('GET', 'betaline:served') or 0)
if redis.call('LLEN', '{QUEUE}') == 0 then served = now end
local lost = redis.call('ZRANGE', 'betaline:waiting', 0, text(served - ARGV[1] * 1e6), 'BYSCORE',
  'LIMIT', 0, 500)
for _, id in ipairs(lost) do
  redis.call('ZREM', 'betaline:waiting', id)
  redis.call('ZADD', 'betaline:waiting', text(now), id)
end
return {{text(now), lost}}
"""


class Turn(NamedTuple):
    job_id: str
    id: str  # the Celery task's


class Opening(NamedTuple):
    first: bool  # the job's first turn, so no other is under way
    kept: int  # parts stored so far
    provenance: str  # of those parts


class Claim(NamedTuple):
    part: int
    ticket: str | None = None


class Loss(NamedTuple):
    part: int
    tries: int
    ticket: str | None = None


class Turns:
    """Whoever is given a ticket sends the job's next message with it."""

    def __init__(self, redis: Any, lease_seconds: float) -> None:
        self._redis, self._lease = redis, lease_seconds
        self._scripts: dict[str, Any] = {}

    def _call(self, script: str, *arguments: object) -> Any:
        if script not in self._scripts:
            self._scripts[script] = self._redis.register_script(script)
        return self._scripts[script](args=arguments)

    def _on(self, turn: Turn, body: str, *arguments: object) -> Any:
        return self._call(PRELUDE + _TURN + body, *turn, *arguments)

    def begin(self, turn: Turn, ticket: str) -> Opening | None:
        reply = self._on(turn, _BEGIN, ticket, self._lease, now())
        return Opening(bool(reply[0]), *reply[1:]) if reply else None

    def claim(self, turn: Turn, stage: range) -> Claim | None:
        """A part of the stage that no worker has. If there is none, the turn is over."""
        reply = self._on(turn, _CLAIM, stage.start, stage.stop)
        return Claim(*reply) if reply else None

    def keep(
        self, turn: Turn, outputs: Mapping[int, str], stage: range, span: tuple[float, float]
    ) -> int | None:
        """Store outputs, and give the count of stored parts; None if the turn was lost.

        `span` is the job's progress before the stage and after it.
        """
        each = (span[1] - span[0]) / len(stage)
        pairs = [item for pair in outputs.items() for item in pair]
        kept: int | None = self._on(turn, _KEEP, stage.start, span[0], each, *pairs)
        return kept

    def outputs(self, turn: Turn, stage: range) -> list[str] | None:
        """The outputs of a complete stage; None if the turn was lost."""
        # The turn is looked at last: if it holds then, it held while the outputs were read.
        with self._redis.pipeline(transaction=False) as together:
            together.hmget(f"betaline:parts:{turn.job_id}", list(stage))
            together.hexists(f"betaline:work:{turn.job_id}", f"turn:{turn.id}")
            outputs, held = together.execute()
        return outputs if held else None

    def leave(self, turn: Turn, stage: range) -> str | None:
        """End a turn between parts. There is a ticket if the stage has a part for the taking."""
        ticket: str | None = self._on(turn, _LEAVE, stage.stop)
        return ticket

    def pass_on(self, turn: Turn) -> str | None:
        """End a turn that has done nothing, so that another worker has one."""
        ticket: str | None = self._on(turn, _PASS)
        return ticket

    def restart(self, turn: Turn, provenance: str) -> str | None:
        """Drop the job's parts and end all its turns."""
        ticket: str | None = self._on(turn, _RESTART, provenance)
        return ticket

    def renew(self, turn: Turn, spent: float) -> float | None:
        """Extend the lease and give the job's seconds so far; None if the turn is over."""
        seconds = self._on(turn, _RENEW, self._lease, spent)
        return None if seconds is None else float(seconds)

    def lose(self, turn: Turn, most_tries: int, how: Literal["lapsed", "died"]) -> Loss | None:
        """Give a lost turn's part to another. At the last try the caller must end the job."""
        reply = self._on(turn, _LOSE, most_tries, how)
        return Loss(*reply) if reply else None

    def lapsed(self) -> list[Turn]:
        return [Turn(*lease.split(" ", 1)) for lease in self._call(_LAPSED)]

    def reissue(self, grace_seconds: float) -> tuple[str, list[str]]:
        """A new ticket, and the jobs that now wait for it because their message was lost."""
        ticket, job_ids = self._call(_REISSUE, grace_seconds)
        return ticket, job_ids
