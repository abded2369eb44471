"""Past a limit, the refusal names it."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.cluster import cluster_in
from tests.requests import ENDLESS, FORM, SWEEP, in_process
from tests.running import until

PATH = "/v1/analyses"


def with_g(g):
    return FORM | {"model": {"type": "expression", "g": g}}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("[" * 100_000, "nesting limit"),
        ("[" + "{}," * 300_000 + "0]", "300000 objects"),
        (with_g("R - S" + " + 1" * 10_000), "20000"),
        (with_g("(" * 5000 + "R" + ")" * 5000), "64"),
        (FORM | {"variables": {f"x{i}": 1 for i in range(1001)}}, "1000"),
        (FORM | {"method": {"type": "dpm", "load": "S", "points": 1001}}, "1000"),
        (FORM | {"method": {"type": "monte_carlo", "samples": 10**12}}, "100000000000"),
        (with_g("R - S * 9**9**9"), "/model/g"),
    ],
    ids=["nesting", "objects", "length", "depth", "variables", "grid", "evaluations", "power"],
)
def test_a_request_past_a_limit_of_the_engine_is_refused_before_it_is_queued(service, body, said):
    reply = service.post(PATH, content=body if isinstance(body, str) else json.dumps(body))
    assert reply.status_code == 422 and said in reply.json()["detail"]


@pytest.fixture
def cluster(tmp_path):
    with cluster_in(tmp_path) as cluster:
        yield cluster


def test_a_body_past_its_limit_is_refused_with_or_without_a_declared_length(cluster):
    cluster.gateway(max_body_bytes=1000, max_dataset_bytes=2000)
    body = json.dumps(FORM).ljust(1000).encode()
    assert cluster.http.post(PATH, content=body).status_code == 202
    for content in (body + b" ", iter([body, b" "])):
        reply = cluster.http.post(PATH, content=content)
        assert reply.status_code == 413 and "BETALINE_MAX_BODY_BYTES" in reply.json()["detail"]
    upload = "/v1/datasets?type=table"
    assert cluster.http.post(upload, content=b"a,b\n" + b"1,2\n" * 400).status_code == 201
    assert "MAX_DATASET_BYTES" in cluster.http.post(upload, content=b"1,2\n" * 600).text


def test_a_full_queue_stops_its_owner_alone_until_there_is_room(cluster):
    cluster.gateway(max_queued_jobs=2, api_keys="one,two")
    one = {"Authorization": "Bearer one"}
    first = cluster.submit(FORM, **one, **{"Idempotency-Key": "k"})
    cluster.submit(FORM, **one)
    reply = cluster.http.post(PATH, json=FORM, headers=one)
    assert (reply.status_code, reply.headers["Retry-After"]) == (429, "10")
    assert "limit of 2 queued jobs" in reply.json()["detail"]
    assert cluster.submit(FORM, **one, **{"Idempotency-Key": "k"}) == first
    cluster.submit(FORM, Authorization="Bearer two")
    cluster.http.post(f"{PATH}/{first}/cancel", headers=one)
    cluster.submit(FORM, **one)


def test_the_rate_limit_stops_its_owner_alone_for_as_long_as_it_says(cluster):
    cluster.gateway(max_requests_per_second=1, api_keys="one,two")

    def ask(key):
        return cluster.http.get(PATH, headers={"Authorization": f"Bearer {key}"})

    refused = next(reply for reply in map(ask, ["one"] * 50) if reply.status_code != 200)
    assert refused.status_code == 429 and "1 requests a second" in refused.json()["detail"]
    assert ask("two").status_code == 200
    time.sleep(int(refused.headers["Retry-After"]))
    assert ask("one").status_code == 200


def test_a_job_past_the_run_time_fails_and_its_stuck_part_is_stopped(cluster):
    cluster.gateway()
    cluster.worker(max_run_seconds=1, lease_seconds=6)
    job_id, child = cluster.held(SWEEP, 7)
    assert "run time limit of 1 s" in cluster.ended(job_id)["error"]["detail"]
    until(lambda: not psutil.pid_exists(child))


def test_cancelling_frees_the_worker_even_from_a_part_that_would_never_end(cluster):
    cluster.gateway()
    cluster.worker(lease_seconds=6)
    job_id, _ = cluster.held(ENDLESS, 0)
    cluster.http.post(f"{PATH}/{job_id}/cancel")
    until(lambda: cluster.logged("part_interrupted", job_id=job_id))
    cluster.disarm("hold-0")
    assert cluster.ended(cluster.submit(FORM))["result"] == in_process(FORM)
    assert len(cluster.runs(job_id)) == 1
    assert cluster.job(job_id)["status"] == "cancelled"


def test_the_gateway_answers_others_while_it_checks_a_request(cluster):
    cluster.gateway()
    cluster.arm("hold-checks")
    with ThreadPoolExecutor() as pool:
        large = json.dumps(FORM).ljust(100_000)
        slow = [pool.submit(cluster.http.post, PATH, content=large) for _ in range(3)]
        until(lambda: cluster.logged("check_held"))
        cluster.submit(FORM)
        assert not any(reply.done() for reply in slow)
        cluster.disarm("hold-checks")
    assert [reply.result().status_code for reply in slow] == [202] * 3
