"""`betaline run`: one analysis, in-process or on a service."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

app = typer.Typer()


@app.command()
def run(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A request in JSON.")],
    url: Annotated[str | None, typer.Option(help="Run it on this service, not in-process.")] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the whole result as JSON.")
    ] = False,
) -> None:
    """Run one analysis and print its result."""
    from rich.console import Console
    from rich.progress import Progress

    from betaline import AnalysisError, InputError, analyse
    from service.terminal import show

    errors = Console(stderr=True)
    try:
        with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
            task = bar.add_task("Analysing", total=1)

            def on_progress(done: float) -> None:
                bar.update(task, completed=done)

            if url:
                result = _on_service(url, file, on_progress)
            else:
                result = analyse(file, on_progress=on_progress).model_dump(mode="json")
    except (InputError, AnalysisError) as error:
        raise SystemExit(str(error)) from None
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        show(result)


def _on_service(url: str, file: Path, on_progress: Callable[[float], None]) -> Any:
    import httpx

    # A service that was started a moment ago is given time to come up.
    transport = httpx.HTTPTransport(retries=7)
    wait = {"Prefer": "wait=1"}
    try:
        with httpx.Client(base_url=url, transport=transport, timeout=60) as client:
            job = client.post("/v1/analyses", content=file.read_bytes(), headers=wait).json()
            while job["status"] in ("queued", "running"):
                on_progress(job["progress"])
                time.sleep(0.05)
                job = client.get(job["links"]["self"], headers=wait).json()
    except httpx.HTTPError as error:
        raise SystemExit(f"Cannot reach {url}: {error}") from None
    if job["status"] != "succeeded":
        raise SystemExit((job.get("error") or job).get("detail", "The analysis was cancelled."))
    return job["result"]
