"""Requests for the tests of the service."""

import json
from functools import cache

from betaline import analyse

# β = (300 − 200) / √(30² + 40²) = 2
FORM = {
    "kind": "reliability",
    "variables": {
        "R": {"distribution": "normal", "mean": 300, "std": 30},
        "S": {"distribution": "normal", "mean": 200, "std": 40},
    },
    "model": {"type": "expression", "g": "R - S"},
    "method": {"type": "form"},
}
# Valid, but undefined half of the time.
HOPELESS = FORM | {"model": {"type": "expression", "g": "sqrt(R - 300) - S / 100"}}
ENDLESS = FORM | {"method": {"type": "monte_carlo", "samples": 10**10}}
# Twelve quick parts to a stage, each with random numbers: a lost or doubled one would show.
SWEEP = FORM | {
    "kind": "sweep",
    "variables": FORM["variables"] | {"c": 0},
    "model": {"type": "expression", "g": "R - S - c"},
    "method": {"type": "monte_carlo", "samples": 5000},
    "over": "c",
    "values": list(range(0, 60, 5)),
}


def in_process(request):
    return _in_process(json.dumps(request))


@cache
def _in_process(text):
    return json.loads(analyse(json.loads(text)).model_dump_json())
