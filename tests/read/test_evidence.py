"""Tables that are not wide, though no heading says so, and wide ones that look odd."""

from math import inf

import numpy as np
import pytest

import pcenter
from pcenter import InputError, Instance, PCenterWarning
from pcenter._read import load
from tests.read.helpers import attempt, contents, follow, suggestions

TOWNS = ["Ash", "Bay", "Cove", "Dell", "Eyot", "Fen", "Glen"]
LAT = [35.681236, 35.170915, 34.702485, 36.578273, 35.011564, 34.971401, 36.321893]
LON = [139.767125, 136.881537, 135.495951, 136.647763, 135.768149, 138.388889, 139.012706]
KM = Instance.from_latlon(LAT, LON).to_matrix()
GRID = np.random.default_rng(0).integers([525_000, 175_000], [540_000, 190_000], (7, 2))
MINUTES = np.array([[4.5, 19.2], [11.3, 8.1], [23.9, 2.4], [7.7, 15.6]])
ROADS = [(1, 2, 4), (2, 3, 9), (3, 4, 2), (4, 1, 7), (2, 4, 3)]


def table(header, *columns):
    return f"{header}\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True)
    )


def trips(header, row):
    cells = (row(i, j, MINUTES[i, j]) for i in range(4) for j in range(2))
    return table(header, *zip(*cells, strict=True))


def arcs(header, row):
    both = [*ROADS, *((v, u, length) for u, v, length in ROADS)]
    return table(header, *zip(*(row(at, *arc) for at, arc in enumerate(both)), strict=True))


