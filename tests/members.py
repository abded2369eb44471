"""Members that several test modules load."""

import json

from betaline import analyse
from tests.running import ROOT

PLATES = {"shape": "I", "depth": 0.3, "width": 0.3, "web": 0.011, "flange": 0.019}
FY, MODULUS = 355e6, 210e9
AREA = 2 * 0.3 * 0.019 + 0.262 * 0.011
RIGIDITY = MODULUS * (0.3**4 - 0.289 * 0.262**3) / 12
PLASTIC = FY * (0.3**3 - 0.289 * 0.262**2) / 4


def respond(model, **changes):
    given = {name: value for name, value in (model | changes).items() if value is not None}
    return analyse({"kind": "response", "model": given})


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text("utf-8"))


def codes(result):
    return {warning.code for warning in result.warnings}
