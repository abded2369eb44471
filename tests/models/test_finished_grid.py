import pytest

from betaline import AnalysisError, InputError, analyse
from betaline.models.member_fire import MemberFire
from tests.members import example

FIRE = example("column-pool-fire")["model"]["fire"]
BASIC = {k: v for k, v in example("column-pool-fire")["variables"].items() if k not in ("e", "fy")}
COLUMN = example("column-pool-fire")["model"] | {"yield_stress": 390e6, "eccentricity": 0.03}
GRID = {
    "kind": "reliability",
    "variables": {
        "N": BASIC["N"],
        "q": {"distribution": "lognormal", "mean": 35, "cov": 0.25, "unit": "kW/m^2"},
    },
    "model": COLUMN | {"fire": {"type": "flux", "heat_flux": "q"}},
    "method": {"type": "dpm", "load": "q"},
}


def request(model, variables=BASIC):
    return {"kind": "reliability", "variables": variables, "model": model}


def reread(analysis, **load):
    return {"type": "finished_grid", "analysis": analysis, **(load or {"fire": FIRE})}


@pytest.fixture(scope="module")
def grid():
    return analyse(GRID)


def test_a_flux_grid_gives_the_pool_fires_answer_without_the_structure(grid, monkeypatch):
    direct = analyse(request(COLUMN))
    monkeypatch.delattr(MemberFire, "compute")
    again = analyse(request(reread(grid)))
    assert again.pf == pytest.approx(direct.pf, rel=0.02)
    alphas = [{row.variable: row.alpha for row in x.sensitivities} for x in (again, direct)]
    assert alphas[0] == pytest.approx(alphas[1], abs=0.04)


def test_a_service_rereads_an_analysis_by_its_id(service, grid):
    def run(body):
        return service.post("/v1/analyses", json=body, headers={"Prefer": "wait=120"}).json()

    again = run(request(reread(run(GRID)["id"], load="q"), GRID["variables"]))
    assert again["result"]["pf"] == pytest.approx(grid.pf, rel=0.04)


def test_failure_beyond_the_grid_is_undefined_not_safe():
    narrow = analyse(GRID | {"method": GRID["method"] | {"sigma_range": 0.5}})
    with pytest.raises(AnalysisError, match="undefined"):
        analyse(request(reread(narrow, load="q"), GRID["variables"]))


def test_a_grid_that_does_not_fit_the_request_is_refused(grid):
    without = {name: variable for name, variable in BASIC.items() if name != "N"}
    for body, words in (
        (request(reread(grid), without), "needs a variable 'N'"),
        (request(reread(grid, load="distance")), "heat flux"),
        (request(reread({"pf": 0.1})), "not the result"),
    ):
        with pytest.raises(InputError, match=words):
            analyse(body)
