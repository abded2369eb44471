"""Every error leaves the gateway as an RFC 9457 problem."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from kombu.exceptions import OperationalError
from redis import RedisError
from starlette.exceptions import HTTPException

from betaline.errors import AnalysisError, Fault, InputError
from betaline.jobs import Problem

MEDIA_TYPE = "application/problem+json"


class Refusal(Exception):
    def __init__(
        self, code: str, status: int, detail: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(detail)
        self.problem = Problem.of(code, status, detail)
        self.headers = headers


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's `responses` for the problems that it can send."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {s: {"description": HTTPStatus(s).phrase, "content": content} for s in statuses}


def _refusal(error: Exception) -> tuple[Problem, Mapping[str, str] | None]:
    match error:
        case Refusal():
            return error.problem, error.headers
        case InputError() | AnalysisError():
            return Problem.of_error(error), None
        case RequestValidationError():
            faults = [
                Fault("", f"{e['loc'][0]} {e['loc'][1]!r}: {e['msg']}.") for e in error.errors()
            ]
            return Problem.of_error(InputError(errors=faults)), None
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            return Problem.of(code, error.status_code, error.detail), error.headers
        case RedisError() | OperationalError():
            detail = "Redis cannot be reached or cannot store more. Try again shortly."
            return Problem.of("unavailable", 503, detail), {"Retry-After": "5"}
    return Problem.of("internal_error", 500, "The gateway met an internal fault."), None


async def send_problem(_: Request, error: Exception) -> Response:
    problem, headers = _refusal(error)
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def answer_with_problems(app: FastAPI) -> None:
    expected = (Refusal, InputError, AnalysisError, RequestValidationError, HTTPException)
    for kind in (*expected, RedisError, OperationalError, Exception):
        app.add_exception_handler(kind, send_problem)
