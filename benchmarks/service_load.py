"""10,000 small jobs from 50 clients on two workers: none lost, no 5xx, and flat memory.

Each client sends FORM requests, each with a load of its own and so a β known in closed form, and
waits for every answer. Memory is the resident size of the gateway and of the larger worker process
after 1,000 jobs and after 10,000. Listing is the median time of a page of 50 at the same two
points, for the slowest of: the newest, the oldest, by status, and by label with status.
"""

import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.measuring import report, require, timed
from benchmarks.serving import Caller, megabytes, member, service
from tests.requests import FORM

CLIENTS, FIRST, ALL = 50, 1000, 10_000


def client(port, numbers):
    caller, outcomes = Caller(port), []
    for number in numbers:
        load = 150 + number / 100
        variables = FORM["variables"] | {"S": FORM["variables"]["S"] | {"mean": load}}
        request = FORM | {"variables": variables, "labels": {"batch": str(number % 10)}}
        status, job = caller.send("POST", "/v1/analyses", request, wait=300)
        right = status == 201 and abs(job["result"]["beta"] - (300 - load) / 50) < 1e-6
        outcomes.append((status, job.get("id"), right))
    return outcomes


def load(port, numbers):
    with ThreadPoolExecutor(CLIENTS) as pool:
        shares = pool.map(lambda first: client(port, numbers[first::CLIENTS]), range(CLIENTS))
        return [outcome for share in shares for outcome in share]


def pages(caller):
    """Each page's query and items."""
    query = ""
    while True:
        page = caller.job(f"/v1/analyses?{query}")
        yield query, page["items"]
        if not page["next_cursor"]:
            return
        query = f"cursor={page['next_cursor']}"


def state(port, serve):
    caller = Caller(port)
    oldest = [query for query, _ in pages(caller)][-1]

    def median(query):
        path = f"/v1/analyses?{query}"
        return statistics.median(timed(lambda: caller.job(path), 1, True)[0] for _ in range(100))

    listing = max(map(median, ("", oldest, "status=succeeded", "label=batch:3&status=succeeded")))
    worker = max(map(megabytes, member(serve, "worker").children()))
    gateway, redis = (megabytes(member(serve, role)) for role in ("gateway", "redis"))
    return {"listing": 1e3 * listing, "gateway": gateway, "worker": worker, "redis": redis}


def main():
    with service(2) as (caller, serve):
        outcomes = load(caller.port, range(FIRST))
        early, start = state(caller.port, serve), time.perf_counter()
        outcomes += load(caller.port, range(FIRST, ALL))
        rate = (ALL - FIRST) / (time.perf_counter() - start)
        late = state(caller.port, serve)
        stored = {job["id"] for _, items in pages(Caller(caller.port)) for job in items}
    statuses = Counter(status for status, _, _ in outcomes)
    require(all(right for _, _, right in outcomes), f"statuses {dict(statuses)}")
    lost = sum(job_id not in stored for _, job_id, _ in outcomes)
    faults = sum(count for status, count in statuses.items() if status >= 500)
    each = 1e3 * (late["redis"] - early["redis"]) / (ALL - FIRST)
    report(
        f"{ALL:,} small jobs from {CLIENTS} clients", "nothing",
        f"{lost} lost, {faults} 5xx; {rate:.0f} jobs a second, {each:.1f} kB a job in Redis",
        "none lost, no 5xx", not lost and not faults, "every β within 1e-6 of the exact",
    )  # fmt: skip
    for name, work, unit, target, most in (
        ("gateway", "The gateway's memory", "MB", "flat", 1.05),
        ("worker", "A worker's memory", "MB", "flat", 1.05),
        ("listing", "Listing", "ms", "as fast", 1.25),
    ):
        report(
            f"{work} after {ALL:,} jobs", f"after {FIRST:,}",
            f"{late[name]:.1f} {unit} against {early[name]:.1f} {unit}", target,
            late[name] <= most * early[name], "every job listed",
        )  # fmt: skip


if __name__ == "__main__":
    main()
