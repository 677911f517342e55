"""Invents the county of the tutorial, and writes its three tables beside this file."""

import csv
import itertools
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
STARTS = ["Alder", "Birch", "Clay", "Dun", "Elm", "Fern", "Gorse", "Hazel", "Ivy", "Kings"]
ENDS = ["ford", "by", "wick", "ton", "mere", "field", "holt", "combe"]
MARKET_TOWNS = np.array([(11, 12), (17, 30), (33, 19), (49, 30), (52, 9)])
NUM_SITES = 14
RIVER_X, BRIDGE_Y = 40, 21


def scatter(rng, count):
    """Places in km, at least 2.2 km apart, and denser around the market towns."""
    places = list(MARKET_TOWNS.astype(float))
    while len(places) < count:
        place = rng.normal(MARKET_TOWNS[rng.integers(len(MARKET_TOWNS))], (7, 5.5)).round(1)
        inside = (place > 0).all() and (place < (62, 40)).all()
        if inside and np.linalg.norm(places - place, axis=1).min() >= 2.2:
            places.append(place)
    return np.array(places)


def driving_minutes(rng, places):
    """Good roads join near places, lanes join the rest, and only one bridge crosses the river."""
    km = np.linalg.norm(places[:, None] - places, axis=2)
    slowness = rng.uniform(1.0, 1.5, km.shape)
    near = km <= np.sort(km, axis=1)[:, [5]]
    east = places[:, 0] > RIVER_X
    roads = east[:, None] == east
    slowness[~(near | near.T)] = 2
    to_bridge = np.linalg.norm(places - (RIVER_X, BRIDGE_Y), axis=1)
    a, b = (np.where(side, to_bridge, np.inf).argmin() for side in (east, ~east))
    roads[a, b] = roads[b, a] = True
    minutes = np.where(roads, km * np.minimum(slowness, slowness.T), np.inf)
    for via in range(len(places)):
        minutes = np.minimum(minutes, minutes[:, [via]] + minutes[via])
    return minutes + 2


def spread_out(places, count):
    """The market towns, then time and again the place farthest from those chosen."""
    chosen = list(range(len(MARKET_TOWNS)))
    while len(chosen) < count:
        apart = np.linalg.norm(places[:, None] - places[chosen], axis=2).min(axis=1)
        chosen.append(int(np.where(apart < 12, apart, 0).argmax()))
    return chosen


def write(name, header, rows):
    with (HERE / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main():
    rng = np.random.default_rng(4)
    names = rng.permutation([a + b for a, b in itertools.product(STARTS, ENDS)]).tolist()[:-1]
    places = scatter(rng, len(names))
    people = (rng.lognormal(6.4, 0.7, len(names)) // 10 * 10).astype(int)
    people[: len(MARKET_TOWNS)] *= 12
    sites = sorted(spread_out(places, NUM_SITES), key=names.__getitem__)
    minutes = driving_minutes(rng, places)[:, sites]

    # An island, a ferry ride from the place nearest to it.
    island = np.array([3.0, 37.0])
    ferry = minutes[np.linalg.norm(places - island, axis=1).argmin()] + 25
    names, people = [*names, "Gull Island"], np.append(people, 90)
    places, minutes = np.vstack([places, island]), np.vstack([minutes, ferry]).round().astype(int)

    order = np.argsort(names)
    towns = [[names[i], *places[i], people[i]] for i in order]
    write("towns.csv", ["name", "x", "y", "population"], towns)
    header = ["town", *(names[site] for site in sites)]
    write("minutes.csv", header, [[names[i], *minutes[i]] for i in order])
    districts = np.array(["West", "Middle", "East"])[np.digitize(places[:, 0], [20, RIVER_X])]
    capacities = np.where(np.arange(len(names)) < len(MARKET_TOWNS), 30_000, 20_000)
    rows = [[names[site], districts[site], capacities[site], *places[site]] for site in sites]
    write("sites.csv", ["site", "district", "capacity", "x", "y"], rows)


if __name__ == "__main__":
    main()
