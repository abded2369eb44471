"""Short ways to write requests on the model `expression`, and to read their results."""

import pytest

import betaline


def normal(mean, std, **more):
    return {"distribution": "normal", "mean": mean, "std": std, **more}


def lognormal(mean, std, **more):
    return {"distribution": "lognormal", "mean": mean, "std": std, **more}


def request(g, method="auto", *, extra=None, **variables):
    model = {"type": "expression", "g": g}
    return {"kind": "reliability", "variables": variables, "model": model, "method": method} | (
        extra or {}
    )


def solve(g, method="auto", *, extra=None, **variables):
    return betaline.analyse(request(g, method, extra=extra, **variables))


def refusal(bad):
    """The first fault of a request that must be refused."""
    with pytest.raises(betaline.InputError) as caught:
        betaline.analyse(bad)
    return caught.value.errors[0]


def alphas(result):
    return {row.variable: row.alpha for row in result.sensitivities}


def codes(result):
    return {warning.code for warning in result.warnings}
