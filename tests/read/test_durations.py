"""Durations written as text become minutes."""

from math import inf

import pytest

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load
from tests.read.helpers import attempt, contents, follow


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("0:12:30", "25:00:00"),
        ("0 days 00:12:30.000000", "1 days 01:00:00"),
        ("00:12:30", "1.01:00:00"),
        ("750s", "90000s"),
        ("12.5 mins", "1 day 1 hour"),
        ("12m30s", "25h00"),
        ("12 min 30 sec", "25 hrs"),
        ("PT12M30S", "P1DT1H"),
        ("12:30.0", "1500:00"),
        ("12分30秒", "25時間"),
    ],
)
def test_ways_to_write_a_duration(save, short, long):
    files = (
        f"client,site,time\na,A,{short}\na,B,{long}\nb,A,0\nb,B,NaT\n",
        f"id\tA\tB\na\t{short}\t{long}\nb\t0\t\n",
        f"{short},{long}\n{short},NA\n",
    )
    for file in files:
        reading = load(save(file))
        assert reading.instance.to_matrix()[0].tolist() == [12.5, 1500]
        assert reading.instance.to_matrix()[1, 1] == inf
        assert reading.summary.endswith("in minutes")


def test_edges_of_durations(save):
    assert contents(save("u,v,t\na,b,90s\nb,c,1 h\n"))[2][0] == [0, 1.5, 61.5]


def test_m_is_minutes_only_under_the_name_of_a_time(save):
    assert contents(save("client,site,time\na,A,12m\n"))[2] == [[12]]
    with pytest.raises(InputError, match="'12m' is not a number"):
        pcenter.read(save("client,site,distance\na,A,12m\n"))


def test_two_parts_are_hours_and_minutes_unless_something_says_otherwise(save):
    with pytest.warns(PCenterWarning, match="'1:30' is read as hours and minutes"):
        assert contents(save("client,site,time\na,A,1:30\n"))[2] == [[90]]
    assert contents(save("client,site,time (h:mm)\na,A,1:30\n"))[2] == [[90]]
    assert contents(save("client,site,time (m:ss)\na,A,1:30\n"))[2] == [[1.5]]
    assert contents(save("client,site,time\na,A,1:30\na,B,1:00:00\n"))[2] == [[1.5, 60]]


@pytest.mark.parametrize(
    ("plain", "timed"), [("km", "duration"), ("km", "max_time"), ("wert", "Dauer")]
)
def test_durations_do_not_displace_plain_numbers_and_a_warning_says_so(save, plain, timed):
    rows = "".join(f"{client},A,{9 + at},0:12:30\n" for at, client in enumerate("abcd"))
    path = save(f"from,to,{plain},{timed}\n{rows}")
    instance, messages = attempt(path)
    assert f"'{plain}' is taken, and not '{timed}'" in messages[0]
    assert [one.to_matrix()[0, 0] for one in (instance, *follow(path, messages))] == [9, 12.5, 9]


def test_parquets_durations_do_not_displace_plain_numbers(save):
    import pandas as pd

    columns = {"from": ["a"], "to": ["A"], "km": [9], "max_time": pd.to_timedelta(["30min"])}
    with pytest.warns(PCenterWarning, match="'km' is taken, and not 'max_time'"):
        assert contents(save(pd.DataFrame(columns).to_parquet()))[2] == [[9]]


@pytest.mark.parametrize("other", ["departure_time", "duration_text"])
def test_a_time_in_numbers_is_taken_before_one_in_text(save, other):
    assert contents(save(f"from,to,{other},travel_time\na,A,08:00:00,7\n"))[2] == [[7]]


def test_times_of_day_can_be_labels(save):
    file = "slot,08:00,09:00\n10:00,3,8\n11:00,7,2\n"
    assert contents(save(file)) == (["10:00", "11:00"], ["08:00", "09:00"], [[3, 8], [7, 2]])


@pytest.mark.parametrize(
    ("file", "matrix"),
    [
        ("id,A,B\na,1 h,5 min\nb,2 h,6 min\nc,9999,7 min\n", [[60, 5], [120, 6], [inf, 7]]),
        ("id,A,cars,B\na,1 h,2,5 min\n", [[60, 5]]),
    ],
)
def test_a_bare_number_among_durations_is_refused_with_advice(save, file, matrix):
    path = save(file)
    instance, messages = attempt(path)
    assert instance is None
    assert [one.to_matrix().tolist() for one in follow(path, messages)] == [matrix]


@pytest.mark.parametrize("cell", ["soon", "0:75:00", "5 min 2 h", '"1,250 s"', "-0:05:00"])
def test_a_faulty_duration_is_named_with_its_place(save, cell):
    with pytest.raises(InputError, match="line 4, column 'time'"):
        pcenter.read(save(f"client,site,time\na,A,1 h\na,B,2 h\na,C,{cell}\n"))


def test_a_lone_column_of_times_among_distances_is_the_one_to_leave_out(save):
    path = save("id,opens,Ash,Elm\na,8:00:00,1,2\nb,9:00:00,4,5\n")
    (instance,) = follow(path, attempt(path).messages)
    assert instance.to_matrix().tolist() == [[1, 2], [4, 5]]
