"""What Redis holds, and the Lua that every script about one job begins with.

All keys begin with `betaline:`.

    job:ID              hash    a `Record`
    dataset:OWNER:ID    hash    `format` and `content`
    key:OWNER:KEY       text    the job of an idempotency key
    index:OWNER:NAME    zset    jobs by number: all, or of one status, kind or label
    finished            zset    ended jobs by time, for retention
    counts              hash    for the metrics

Only while a job is unfinished:

    parts:ID            hash    outputs by the part's index
    work:ID             hash    `next` part, `seconds` run, `tries:PART`, `turn:TURN` → its part
    redo:ID             zset    parts whose worker was lost
    waiting             zset    jobs that have a message out, by its ticket
    leases              zset    "ID TURN" by deadline

An unfinished job is always in `waiting` or in `leases`, so the sweeper cannot miss it.
Times are Redis's own, in microseconds: the clocks of gateways and workers need not agree.
"""

ENDED_CHANNEL = "betaline:ended"
QUEUE = "betaline:queue"  # Celery's list of messages

CLOCK = """
local time = redis.call('TIME')
local now = time[1] * 1e6 + time[2]
local function text(number) return string.format('%.0f', number) end
"""

# Past this share of Redis's `maxmemory`, nothing new is taken: the rest lets accepted jobs finish.
FULL = """
local function full()
  local info = redis.call('INFO', 'memory')
  local most = tonumber(string.match(info, '\\nmaxmemory:(%d+)'))
  return most > 0 and tonumber(string.match(info, '\\nused_memory:(%d+)')) > 0.9 * most
end
"""

PRELUDE = f"""{CLOCK}
local id = ARGV[1]
local job, parts = 'betaline:job:' .. id, 'betaline:parts:' .. id
local work, redo = 'betaline:work:' .. id, 'betaline:redo:' .. id
local status, owner = unpack(redis.call('HMGET', job, 'status', 'owner'))
local live = status == 'queued' or status == 'running'

local function count(name, by) redis.call('HINCRBY', 'betaline:counts', name, by) end

local function move(to)
  local index = 'betaline:index:' .. owner .. ':status:'
  if status then
    redis.call('ZREM', index .. status, id)
    count('jobs:' .. status, -1)
  end
  if to then
    redis.call('ZADD', index .. to, redis.call('HGET', job, 'number'), id)
    redis.call('HSET', job, 'status', to)
    count('jobs:' .. to, 1)
  end
end

-- The ticket for a new message, which the caller must send; false if one is out already.
local function offer()
  return redis.call('ZADD', 'betaline:waiting', 'NX', text(now), id) == 1 and text(now)
end

local function drop_work()
  for _, field in ipairs(redis.call('HKEYS', work)) do
    local turn = string.match(field, '^turn:(.*)')
    if turn then redis.call('ZREM', 'betaline:leases', id .. ' ' .. turn) end
  end
  redis.call('UNLINK', parts, work, redo)
end

local function stop()
  redis.call('ZREM', 'betaline:waiting', id)
  drop_work()
  redis.call('PUBLISH', '{ENDED_CHANNEL}', id)
end
"""
