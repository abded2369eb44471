import numpy as np
import pytest

from betaline import analyse
from tests.running import finished

CURVE = "SA(1.0) (g),annual rate\n0.01,0.2\n0.3,0.002\n1,0.0001\n10,1e-9\n"


def upload(service, content, **query):
    return service.post("/v1/datasets", params=query, content=content)


def test_an_upload_says_what_was_read_and_is_named_by_its_content(service):
    first = upload(service, "a (kN),b\n1.5,2\n3,4.25\n", type="table")
    again = upload(service, "a (kN);b\r\n1,5;2\r\n3;4,25".encode("utf-16"), type="table")
    assert (first.status_code, again.status_code) == (201, 200)
    assert first.json() == again.json() == service.get(first.headers["location"]).json()
    assert first.json()["columns"][0] == {
        "name": "a", "unit": "kN", "least": 1.5, "most": 3, "empty": 0,
    }  # fmt: skip
    assert service.get("/v1/datasets/unknown").status_code == 404


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({}, "type"),
        ({"type": "ground_motion", "unit": "g"}, "`dt`"),
        ({"type": "ground_motion", "unit": "g", "dt": "soon"}, "dt"),
        ({"type": "ground_motion", "unit": "g", "dt": "nan"}, "dt"),
        ({"type": "ground_motion", "units": "g"}, "Did you mean 'unit'"),
    ],
)
def test_what_is_missing_is_asked_for_by_name(service, query, cause):
    reply = upload(service, "0.1\n-0.2\n0.05\n", **query)
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]


def test_uploads_and_finished_analyses_give_what_local_files_give(service, tmp_path):
    files, ids = [], []
    for index, noise in enumerate(np.random.default_rng(0).standard_normal((8, 400))):
        np.savetxt(path := tmp_path / f"{index}.txt", noise)
        options = {"unit": "m/s^2", "dt": 0.02}
        files.append({"file": str(path), **options})
        ids.append(upload(service, path.read_bytes(), type="ground_motion", **options).json()["id"])
    (tmp_path / "curve.csv").write_text(CURVE)
    curve = upload(service, CURVE, type="hazard_curve").json()["id"]
    oscillator = {"period": 1, "yield_displacement": 0.04, "ultimate_displacement": 0.16}
    study = {"kind": "seismic_fragility", "oscillator": oscillator}
    local = analyse(study | {"records": files, "hazard": {"file": str(tmp_path / "curve.csv")}})

    job = finished(service, study | {"records": ids})
    assert job["result"]["median_g"] == local.median_g
    hazard = {"name": "earthquake", "analysis": job["id"], "hazard": curve}
    total = finished(service, {"kind": "risk", "hazards": [hazard]})
    assert total["result"]["alternatives"][0]["annual_rate"] == local.annual_rate

    for request, cause in (
        (study | {"records": [curve]}, "is a hazard_curve, but a ground_motion is needed"),
        (study | {"records": files}, "reads no files"),
        ({"kind": "risk", "hazards": [{"name": "e", "analysis": job["id"]}]}, "`hazard` curve"),
        ({"kind": "risk", "hazards": [{"name": "e", "analysis": total["id"]}]}, "no pf"),
    ):
        assert cause in service.post("/v1/analyses", json=request).json()["detail"]
