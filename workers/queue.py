"""The Celery app, and the one message that it carries: "work on this job"."""

from typing import Any

from celery import Celery

from workers.settings import Settings

TASK = "betaline.advance"


def celery_app(settings: Settings) -> Any:
    app = Celery("betaline", broker=settings.broker_url, set_as_current=False)
    app.conf.update(
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,  # results live in the job store
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=120,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app


def enqueue(app: Any, job_id: str) -> None:
    app.send_task(TASK, args=[job_id], ignore_result=True)