NOT_WIDE = {
    "degrees and heights": (table("nom,h,p,q", TOWNS, range(40, 700, 95), LAT, LON), KM),
    "one known name": (table("Ort,Breite,Lnge", TOWNS, LAT, LON), KM),
    "coordinates without labels": (table("kita,higashi", LAT, LON), KM),
    "names like axes": (table("id,east_x,east_y", TOWNS, LON, LAT), KM),
    "a national grid": (
        table("pc,oe,on", TOWNS, *GRID.T),
        Instance.from_points(GRID).to_matrix(),
    ),
    "negative features": ("k,pa,pb,pc\na,-1,-2,0\nb,-3,-4,1\n", [[0, 3], [3, 0]]),
    "the distance between the ids": (
        trips("van,ver,naar", lambda i, j, d: (i + 7, d, j + 90)),
        MINUTES,
    ),
    "text ids and two measures": (
        trips("nr,von,nach,Weg,Fahrzeit", lambda i, j, d: (2 * i + j, TOWNS[i], "NS"[j], d / 2, d)),
        MINUTES,
    ),
    "both ids in one cell": (
        trips(
            "Name,Total_Miles,Total_Minutes", lambda i, j, d: (f"{TOWNS[i]} - {'NS'[j]}", d / 3, d)
        ),
        MINUTES,
    ),
    "an id with a dash of its own": (
        trips("trip,minutes", lambda i, j, d: (f"{TOWNS[i]} - {['N', 'S - 2'][j]}", d)),
        MINUTES,
    ),
    "a rank before the site": (
        trips(
            "ursprung,rang,ziel,wert",
            lambda i, j, d: (i + 1, 1 + (d > MINUTES[i].min()), j + 11, d),
        ),
        MINUTES,
    ),
    "links both ways": (
        arcs("no,P,Q,fft,lanes", lambda at, u, v, d: (at, u, v, d, 2)),
        Instance.from_graph(ROADS).to_matrix(),
    ),
    "edges of names": ("von,nach\na,b\nb,c\n", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
    "a layer against itself": (
        table(
            "InputID,TargetID,Distance",
            *zip(*((TOWNS[i], TOWNS[j], KM[i, j]) for i, j in np.argwhere(KM > 0)), strict=True),
        ),
        KM,
    ),
}


@pytest.mark.parametrize("kind", NOT_WIDE)
def test_the_first_advice_is_right_and_ends_the_doubt(save, kind):
    file, matrix = NOT_WIDE[kind]
    path = save(file)
    messages = attempt(path).messages
    found = follow(path, messages)[0].to_matrix()
    assert np.sort(found, axis=1) == pytest.approx(np.sort(matrix, axis=1))
    assert attempt(path, **suggestions(messages)[0]).messages == []


@pytest.mark.parametrize(
    "kind", ["a national grid", "the distance between the ids", "links both ways"]
)
def test_a_reading_that_the_values_refute_is_not_offered(save, kind):
    with pytest.raises(InputError) as refusal:
        pcenter.read(save(NOT_WIDE[kind][0]))
    assert "wide" not in str(refusal.value).partition("data.csv")[2]


def test_a_long_table_whose_first_rows_show_each_client_once(save):
    rows = [(f"c{i}", 500 + j, (i * 7 + j) % 50 + 0.5) for j in range(3) for i in range(300)]
    path = save(table("wer,wo,wert", *zip(*rows, strict=True)))
    assert follow(path, attempt(path).messages)[0].shape == (300, 3)


def test_measurements_on_like_scales_draw_a_warning(save):
    rng = np.random.default_rng(0)
    kinds = np.repeat([[5, 3.4, 1.5, 0.3], [6, 2.8, 4.3, 1.3], [6.6, 3, 5.5, 2]], 15, axis=0)
    cells = (kinds * rng.uniform(0.9, 1.1, kinds.shape)).round(1)
    path = save(table("sl,sw,pl,pw", *cells.T))
    with pytest.warns(PCenterWarning, match="runs from .*--format points"):
        pcenter.read(path)
    assert pcenter.read(path, format="points").shape == (45, 45)


def test_attributes_are_refused(save):
    file = table("who,age,income", TOWNS, range(30, 65, 5), range(21_000, 90_000, 11_000))
    with pytest.raises(InputError, match="no site is likely to be named like"):
        pcenter.read(save(file))


def distances_to(*sites):
    homes = np.random.default_rng(2).random((30, 1, 2)) * 20
    return np.linalg.norm(homes - sites, axis=2)


@pytest.mark.parametrize("decimals", [0, 1, 9])
@pytest.mark.parametrize(
    "sites",
    [
        [(3, 4), (15, 12)],
        [(3, 4), (15, 12), (10, 10), (300, 40)],
        [(3, 4), (70, 12), (10, 95), (12, 12), (1, 18)],
    ],
)
def test_true_distances_draw_no_doubt_however_far_a_site_is(save, sites, decimals):
    matrix = distances_to(*sites).round(decimals)
    file = table(",".join(["home", *TOWNS[: len(sites)]]), map("h{}".format, range(30)), *matrix.T)
    assert contents(save(file))[2] == matrix.tolist()


def test_one_odd_column_among_sites_can_be_excluded(save):
    matrix = distances_to((3, 4), (15, 12), (9, 9)).round(2)
    rent = np.random.default_rng(3).integers(400, 9000, 30)
    path = save(table("home,Ash,Bay,Cove,rent", map("h{}".format, range(30)), *matrix.T, rent))
    instance, messages = attempt(path)
    assert instance.shape == (30, 4)
    assert suggestions(messages)[0] == {"exclude": "rent"}
    assert contents(path, exclude="rent")[2] == matrix.tolist()
    with pytest.warns(PCenterWarning, match="'rent'"):
        pcenter.read(path, exclude="Ash")


@pytest.mark.parametrize(
    ("top", "sites"),
    [
        (",,1,2\n,from/to,N,S\n", ["N", "S"]),
        (",,N,S\n,town,min,min\n", ["N", "S"]),
        ("kind,,old,old\nno,town,N,S\n", ["N", "S"]),
        (",,car,bus\n,town,N,N\n", ["car N", "bus N"]),
    ],
)
def test_two_rows_of_headings(save, top, sites):
    assert contents(save(top + "1,Ash,3,8\n2,Bay,7,2\n"))[1:] == (sites, [[3, 8], [7, 2]])


def test_a_frame_with_two_levels_of_columns(save):
    file = "mode,car,car,bus,bus\nsite,N,S,N,S\ntown,,,,\nAsh,1,2,3,4\nBay,5,6,7,8\n"
    assert contents(save(file))[:2] == (["Ash", "Bay"], ["car N", "car S", "bus N", "bus S"])


@pytest.mark.parametrize(
    "file",
    [
        ",a,b,c\na,,1,2\nb,1,,3\nc,2,3,\n",
        "client,site,km\na,a,\na,b,1\na,c,2\nb,a,1\nb,c,3\nc,a,2\nc,b,3\n",
    ],
)
def test_the_diagonal_fills_only_what_is_left_out(save, file):
    path = save(file)
    assert suggestions(attempt(path).messages) == [{"diagonal": 0}]
    assert contents(path, diagonal=0.5)[2] == [[0.5, 1, 2], [1, 0.5, 3], [2, 3, 0.5]]
    assert contents(path, diagonal=inf)[2][0] == [inf, 1, 2]
    given = file.replace("a,,", "a,9,").replace("a,a,", "a,a,9")
    assert np.diag(contents(save(given), diagonal=0)[2]).tolist() == [9, 0, 0]


@pytest.mark.parametrize(
    ("file", "diagonal", "message"),
    [
        ("id,A,B\na,1,2\n", 0, "no site has the id of a client"),
        ("client,site,km\na,A,2\n", 0, "no site has the id of a client"),
        ("x,y\n1,2\n", 0, "does not apply"),
        ("id,a\na,\n", -1, "at least 0"),
    ],
)
def test_a_diagonal_that_cannot_apply(save, file, diagonal, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save(file), diagonal=diagonal)


def test_pgroutings_cost_table_has_0_from_a_node_to_itself(save):
    columns = {"start_vid": [1, 1, 2], "end_vid": [2, 5, 5], "agg_cost": [4, 6, 3]}
    path = save(table(",".join(columns), *columns.values()))
    assert contents(path) == (["1", "2"], ["2", "5"], [[4, 6], [0, 3]])
    assert Instance.from_table(columns).to_matrix().tolist() == [[4, 6], [0, 3]]


WAYS = {
    "source": [1, 2],
    "target": [2, 3],
    "length_m": [9, 9],
    "cost": [1, 1],
    "reverse_cost": [1, -1],
    "cost_s": [5, 1],
    "reverse_cost_s": [7, -1],
}
SECONDS = [[0, 5, 6], [7, 0, 1], [inf, inf, 0]]


def test_any_cost_pairs_with_its_reverse_in_a_file(save):
    path = save(table(",".join(WAYS), *WAYS.values()))
    assert contents(path, distance="cost_s")[2] == SECONDS
    with pytest.warns(PCenterWarning, match="'cost' is taken, and not 'cost_s'"):
        assert contents(path)[2][1] == [1, 0, 1]
    with pytest.warns(PCenterWarning, match="'reverse_cost' may close some"):
        pcenter.read(path, distance="length_m")


def test_any_cost_pairs_with_its_reverse_in_a_frame_or_a_graph():
    import networkx as nx
    import pandas as pd

    frame = pd.DataFrame(WAYS)
    graph = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph)
    for edges in (frame, graph):
        assert Instance.from_graph(edges, weight="cost_s").to_matrix().tolist() == SECONDS
    assert (
        Instance.from_graph(frame.drop(columns=["cost", "reverse_cost"])).to_matrix().tolist()
        == SECONDS
    )
    graph.add_edge(2, 1, **{**graph[1][2], "cost_s": 7})
    assert Instance.from_graph(graph, weight="cost_s").to_matrix().tolist() == SECONDS
    with pytest.warns(PCenterWarning, match="no direction"):
        Instance.from_graph(graph.to_undirected(), weight="cost_s")
    with pytest.warns(PCenterWarning, match="may close some directions"):
        Instance.from_graph(frame, weight="length_m")


