"""Real data at the sizes that users bring, and the simplest code that one might write instead."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from pcenter import Instance
from tests.data import shared

ALASKA_HAWAII_PUERTO_RICO = ("02", "15", "72")
STATES = {"ohio": "39", "texas": "48"}
EARTH_RADIUS = 6371.0088


def vectors(name):
    return np.load(shared(f"data/embeddings/{name}.npz"))["X"].astype(np.float32)


def block_groups(area):
    groups = pd.read_csv(shared("data/census/us_block_groups_2020.csv.gz"), dtype={"geoid": str})
    if area == "usa":
        return groups[~groups.geoid.str.startswith(ALASKA_HAWAII_PUERTO_RICO)]
    return groups[groups.geoid.str.startswith(STATES[area])]


def on_globe(groups):
    return Instance.from_latlon(groups.lat.to_numpy(), groups.lon.to_numpy())


def embedded(name, p, **options):
    return Instance.from_points(vectors(name)), p, options


def populated(area, p, out=0, spare=None, **options):
    """`out` is the share of the people that may be left out, and `spare` that of the capacity."""
    groups = block_groups(area)
    people = groups.population.to_numpy(float)
    capacity = None if spare is None else round((1 + spare) * people.sum() / p)
    options |= {"demand": people, "outliers": out * people.sum(), "capacity": capacity}
    return on_globe(groups), p, options


def paved(city, p, out=0, num_sites=None, **options):
    tails, heads, lengths = pd.read_csv(shared(f"data/streets/{city}_edges.csv.gz")).to_numpy().T
    size, sites = max(tails.max(), heads.max()) + 1, None
    if num_sites:
        sites = sorted(np.random.default_rng(21).choice(size, num_sites, replace=False).tolist())
    edges = sparse.csr_array((lengths.astype(float), (tails, heads)), (size, size))
    instance = Instance.from_graph(edges, directed=False, sites=sites)
    return instance, p, {"outliers": int(out * size), **options}


CASES = {
    **{f"glosses-{p}": partial(embedded, "glosses", p) for p in (100, 1000, 2000)},
    "glosses-fixed": partial(embedded, "glosses", 2000, fixed=range(0, 20_000, 20)),
    **{f"fashion-{p}": partial(embedded, "fashion", p) for p in (100, 1000, 6000)},
    **{f"usa-{p}": partial(populated, "usa", p) for p in (100, 1000, 10_000)},
    "usa-outliers": partial(populated, "usa", 200, out=0.05),
    "ohio-100": partial(populated, "ohio", 100),
    "ohio-backup": partial(populated, "ohio", 50, backup=1),
    "ohio-capacity": partial(populated, "ohio", 30, spare=0.2),
    "seattle-300": partial(paved, "seattle", 300),
    "seattle-backup": partial(paved, "seattle", 30, backup=1),
    **{f"moscow-{p}": partial(paved, "moscow", p) for p in (20, 100)},
    "rome-outliers": partial(paved, "rome", 30, out=0.1),
    "rome-500-sites": partial(paved, "rome", 30, out=0.1, num_sites=500),
}


def farthest_first(X, p, fixed=(0,)):
    """The radius of Gonzalez's traversal, from the first row or from the fixed ones."""
    norms, squares, fixed = np.einsum("ij,ij->i", X, X), np.full(len(X), np.inf), list(fixed)
    for count in range(p):
        center = fixed[count] if count < len(fixed) else squares.argmax()
        squares = np.minimum(squares, norms + norms[center] - 2 * (X @ X[center]))
    return float(np.sqrt(squares.max()))


def simple_radius(name):
    """`farthest_first` on a case of points without further conditions."""
    data, p, fixed = *CASES[name].args, CASES[name].keywords.get("fixed", (0,))
    if CASES[name].func is embedded:
        return farthest_first(vectors(data), p, fixed)
    lat, lon = np.radians(block_groups(data)[["lat", "lon"]].to_numpy()).T
    X = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return 2 * EARTH_RADIUS * np.arcsin(farthest_first(X, p) / 2)
