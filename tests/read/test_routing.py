"""The matrix responses of routing services, in the forms that their documentation gives."""

import json
from math import inf

import pytest

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load
from tests.read.helpers import contents

SECONDS = [[0, 610, None], [480, 95, 1200]]
METRES = [[0, 7400, None], [5100, 800, 15300]]
PAIRS = [(row, column) for row in range(2) for column in range(3)]


def grid(cell):
    return [[cell(row, column) for column in range(3)] for row in range(2)]


def distances(rows):
    return [[inf if value is None else value for value in row] for row in rows]


def valhalla_cell(i, j):
    return {"distance": METRES[i][j], "time": SECONDS[i][j], "to_index": j, "from_index": i}


def google_cell(i, j):
    if SECONDS[i][j] is None:
        return {"status": "ZERO_RESULTS"}
    values = {"distance": METRES[i][j], "duration": SECONDS[i][j]}
    return {"status": "OK", **{key: {"text": "…", "value": values[key]} for key in values}}


def route_element(i, j):
    """Protobuf leaves out what is 0."""
    element = {"originIndex": i, "destinationIndex": j, "distanceMeters": METRES[i][j]}
    element = {key: value for key, value in element.items() if value}
    if SECONDS[i][j] is None:
        return {**element, "status": {}, "condition": "ROUTE_NOT_FOUND"}
    return {**element, "status": {}, "duration": f"{SECONDS[i][j]}s", "condition": "ROUTE_EXISTS"}


def here(**arrays):
    return {"matrixId": "7f", "matrix": {"numOrigins": 2, "numDestinations": 3, **arrays}}


def google(**members):
    return {
        "destination_addresses": ["Dock Road", "Hill Street", "The Island"],
        "origin_addresses": ["Ash Lane", "Elm Square"],
        "rows": [{"elements": row} for row in grid(google_cell)],
        "status": "OK",
        **members,
    }


ROUTES = [route_element(*pair) for pair in reversed(PAIRS)]
GRAPHHOPPER = {"distances": METRES, "times": SECONDS, "info": {"copyrights": []}}
# Each with its `format`, and the unit of its distances.
RESPONSES = {
    "valhalla": ({"sources_to_targets": grid(valhalla_cell), "units": "miles"}, "valhalla", "mi"),
    "valhalla concise": (
        {"sources_to_targets": {"durations": SECONDS, "distances": METRES}, "units": "kilometers"},
        "valhalla",
        "km",
    ),
    "graphhopper": (GRAPHHOPPER, "graphhopper", "m"),
    "graphhopper batch": ({"status": "finished", "solution": GRAPHHOPPER}, "graphhopper", "m"),
    "google": (google(), "google", "m"),
    "google routes": (ROUTES, "google", "m"),
}


@pytest.fixture
def save_json(save):
    return lambda document: save(json.dumps(document))


@pytest.mark.parametrize("kind", RESPONSES)
def test_time_is_taken_with_a_warning_and_distance_on_request(save_json, kind):
    document, format, length = RESPONSES[kind]
    path = save_json(document)
    with pytest.warns(PCenterWarning, match="(time|duration)s?' is taken, and not 'distance"):
        reading = load(path)
    assert reading.instance.to_matrix().tolist() == distances(SECONDS)
    assert reading.summary.endswith("1 pair without a route, in seconds")
    assert contents(path, distance="time", format=format)[2] == distances(SECONDS)
    reading = load(path, distance="distance")
    assert (reading.instance.to_matrix().tolist(), reading.unit) == (distances(METRES), length)
    with pytest.raises(InputError, match="no 'toll'; set distance="):
        pcenter.read(path, distance="toll")
    with pytest.raises(InputError, match="does not fit"):
        pcenter.read(path, format="here")


def test_here_is_flat_and_its_error_codes_void_their_values(save_json):
    times = [0, 610, 0, 480, 95, 1200]
    assert contents(save_json(here(travelTimes=times)))[2] == [times[:3], times[3:]]
    found = contents(save_json(here(travelTimes=times, errorCodes=[0, 0, 1, 0, 0, 0])))
    assert found[2] == distances(SECONDS)
    with pytest.warns(PCenterWarning, match=r"1 pair \(1 with a route that breaks"):
        assert contents(save_json(here(travelTimes=times, errorCodes=[0, 0, 3, 0, 0, 0]))) == found
    assert (
        load(save_json(here(travelTimes=times, distances=times)), distance="distances").unit == "m"
    )


def test_whole_numbers_that_another_tool_has_saved_as_floats(save_json):
    for document in (
        ROUTES,
        here(travelTimes=[0, 610, 0, 480, 95, 1200], errorCodes=[0, 0, 1] + [0] * 3),
    ):
        path = save_json(json.loads(json.dumps(document), parse_int=float))
        assert contents(path, distance="time")[2] == distances(SECONDS)


