"""A long Monte Carlo run on RP8: in-process, and through the service on one worker and on two.

The run is sized to last about twenty seconds in-process, so that one part more or less on a worker
hardly counts. Each time is the least wall time of two, from the request to the result. Memory is
the worker's peak resident size, sampled every 20 ms, in a fresh worker for 1e7 samples and then
for 1e9, on a limit state of two normal variables.
"""

import json
import time

from benchmarks.measuring import report, require, timed
from benchmarks.problems import PUBLIC
from benchmarks.serving import megabytes, member, service
from betaline import analyse
from tests.requests import FORM


def sampled(samples):
    return PUBLIC["RP8"].request({"type": "monte_carlo", "samples": samples})


def peak(caller, worker, samples):
    path = caller.submit(FORM | {"method": {"type": "monte_carlo", "samples": samples}})
    most = 0.0
    while not (job := caller.job(path))["finished_at"]:
        for _ in range(10):
            most = max(most, *map(megabytes, worker.children()))
            time.sleep(0.02)
    require(abs(job["result"]["beta"] - 2) < 5e-3, f"β = {job['result']['beta']}, not 2")
    return most


def main():
    request = sampled(int(20 * 10**7 / timed(lambda: analyse(sampled(10**7)), 2)[0]))
    here, result = timed(lambda: analyse(request), 2, wall=True)
    seconds = {}
    for workers in (1, 2):
        with service(workers) as (caller, serve):
            if workers == 2:
                small, large = (peak(caller, member(serve, "worker"), n) for n in (10**7, 10**9))
            seconds[workers], answer = timed(lambda: caller.analyse(request), 2, wall=True)
        require(answer == json.loads(result.model_dump_json()), f"on {workers} workers")
    work = f"Monte Carlo on RP8, {request['method']['samples']:.1e} samples, through the service"
    gain, cost = seconds[1] / seconds[2], seconds[1] / here - 1
    report(
        f"{work}, two workers", "one worker", f"{gain:.2f} times", "1.8 times", gain >= 1.8,
        "identical",
    )  # fmt: skip
    report(
        f"{work}, one worker", "in-process", f"{cost:+.1%} in time", "within 10 %", cost <= 0.1,
        "identical",
    )  # fmt: skip
    report(
        "A worker's peak memory at 1e9 samples", "at 1e7", f"{large:.0f} MB against {small:.0f} MB",
        "the same", large < 1.05 * small, "β within 0.005 of the exact",
    )  # fmt: skip


if __name__ == "__main__":
    main()
