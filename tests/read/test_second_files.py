"""Sites, clients, demand and weights from a second file or a column."""

import pytest

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load, load_client_values
from tests.data import shared
from tests.read.helpers import contents

WIDE = "tract,Site A,Site B,Site C\n007,1,2,3\n012,4,5,6\n"
LONG = "tract,site,km,people\n" + "".join(
    f"{tract},Site {site},{3 * i + j + 1},{people}\n"
    for i, (tract, people) in enumerate([("007", 150), ("012", 80)])
    for j, site in enumerate("ABC")
)
POINTS = "id,x,y,open,people\na,0,0,no,150\nb,3,4,YES,80\n"
PEOPLE = {"007": 150, "012": 80}


@pytest.mark.parametrize("main", [WIDE, LONG])
@pytest.mark.parametrize(
    "sites", ["Site C\nSite A\n", "name\nSite C\nSite A\n", "n;name\n1;Site C\n2;Site A"]
)
def test_a_list_of_sites_keeps_only_those(save, main, sites):
    found = contents(save(main), sites=save(sites, "sites.csv"))
    assert found == (["007", "012"], ["Site A", "Site C"], [[1, 3], [4, 6]])


def test_a_listed_site_must_exist(save):
    with pytest.raises(InputError, match=r"sites.csv, line 3, column 'name': .* no site 'site b'"):
        pcenter.read(save(WIDE), sites=save("name\nSite A\nsite b\n", "sites.csv"))


def test_sites_for_points(save):
    path = save(POINTS)
    assert contents(path, sites=save("y,x,name\n4,0,S\n", "s.csv"))[1:] == (["S"], [[4], [3]])
    assert contents(path, sites=save("b\n", "s.csv"))[1:] == (["b"], [[5], [0]])
    assert contents(path, sites="open")[1:] == (["b"], [[5], [0]])


@pytest.mark.parametrize(("main", "sites"), [("x,y", "lat,lon"), ("lat,lon", "x,y")])
def test_degrees_and_planar_coordinates_do_not_mix(save, main, sites):
    with pytest.raises(InputError, match="the sites have"):
        pcenter.read(save(f"{main}\n1,2\n"), sites=save(f"{sites}\n1,2\n", "s.csv"))


def test_clients_and_sites_of_a_network(save):
    path = save("u,v,km\n1,2,5\n2,3,1\n")
    found = contents(path, clients=save("3\n1\n", "c.txt"), sites=save("node\n2\n", "s.txt"))
    assert found == (["1", "3"], ["2"], [[5], [1]])


@pytest.mark.parametrize("main", [LONG, "from,to,km\n007,007,0\n007,012,5\n012,012,0\n"])
def test_a_list_of_clients_does_not_turn_trips_into_edges(save, main):
    with pytest.raises(InputError, match=r"--clients.* does not apply .*long table"):
        pcenter.read(save(main), clients=save("007\n", "c.txt"))


@pytest.mark.parametrize(
    "file",
    [
        "tract,people\n012,80\n007,150\n",
        "012;80\n007;150\n",
        ",n,area,code\n1,80,big,012\n2,150,small,007\n",
        "cars,population,zone\n1,80,012\n2,150,007\n",
        LONG,
    ],
)
def test_values_are_joined_by_id(save, file):
    reading, path = load(save(WIDE)), save(file, "people.csv")
    assert load_client_values(reading, str(path)) == PEOPLE
    assert pcenter.read_values(path, reading.instance) == PEOPLE


def test_numbered_clients_are_not_joined_to_row_numbers(save):
    instance = pcenter.read(save("2 1 1\n1 2 5\n"))
    assert pcenter.read_values(save(",node,n\n1,2,1\n2,1,2\n"), instance) == {1: 2, 2: 1}
    with pytest.raises(InputError, match="both column 'id' and column 'node'"):
        pcenter.read_values(save("id,node,n\n1,2,1\n2,1,2\n"), instance)
    assert pcenter.read_values(save("id,node,n\n1,2,8\n2,1,9\n"), instance, id="node") == {
        1: 9,
        2: 8,
    }


def test_values_from_a_column_of_the_main_file(save):
    assert load_client_values(load(save(LONG)), "People") == PEOPLE
    assert load_client_values(load(save(POINTS)), "people") == {"a": 150, "b": 80}
    assert load_client_values(load(save("id,A,people\n007,1,150\n012,2,80\n")), "people") == PEOPLE
    with pytest.raises(InputError, match="--exclude 'Site A'"):
        load_client_values(load(save(WIDE)), "Site A")
    with pytest.raises(InputError, match="lines 2 and 3: '007' has two values in column 'km'"):
        load_client_values(load(save(LONG)), "km")
    with pytest.raises(InputError, match=r"no column 'absent\.csv'.*nor is there a file"):
        load_client_values(load(save(LONG)), "absent.csv")


def test_one_of_several_columns(save):
    reading, path = load(save(WIDE)), save("id,old,young\n007,150,1\n012,80,2\n", "ages.csv")
    with pytest.raises(InputError, match="FILE:COLUMN"):
        load_client_values(reading, str(path))
    assert load_client_values(reading, f"{path}:old") == PEOPLE


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("id,n\n007,1\n", "lacks 1 client: '012'"),
        ("id,n\n7,1\n12,2\n", "ids are text, so '007' is not '7'"),
        ("id,n\n007,1\n012,\n", "line 3, column 'n': '' is not a number of at least 0"),
        ("id,n\n007,1\n012,2\n007,3\n", "lines 2 and 4"),
    ],
)
def test_faulty_values(save, file, message):
    with pytest.raises(InputError, match=message):
        load_client_values(load(save(WIDE)), str(save(file, "people.csv")))


def test_values_of_strangers_draw_a_warning(save):
    with pytest.warns(PCenterWarning, match="'099'"):
        values = pcenter.read_values(
            save("id,n\n099,\n007,150\n012,80\n", "n"), pcenter.read(save(WIDE))
        )
    assert values == PEOPLE


def test_the_real_second_files():
    real = shared("data/real")
    clinics = load_client_values(
        load(real / "clinics_minutes.csv"), str(real / "clinics_demand.csv")
    )
    assert (clinics["PS1"], clinics["PS2"]) == (3375, 3338)
    brighton = load(real / "brighton_seconds.csv", sites=real / "brighton_sites.geojson")
    assert len(load_client_values(brighton, str(real / "brighton_demand.csv"))) == 165
    city = load(real / "sf_distances_long.csv", sites=real / "sf_stores.csv")
    assert load_client_values(city, "demand") == load_client_values(
        city, f"{real}/sf_tracts.csv:POP2000"
    )
