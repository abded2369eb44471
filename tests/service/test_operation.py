"""Logs, metrics, probes, retention and a gateway's shutdown."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.cluster import cluster_in
from tests.requests import FORM, SWEEP
from tests.running import until


@pytest.fixture
def cluster(tmp_path):
    with cluster_in(tmp_path, lease_seconds=8) as cluster:
        cluster.first_gateway = cluster.gateway()
        yield cluster


def metric(cluster, name, **labels):
    families = text_string_to_metric_families(cluster.http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    [value] = [s.value for s in samples if s.name == name and s.labels == labels]
    return value


def test_probes_logs_and_metrics_follow_a_job_through_its_life(cluster):
    assert cluster.http.get("/readyz").json()["title"] == "No worker"
    assert cluster.command("worker", "--check")[0] == 1
    job_id = cluster.submit(SWEEP)
    assert metric(cluster, "betaline_jobs", status="queued") == 1
    assert metric(cluster, "betaline_queue_length") == 1

    cluster.worker()
    cluster.ended(job_id)
    assert cluster.http.get("/readyz").status_code == 200
    assert cluster.command("worker", "--check")[0] == 0
    assert metric(cluster, "betaline_workers") == 1
    assert metric(cluster, "betaline_jobs", status="queued") == 0
    assert metric(cluster, "betaline_jobs", status="succeeded") == 1
    assert metric(cluster, "betaline_parts_total") == len(cluster.runs(job_id))

    cluster.http.delete(f"/v1/analyses/{job_id}")
    assert metric(cluster, "betaline_jobs", status="succeeded") == 0
    assert metric(cluster, "betaline_jobs_ended_total", status="succeeded") == 1
    route = {"method": "DELETE", "route": "/v1/analyses/{id}", "status": "204"}
    assert metric(cluster, "betaline_http_requests_total", **route) == 1
    lines = [json.loads(line) for line in cluster.log.splitlines() if job_id in line]
    assert {line["action"] for line in lines} - {"part_started"} == {
        "job_accepted", "job_started", "job_succeeded", "job_deleted",
    }  # fmt: skip


def test_retention_removes_every_trace_of_ended_jobs_and_spares_the_others(cluster):
    cluster.worker(concurrency=2, retention_days=0.5 / 86_400)
    unfinished, _ = cluster.held(SWEEP, 7)
    job_id = cluster.submit(FORM | {"labels": {"only": "here"}}, **{"Idempotency-Key": "here"})
    until(lambda: cluster.logged("job_expired", job_id=job_id))
    assert cluster.job(job_id)["status"] == 404
    assert cluster.redis.keys("*here*") == cluster.redis.keys(f"*{job_id}*") == []
    assert [job["id"] for job in cluster.http.get("/v1/analyses").json()["items"]] == [unfinished]


def test_a_gateway_told_to_stop_answers_those_who_wait(cluster):
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(cluster.submit, FORM, Prefer="wait=300")
        until(lambda: cluster.logged("job_accepted"))
        time.sleep(0.1)
        cluster.first_gateway.terminate()
        assert waiting.result() == cluster.logged("job_accepted")[0]["job_id"]
    assert until(lambda: cluster.logged("gateway_stopped"))


def test_a_redis_that_could_lose_jobs_is_warned_of(cluster):
    cluster.redis.config_set("maxmemory-policy", "allkeys-lru")
    cluster.worker()
    assert "noeviction" in cluster.logged("redis_not_durable")[0]["message"]


def test_a_wrong_setting_is_named_and_its_value_is_not(cluster):
    status, said = cluster.command("worker", redis_url="http://:s3cret@localhost", max_tries="x")
    assert status == 1 and "s3cret" not in said
    assert "BETALINE_REDIS_URL" in said and "BETALINE_MAX_TRIES" in said
