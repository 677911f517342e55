"""Real and seeded instances of the kinds that users bring, and one run on one of them.

`python -m benches.workloads NAME SEED TIME_LIMIT` prints a run's figures as JSON.
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from scipy import sparse

import pcenter
from benches import real
from pcenter import Instance
from tests.data import shared


def mixture(rng, size, dimension, dtype=np.float64):
    """Points in 50 Gaussian clusters, whose middles spread three times as wide as each of them."""
    middles = rng.normal(0, 3, (50, dimension))
    return rng.normal(rng.choice(middles, size)).astype(dtype)


def street_grid(rng, side):
    ids = np.arange(side * side)
    across, down = ids[ids % side < side - 1], ids[:-side]
    ends = np.append(across, down), np.append(across + 1, down + side)
    lengths = rng.integers(10, 100, len(ends[0])).astype(float)
    return Instance.from_graph(sparse.coo_array((lengths, ends), (len(ids),) * 2), directed=False)


def travel_times(rng, clients, sites):
    """Minutes between random towns of the USA, with detours of up to 30%."""
    lines = shared("data/tsplib/usa13509.tsp").read_text().splitlines()
    towns = rng.permutation(np.loadtxt([line for line in lines if line[:1].isdigit()])[:, 1:])
    places = towns @ [1, 1j] / 2000
    direct = np.abs(places[:clients, None] - places[clients : clients + sites])
    return Instance.from_matrix((direct * rng.uniform(1, 1.3, direct.shape)).round(1))


def us_cities():
    cities = pd.read_csv(shared("data/real/us_cities.csv"))
    return Instance.from_latlon(cities["LATITUDE"], cities["LONGITUDE"])


def roads(name):
    arcs = pd.read_csv(shared(f"data/roads/{name}.csv"))
    return Instance.from_graph(
        list(zip(*(arcs[name] for name in arcs), strict=True)), directed=False
    )


def u1060():
    return pcenter.read(shared("data/tsplib/u1060.tsp"), metric="euclidean")


def points(rng, size, dimension):
    return Instance.from_points(rng.random((size, dimension)))


def clusters(rng, *shape):
    return Instance.from_points(mixture(rng, *shape))


def population(rng, size):
    return np.ceil(rng.lognormal(6, 1.2, size))


def case(instance, p, **options):
    return instance, p, options


def covering(rng, instance, p, share):
    """All but that share of a random demand."""
    demand = population(rng, instance.shape[0])
    return case(instance, p, demand=demand, outliers=share * demand.sum())


def tied(rng, instance, p):
    return case(instance, p, demand=population(rng, instance.shape[0]), tie_break="mean")


WORKLOADS = {
    **{name: lambda _, make=make: make() for name, make in real.CASES.items()},
    "features-1M": lambda rng: case(clusters(rng, 1_000_000, 8), 3),
    "square-2k": lambda rng: case(points(rng, 2000, 2), 30),
    "square-1M": lambda rng: case(points(rng, 1_000_000, 2), 1000),
    "random-matrix": lambda rng: case(Instance.from_matrix(rng.random((300, 300))), 10),
    "lattice": lambda _: case(Instance.from_points(list(np.ndindex(30, 30))), 20),
    "cities-50": lambda _: case(us_cities(), 50),
    "cities-200": lambda _: case(us_cities(), 200),
    "cities-weighted": lambda rng: case(us_cities(), 50, weights=np.sqrt(population(rng, 29_880))),
    "county": lambda rng: case(travel_times(rng, 3000, 200), 20),
    "state": lambda rng: case(travel_times(rng, 10_000, 1000), 60),
    "philadelphia-50": lambda _: case(roads("philadelphia"), 50),
    "philadelphia-200": lambda _: case(roads("philadelphia"), 200),
    "austin": lambda _: case(roads("austin"), 30),
    "grid-1M-100": lambda rng: case(street_grid(rng, 1000), 100),
    "outliers-cities-1%": lambda _: case(us_cities(), 10, outliers=298),
    "outliers-cities-5%": lambda rng: covering(rng, us_cities(), 50, 0.05),
    "outliers-county-5%": lambda rng: covering(rng, travel_times(rng, 3000, 200), 20, 0.05),
    "outliers-county-10%": lambda rng: covering(rng, travel_times(rng, 3000, 200), 10, 0.1),
    "outliers-u1060-10": lambda _: case(u1060(), 20, outliers=10),
    "outliers-u1060-50": lambda _: case(u1060(), 20, outliers=50),
    "outliers-philadelphia": lambda _: case(roads("philadelphia"), 20, outliers=669),
    "ties-cities": lambda _: case(us_cities(), 10, tie_break="mean"),
    "ties-county": lambda rng: tied(rng, travel_times(rng, 3000, 200), 20),
    "ties-town": lambda rng: tied(rng, travel_times(rng, 800, 100), 15),
}


def measure(name, seed, time_limit):
    """The seed draws the data, and seeds the solver. The memory is the whole process's."""
    instance, p, options = WORKLOADS[name](np.random.default_rng(seed))
    began = time.perf_counter()
    result = pcenter.solve(instance, p, time_limit=time_limit, seed=seed, **options)
    seconds, history = time.perf_counter() - began, result.stats.history
    with open("/proc/self/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return {
        "status": result.status,
        "seconds": seconds,
        "radius": result.radius,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "history": [(step.seconds, step.radius, step.gap) for step in history],
        "bounded": min((step.seconds for step in history if step.gap < 1), default=None),
        "megabytes": peak / 1024,
    }


if __name__ == "__main__":
    name, seed, time_limit = sys.argv[1:]
    print(json.dumps(measure(name, int(seed), float(time_limit))))
