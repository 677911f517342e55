"""Planners' own tables, against radii and means found by enumeration."""

import pytest

import pcenter
from tests.data import expected, shared

COLUMNS = {
    "sf_distances_long.csv": {"client": "DestinationName", "site": "name", "distance": "distance"}
}


@pytest.mark.filterwarnings("ignore::pcenter.PCenterWarning")
def test_every_expected_radius_and_least_mean():
    rows = expected("real")
    assert rows
    for row in rows:
        instance = pcenter.read(shared(f"data/real/{row['file']}"), **COLUMNS.get(row["file"], {}))
        result = pcenter.solve(
            instance,
            int(row["p"]),
            fixed=row["fixed"].split(";") if row["fixed"] else (),
            outliers=int(row["outliers"]),
            tie_break="mean",
        )
        assert (result.status, result.tie_break) == ("optimal", "exact"), row
        assert result.radius == pytest.approx(float(row["radius"]), abs=1e-6), row
        assert len(result.outliers) <= int(row["outliers"]), row
        if row["least_mean"]:
            assert result.mean_distance == pytest.approx(float(row["least_mean"]), abs=1e-4), row
