"""Damaged files of every format give an instance or an InputError, and nothing else.

PCENTER_FUZZ=50 makes the run 50 times longer.
"""

import gzip
import json
import os
import random
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

import pcenter
from pcenter._read import load, load_client_values
from tests.read.test_benchmark_files import tsplib
from tests.read.test_other_formats import ROWS, geojson, npy, point, saved, workbook
from tests.read.test_saved_forms import CLEAN, FORMS, text

ROUNDS = 120 * int(os.environ.get("PCENTER_FUZZ", "1"))
MOST_BYTES = 64 << 20

SEEDS = {
    **{layout: text(rows) for layout, rows in CLEAN.items()},
    "european": FORMS["thousands points"](CLEAN["wide"]),
    "demand": "km,name,DestinationName,demand\n3,A,a,5\n7,A,b,6\n8,B,a,5\n",
    "globe": "id,lat,lon,demand\n1,50.5,-3.25,1\n2,51,4,0\n",
    "pgrouting": "id,source,target,cost,reverse_cost\n1,1,2,5,7\n2,2,3,1,-1\n",
    "durations": "from,to,time,km\na,A,0:12:30,4\na,B,1 h 5 min,9\nb,A,PT90S,1\nb,B,1:30,2\n",
    "wide durations": ",,1,2\n,id,A,B\n1,a,750s,0\n2,b,1 days 01:00:00,12 mins\n",
    "angles": "id,lat,lon\na,44°6'0\"N,93°12.5'W\nb,-3:04:05,7.5\n",
    "one cell": 'id,at,demand\na,"(44.1, -93.2)",1\nb,"45.5 N, 92.25 W",2\n',
    "wkt": 'id,g\na,POINT (-93.2 44.1)\nb,"POLYGON ((-93 44, -92 44, -92 45, -93 44))"\n',
    "joined ids": "Name,time\na - A,1\na - B,2\nb - A,3\nb - B,4\n",
    "unnamed pairs": "p,q,r\n" + "".join(f"{i // 3},{i}.5,{7 + i % 3}\n" for i in range(9)),
    "unnamed degrees": "k,p,q\n" + "".join(f"t{i},35.{i}123,139.{i}456\n" for i in range(6)),
    "no lengths": "from to\n1 2\n2 3\n",
    "orlib": "4 4 2\n1 2 30\n2 3 46\n3 4 1\n4 1 12\n",
    "tsplib points": tsplib("GEO", "NODE_COORD_SECTION\n1 0 0\n2 3.5 4\n3 10 8"),
    "tsplib matrix": tsplib(
        "EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3"
    ),
    "geojson": geojson(point(0, 60), {"type": "MultiPoint", "coordinates": [[1, 2]]}),
    "osrm": json.dumps({"code": "Ok", "durations": [[0, 12.5, None], [13, 0, 4]]}),
    "gzip": gzip.compress(text(CLEAN["wide"]).encode(), mtime=0),
    "npy": npy(np.arange(6.0).reshape(2, 3)),
    "xlsx": saved(workbook(times=ROWS)),
    "parquet": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(),
}
SCRAPS = [
    *(bytes([byte]) for byte in b',,;\t\n\n\r "#-.0019e:[]{}\0\xff'),
    *b"NA inf 1e308 1e-320 -1 99999999999 null true [] {} EOF Total x lat to id demand".split(),
    *(
        b"9" * 400,
        b"\xef\xbb\xbf",
        b"\xc2\xa0",
        b"\n\n",
        b"\\ud800",
        b"\xd9\xa3",
        b"sep=;\n",
        b"# ",
        b" - ",
        b"\xc2\xb0",
        b"POINT (",
    ),
]
OPTIONS = [
    *([{}] * 12),
    *({"format": name} for name in ("wide", "long", "points", "edges", "orlib", "tsplib")),
    *(
        {name: value}
        for name in ("header", "row_labels", "directed", "transpose", "skip_missing")
        for value in (True, False)
    ),
    *({"unreachable": value} for value in (0, -1, 10**400, float("nan"))),
    *({"diagonal": 0}, {"columns": [2, 3]}, {"lat": "at"}, {"client": "1", "site": "1"}),
    *({"decimal": ","}, {"delimiter": "space"}, {"encoding": "utf-16"}, {"metric": "great-circle"}),
]


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 5, 20])
        other = rng.randrange(len(data) + 1)
        choices = [rng.choice(SCRAPS), rng.choice(SCRAPS), b"", data[other : other + 12]]
        data[start:end] = rng.choice([*choices, rng.randbytes(end - start)])
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


@pytest.mark.parametrize("kind", SEEDS)
def test_damage_gives_an_instance_or_an_input_error(save, kind):
    rng = random.Random(kind)
    seed = SEEDS[kind].encode() if isinstance(SEEDS[kind], str) else SEEDS[kind]
    whole = save(seed, "whole")
    warnings.simplefilter("ignore", pcenter.PCenterWarning)
    settled = {"joined ids": {"format": "long"}, "unnamed pairs": {"client": "p", "site": "r"}}
    sound = load(whole, **settled.get(kind, {}))
    tracemalloc.start()
    try:
        for _ in range(ROUNDS // 4 if kind == "xlsx" else ROUNDS):
            data, options, use = damaged(rng, seed), rng.choice(OPTIONS), rng.randrange(8)
            path = save(data)
            try:
                if use == 0:
                    assert all(
                        value >= 0 for value in load_client_values(sound, str(path)).values()
                    )
                else:
                    reading = load(whole, sites=path) if use == 1 else load(path, **options)
                    assert (reading.instance.to_matrix() >= 0).all()
                    load_client_values(reading, "demand")
            except pcenter.InputError:
                pass
            except BaseException as error:
                raise AssertionError(f"{data[:400]!r}, {options}, use {use}") from error
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()
