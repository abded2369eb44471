"""What the benchmarks of the service share: a light client, and a view of its processes."""

import http.client
import json
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks import measuring  # noqa: F401  (one thread, here and in the service)
from tests.running import served


class Caller:
    """One kept-alive connection. httpx would cost as much as the gateway that is being measured."""

    def __init__(self, port):
        self.port = port
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=310)

    def send(self, method, path, body=None, wait=0):
        content = None if body is None else json.dumps(body).encode()
        self._connection.request(method, path, content, {"Prefer": f"wait={wait}"})
        reply = self._connection.getresponse()
        return reply.status, json.loads(reply.read() or "null")

    def submit(self, request):
        return self.send("POST", "/v1/analyses", request)[1]["links"]["self"]

    def job(self, path, wait=0):
        return self.send("GET", path, wait=wait)[1]

    def analyse(self, request):
        return self.send("POST", "/v1/analyses", request, wait=300)[1]["result"]


@contextmanager
def service(workers, folder=None, environment=None):
    """A caller of a `betaline serve` with the default settings, and its process."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        Path(scratch, "log").open("w") as log,
        served(folder or Path(scratch, "data"), workers, environment, log) as client,
    ):
        yield Caller(client.base_url.port), psutil.Process(client.process.pid)


def member(serve, role):
    """The `gateway`, the `worker` or the `redis` of a `betaline serve`."""
    for child in serve.children():
        if role in child.cmdline() or (role == "redis" and "valkey" in child.name()):
            return child
    raise LookupError(role)


def megabytes(process):
    return process.memory_info().rss / 1e6