def test_googles_addresses_are_labels_where_they_are_distinct(save, save_json):
    path = save_json(google(origin_addresses=["Leeds", "Leeds"]))
    sites = save("Hill Street\nDock Road\n", "sites.txt")
    assert contents(path, distance="duration", sites=sites) == (
        ["0", "1"],
        ["Dock Road", "Hill Street"],
        [[0, 610], [480, 95]],
    )
    assert contents(path, distance="duration", transpose=True)[1] == ["0", "1"]


def test_a_place_that_google_cannot_find_draws_a_warning(save_json):
    document = google()
    document["rows"][0]["elements"][2] = {"status": "NOT_FOUND"}
    document["rows"][1]["elements"][0]["duration_in_traffic"] = {"value": 900}
    with pytest.warns(PCenterWarning, match="1 with NOT_FOUND"):
        found = contents(save_json(document), distance="duration_in_traffic")
    assert found[2] == [[0, 610, inf], [900, 95, 1200]]


def test_route_elements_from_a_client_library(save_json):
    elements = [
        {"origin_index": 0, "destination_index": 0, "condition": 1, "duration": "1.5s"},
        {"destination_index": 1, "duration": {"seconds": "7", "nanos": 250_000_000}},
        {"origin_index": 1, "status": {"code": 14}, "condition": 1, "duration": "0s"},
    ]
    with pytest.warns(PCenterWarning, match="1 with the code 14, 1 with no element"):
        assert contents(save_json(elements))[2] == [[1.5, 7.25], [inf, inf]]


def test_a_distance_that_is_left_out_may_be_0_or_no_route(save_json):
    elements = [{"destinationIndex": 0}, {"destinationIndex": 1, "distanceMeters": 70}]
    with pytest.warns(PCenterWarning, match="1 pair, which is read as no route but may be 0"):
        assert contents(save_json(elements))[2] == [[inf, 70]]
    elements[0]["condition"] = "ROUTE_EXISTS"
    assert contents(save_json(elements))[2] == [[0, 70]]


def test_a_route_with_a_length_takes_some_time(save_json):
    path = save_json([{"duration": "4s"}, {"originIndex": 1, "distanceMeters": 9}])
    with pytest.raises(InputError, match="origin 1 and destination 0 have no duration"):
        pcenter.read(path, distance="time")


def test_a_place_that_graphhopper_cannot_find_draws_a_warning(save_json):
    hints = [{"message": "Cannot find to_points: 1", "invalid_to_points": [1]}]
    with pytest.warns(PCenterWarning, match=r"no road near 1 destination \(1\)"):
        assert contents(save_json({"times": [[5, None]], "hints": hints}))[2] == [[5, inf]]


def test_records_with_googles_names_are_still_a_table(save_json):
    records = [{"origin_index": 4, "destination_index": 9, "duration": 3.5}]
    assert contents(save_json(records)) == (["4"], ["9"], [[3.5]])


def test_osrms_slightly_negative_cells_are_near_and_not_closed(save_json):
    path = save_json({"code": "Ok", "distances": [[0, -8.7], [-1, None]]})
    with pytest.warns(PCenterWarning, match="2 of the distances are slightly negative"):
        assert contents(path)[2] == [[0, 0], [0, inf]]
    with pytest.warns(PCenterWarning, match="1 of the distances is"):
        assert contents(path, unreachable=-1)[2] == [[0, 0], [inf, inf]]


def test_the_unit_is_given_only_where_the_service_is_known(save_json):
    assert load(save_json({"code": "Ok", "distances": METRES})).unit == "m"
    assert (
        load(save_json({"distances": METRES, "metadata": {"query": {"units": "km"}}})).unit == "km"
    )
    assert load(save_json({"distances": METRES, "weights": [2, 1]})).unit == ""
    assert load(save_json({"times": SECONDS, "info": "by bus"})).unit == ""


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"error_code": 442, "error": "No path", "status_code": 400}, "Valhalla.*442 No path"),
        ({"sources_to_targets": grid(valhalla_cell)[::-1]}, "another pair's indexes"),
        (google(status="REQUEST_DENIED", rows=[], error_message="No key"), "DENIED No key"),
        ([{"error": {"code": 403, "status": "PERMISSION_DENIED"}}], "PERMISSION_DENIED"),
        (ROUTES + ROUTES, "appear twice"),
        ([{"originIndex": 10**9, "duration": "1s"}], "cannot fill"),
        ([{"originIndex": 0, "duration": "soon"}], "'soon' is not a duration"),
        ([{"originIndex": 0, "condition": "ROUTE_EXISTS"}], "no times or distances"),
        (here(travelTimes=[1, 2]), "2 values for 2 × 3 pairs"),
        ({"matrixId": "7f", "status": "inProgress"}, "has no matrix"),
        ({"code": "Ok", "durations": [[-3000]]}, "is -3000; OSRM writes null for no route"),
        ({"code": "Ok", "routes": []}, "no times or distances"),
        ({"message": "Too many points"}, "not GeoJSON"),
        ({"message": "Too many points", "hints": []}, "GraphHopper.*Too many points"),
    ],
    ids=range(14),
)
def test_a_faulty_response(save_json, document, message):
    with pytest.raises(InputError, match=message):
        pcenter.read(save_json(document))
