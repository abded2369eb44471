"""The commands that start the service, whole or in parts."""

import os
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

Port = Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")]
Processes = Annotated[int, typer.Option(min=1, help="Worker processes.", show_default="one a core")]
CORES = os.cpu_count() or 1


@app.command()
def serve(
    port: Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="Where jobs are kept.")] = Path("betaline-data"),
    workers: Processes = CORES,
) -> None:
    """Run the gateway, the workers and an embedded Redis together, on loopback."""
    from service import stack

    try:
        stack.serve(port, data_dir, workers)
    except (stack.StackError, OSError) as error:
        raise SystemExit(str(error)) from None


@app.command()
def gateway(
    port: Port = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
) -> None:
    """Run the HTTP gateway alone, against BETALINE_REDIS_URL."""
    import uvicorn

    from service.gateway import create_app
    from workers.settings import Settings

    application = create_app(Settings())
    uvicorn.run(application, host=host, port=port, log_level="warning", timeout_graceful_shutdown=5)


@app.command()
def worker(concurrency: Processes = CORES) -> None:
    """Run Celery workers alone, against BETALINE_REDIS_URL."""
    from workers.settings import Settings
    from workers.worker import work

    work(Settings(), concurrency)