def test_the_summary_names_the_column_that_was_taken(save):
    with pytest.warns(PCenterWarning, match="'km' is taken, and not 'Fahrzeit'"):
        assert "distances in 'km'" in load(save("from,to,km,Fahrzeit\na,A,3,9\n")).summary


SCATTER = np.random.default_rng(1).random((40, 2))


@pytest.mark.parametrize(
    ("file", "matrix"),
    [
        (table("A,B,C", *zip(*ROADS, strict=True)), Instance.from_graph(ROADS).to_matrix()),
        (table("V1,V2", *(900 * SCATTER).T), Instance.from_points(900 * SCATTER).to_matrix()),
        (
            table("id,x1,x2", range(40), *(900 * SCATTER).T),
            Instance.from_points(900 * SCATTER).to_matrix(),
        ),
    ],
    ids=["edges", "points without labels", "points under the names of axes"],
)
def test_a_short_series_of_names_does_not_make_a_table_wide(save, file, matrix):
    path = save(file)
    advised = follow(path, attempt(path).messages)
    assert any(np.array_equal(one.to_matrix(), matrix) for one in advised)


def test_degrees_near_the_equator_are_not_taken_for_two_sites(save):
    lat, lon = (5 + 8 * SCATTER).round(5).T
    path = save(table("jina,kaskazini,mashariki", range(40), lat, lon))
    first, *_ = follow(path, attempt(path).messages)
    assert first.to_matrix() == pytest.approx(Instance.from_latlon(lat, lon).to_matrix())


