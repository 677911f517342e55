"""Pickles of format 2: positions, names, streets, alternatives. Never write that file again."""

import gzip
import json
import pickle
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest

import pcenter
from tests.stored.test_release import keeps

STORED = Path(__file__).with_name("pickles-2.pickle.gz")


def layer(labels, x, y):
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(x, y), crs=32632, index=labels)


def instances():
    """The data behind the stored file. Changing it would orphan that."""
    homes = layer(["007", "7", "12"], [500_010, 500_190, 500_290], [5_000_005] * 3)
    homes["name"] = ["Ash", "=Elm", "Oak"]
    stations = layer(["N", "S", "E"], [500_000, 500_005, 500_300], [5_000_020] * 3)
    streets = nx.path_graph(4)
    streets.graph["crs"] = "EPSG:32632"
    for node in streets:
        streets.add_node(node, x=500_000 + 100 * node, y=5_000_000)
    table = pcenter.Instance.from_matrix(
        [[1, 2, 9], [5, 5, 3], [9, 8, 1]], clients=homes.index, sites=stations.index
    )
    return {
        "table": table.with_positions(clients=homes, sites=stations.to_crs(4326)),
        "streets": pcenter.Instance.from_graph(streets, weight=None, clients=homes, sites=stations),
    }


@pytest.fixture(params=["table", "streets"])
def stored(request):
    """A fresh instance, the stored one, its alternatives, and their dictionary and frame."""
    kept = pickle.loads(gzip.decompress(STORED.read_bytes()))
    return instances()[request.param], *kept[request.param]


def test_an_instance_keeps_its_distances_and_its_map(stored):
    fresh, instance, *_ = stored
    assert np.array_equal(instance.to_matrix(), fresh.to_matrix())
    old, new = (pcenter.evaluate(one, ["N", "E"]).to_geodataframe() for one in (instance, fresh))
    assert old.crs == new.crs == "EPSG:32632"
    assert old.equals(new)
    assert old["client_name"].tolist() == ["Ash", "=Elm", "Oak"]


def test_alternatives_keep_every_value(stored):
    *_, plans, document, table = stored
    assert keeps(json.loads(json.dumps(plans.to_dict())), json.loads(document))
    assert keeps(json.loads(plans[1].to_frame().to_json()), json.loads(table))
    assert plans.essential == ["E"]
    assert plans[0].to_geodataframe("centers").crs == "EPSG:32632"
