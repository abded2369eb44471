"""With the default settings: how soon work resumes after `kill -9`, and how fair the workers are.

A Monte Carlo job of a few seconds runs on `betaline serve` with two workers, and one process is
killed at its first progress; `serve` itself is then started again. The delay is the job's time to
its result, less that of an undisturbed run, so it includes redoing the part that was lost.

Then a run of 1e10 samples takes both workers. Small FORM requests are timed meanwhile, and at last
the time from its cancellation until neither worker process uses the processor.
"""

import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.measuring import report, require, timed
from benchmarks.serving import Caller, member, service
from tests.requests import ENDLESS, FORM, in_process
from tests.running import until

JOB = FORM | {"method": {"type": "monte_carlo", "samples": 2 * 10**8}}
VICTIMS = {
    "a worker's child": lambda serve: member(serve, "worker").children()[0],
    "a whole worker": lambda serve: member(serve, "worker"),
    "the gateway": lambda serve: member(serve, "gateway"),
    "Redis": lambda serve: member(serve, "redis"),
}


def interrupted(port, victim):
    caller, start = Caller(port), time.perf_counter()
    path = caller.submit(JOB)
    require(until(lambda: caller.job(path)["progress"]) < 1, "the job ended before the fault")
    victim.kill()
    return path, start


def result(port, path):
    def ended():
        try:
            return Caller(port).job(path, wait=60).get("result")
        except ConnectionError:
            return None

    return until(ended, 200)


def idle(worker):
    try:
        return [child.cpu_percent(0.1) < 5 for child in worker.children()] == [True, True]
    except psutil.NoSuchProcess:  # ended with its part, and about to be replaced
        return False


def fairness(caller, worker):
    path = caller.submit(ENDLESS)
    until(lambda: caller.job(path)["progress"])
    waits = [timed(lambda: (caller.analyse(FORM), time.sleep(0.1)), 1, True)[0] for _ in range(15)]
    require(caller.analyse(FORM) == in_process(FORM), "FORM beside a long run")
    start = time.perf_counter()
    caller.send("POST", f"{path}/cancel")
    until(lambda: idle(worker))
    freed = time.perf_counter() - start
    report(
        "A small analysis beside a run of 1e10 samples", "nothing",
        f"median {statistics.median(waits) - 0.1:.2f} s, longest {max(waits) - 0.1:.2f} s; "
        f"workers idle {freed:.1f} s after cancelling",
        "within seconds", max(*waits, freed) < 5, "identical",
    )  # fmt: skip


def main():
    delays = {}
    with tempfile.TemporaryDirectory() as folder:
        with service(2, Path(folder)) as (caller, serve):
            fairness(caller, member(serve, "worker"))
            usual, expected = timed(lambda: caller.analyse(JOB), 1, wall=True)
            for name, victim in VICTIMS.items():
                path, start = interrupted(caller.port, victim(serve))
                require(result(caller.port, path) == expected, f"after killing {name}")
                delays[name] = time.perf_counter() - start - usual
            path, start = interrupted(caller.port, serve)
        with service(2, Path(folder)) as (caller, _):
            require(result(caller.port, path) == expected, "after killing all")
            delays["all of `serve`"] = time.perf_counter() - start - usual
    report(
        "The delay to a job from `kill -9`", "an undisturbed run",
        ", ".join(f"{name} {seconds:.1f} s" for name, seconds in delays.items()),
        "within 90 s", max(delays.values()) < 90, "identical",
    )  # fmt: skip


if __name__ == "__main__":
    main()