def test_a_grid_of_named_coordinates_is_no_long_table(save):
    x, y = np.divmod(np.arange(16), 4)
    assert attempt(save(table("id,x,y,demand", range(16), x, y, 7 * x + 3))).messages == []
    assert attempt(save(table("x,y", x, y))).messages == []
    assert "a long table" in attempt(save(table("x,y,minutes", x, y, 7 * x + y))).messages[0]


def test_a_bare_square_with_a_zero_diagonal_is_no_edge_list(save):
    steps = np.abs(np.arange(6) - np.arange(6)[:, None])
    instance, messages = attempt(save(table("", *steps).lstrip()))
    assert (instance.to_matrix().tolist(), messages) == (steps.tolist(), [])


@pytest.mark.parametrize("rows", [6, 30])
@pytest.mark.parametrize(("far", "unit"), [((-30, 40), 1), ((-100, 60), 1), ((-200, 60), 1000)])
def test_two_far_sites_with_fine_decimals_stay_sites_with_a_warning(save, rows, far, unit):
    matrix = (unit * distances_to((70 if unit == 1 else 300, 30), far)[:rows]).round(5)
    path = save(table("home,Leeds,York", map("h{}".format, range(rows)), *matrix.T))
    instance, messages = attempt(path)
    assert instance.to_matrix().tolist() == matrix.tolist()
    assert {"format": "wide"} in suggestions(messages)
    assert (rows, rows) in [one.shape for one in follow(path, messages)]


@pytest.mark.parametrize("ends", [(2, 3, 4, 5), (2, 3, 4, 1), (2, 3, 1, 1), (5, 5, 2, 2)])
def test_four_edges_are_not_taken_for_a_wide_table_in_silence(save, ends):
    roads = list(zip((1, 2, 3, 4), ends, (4.5, 9, 2, 7), strict=True))
    path = save(table("von,nach,wert", *zip(*roads, strict=True)))
    found = follow(path, attempt(path).messages)[0].to_matrix()
    assert sorted(found.flat) == sorted(Instance.from_graph(roads).to_matrix().flat)


@pytest.mark.parametrize("rows", [5, 30, 300])
@pytest.mark.parametrize("kind", ["numbered", "named", "unlabelled", "child first"])
def test_a_tree_among_other_columns_is_offered_as_edges(save, rows, kind):
    rng = np.random.default_rng(0)
    children = np.arange(2, rows + 2)
    ends = [rng.integers(1, children), children]
    lengths, bores, years = rng.uniform(1, 9, rows).round(1), *rng.integers(100, 900, (2, rows))
    columns = {
        "numbered": [range(1, rows + 1), *ends, lengths, bores],
        "named": [
            map("r{}".format, children),
            *(map("N{}".format, e) for e in ends),
            lengths,
            bores,
        ],
        "unlabelled": [*ends, lengths, bores, years],
        "child first": [*ends[::-1], lengths, bores, years],
    }
    path = save(table("qa,wub,zor,pim,kel", *columns[kind]))
    right = Instance.from_graph(np.column_stack([*ends, lengths])).to_matrix()
    advised = [one.to_matrix() for one in follow(path, attempt(path).messages)]
    assert any(one.shape == right.shape and np.isclose(one.sum(), right.sum()) for one in advised)
