"""`betaline serve` as a whole."""

import os
import signal
import subprocess

import psutil

from tests.requests import FORM, SWEEP, in_process
from tests.running import BETALINE, ROOT, finished, free_port, own_environment, served, until

LONG = SWEEP | {"method": {"type": "monte_carlo", "samples": 6_000_000}}


def gone(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return until(lambda: all(map(ended, processes)))


def test_serve_outlives_its_redis_and_a_restart_after_kill_9_finds_all_it_had(tmp_path):
    settings = {"BETALINE_LEASE_SECONDS": "3"}
    with served(tmp_path, environment=settings) as http:
        earlier = finished(http, FORM)
        [redis] = [c for c in psutil.Process(http.process.pid).children() if "valkey" in c.name()]
        redis.kill()
        gone([redis])
        until(lambda: http.get("/readyz").is_success)
        path = http.post("/v1/analyses", json=LONG).headers["Location"]
        before = until(lambda: http.get(path).json()["progress"])
        family = psutil.Process(http.process.pid).children(recursive=True)
        os.kill(http.process.pid, signal.SIGKILL)
        assert before < 1 and gone(family)

    with served(tmp_path, environment=settings) as http:
        assert http.get(earlier["links"]["self"]).json() == earlier
        assert http.get(path).json()["progress"] >= before
        assert http.get(path, headers={"Prefer": "wait=200"}).json()["result"] == in_process(LONG)

        for folder, port, said in (
            (tmp_path, free_port(), "Another `betaline serve`"),
            (tmp_path / "other", http.base_url.port, "Choose another with --port"),
        ):
            command = [*BETALINE, "serve", f"--port={port}", f"--data-dir={folder}"]
            second = subprocess.run(
                command, cwd=ROOT, env=own_environment(), capture_output=True, text=True, timeout=60
            )
            assert second.returncode == 1 and said in second.stderr

        family = psutil.Process(http.process.pid).children(recursive=True)
        listening = [c.laddr for p in family for c in p.net_connections() if c.status == "LISTEN"]
        assert listening == [("127.0.0.1", http.base_url.port)]
        http.process.send_signal(signal.SIGINT)
        assert http.process.wait(60) == 0 and gone(family)
