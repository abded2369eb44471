"""The OpenAPI document. `python -m service.openapi` prints it."""

import json
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from betaline.analysis import request_adapter
from service.examples import examples


def document(app: FastAPI) -> dict[str, Any]:
    """FastAPI's own, plus the request body: the gateway reads that itself, in any encoding."""
    described = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    request = request_adapter().json_schema(ref_template="#/components/schemas/{model}")
    schemas = described["components"]["schemas"]
    shared = {name for name in request["$defs"] if name in schemas}
    if shared:
        raise ValueError(f"A request type and a result type share a name: {sorted(shared)}")
    schemas |= request.pop("$defs") | {"AnalysisRequest": request}
    described["paths"]["/v1/analyses"]["post"]["requestBody"] = {
        "required": True,
        "content": {
            "application/json": {
                "schema": {"$ref": "#/components/schemas/AnalysisRequest"},
                "examples": {
                    name: {"summary": example["title"], "value": example}
                    for name, example in examples().items()
                },
            }
        },
    }
    return described


if __name__ == "__main__":
    from service.gateway import create_app
    from workers.settings import Settings

    print(json.dumps(create_app(Settings()).openapi(), indent=1))
