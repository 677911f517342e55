"""A file as people save it gives what a clean one gives, or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import sys
from math import inf

import pytest

import pcenter
from pcenter import InputError, PCenterWarning
from pcenter._read import load
from pcenter._read.containers import decoding
from tests.read.helpers import contents

CLEAN = {
    "wide": [["tract", "Nörd", "S 2"], ["007", 1234.5, 8], ["NA", None, 0.25], ["c", 3, 4]],
    "long": [
        ["from_id", "to_id", "minutes"],
        ["007", "Nörd", 1234.5],
        ["007", "t", 8],
        ["b", "t", 2],
    ],
    "points": [["name", "x", "y"], ["Nörd", -1234.5, 8], ["007", 0, 0.25], ["c", 3, 4]],
    "edges": [["u", "v", "length"], ["Nörd", "b", 1234.5], ["b", "c", 8], ["c", "d", 0.25]],
    "bare": [[0, 1234.5, 8], [7, 0, 0.25], [3, 4, 0]],
}


def text(rows, delimiter=",", number=str, cell=str, end="\n"):
    def spelled(value):
        return cell(value if isinstance(value, str) else "" if value is None else number(value))

    return "".join(delimiter.join(map(spelled, row)) + end for row in rows)


def grouped(group, decimal):
    return lambda value: f"{value:,}".translate({ord(","): group, ord("."): decimal})


def quoted(cell):
    return f'"{cell}"'


FORMS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t", end="\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: text(rows).encode("utf-16-be"),
    "UTF-32": lambda rows: text(rows).encode("utf-32"),
    "CR": lambda rows: text(rows, end="\r"),
    "CR CR LF": lambda rows: text(rows, end="\r\r\n"),
    "no last line end": lambda rows: text(rows).strip(),
    "Ctrl-Z": lambda rows: text(rows) + "\x1a",
    "semicolons": lambda rows: text(rows, ";"),
    "decimal commas": lambda rows: text(rows, ";", grouped("", ",")),
    "quoted decimal commas": lambda rows: text(rows, ",", grouped("", ","), quoted),
    "tabs and decimal commas": lambda rows: text(rows, "\t", grouped("", ",")),
    "bars": lambda rows: text(rows, "|"),
    "aligned": lambda rows: text(rows, "   ", cell=lambda c: quoted(c) if " " in c else c or "NA"),
    "thousands commas": lambda rows: text(rows, ",", grouped(",", "."), quoted),
    "thousands points": lambda rows: text(rows, ";", grouped(".", ",")),
    "thousands spaces": lambda rows: text(rows, ";", grouped("\u202f", ",")),
    "thousands apostrophes": lambda rows: text(rows, ";", grouped("'", ".")),
    "exponents": lambda rows: text(rows, number="{:.6E}".format),
    "minus signs": lambda rows: text(rows).replace("-", "\u2212"),
    "stray spaces": lambda rows: text(rows, cell=" {}\xa0".format),
    "spaces before quotes": lambda rows: text(rows, ", ", cell=quoted),
    "blank rows": lambda rows: "\n" + text(rows, end="\n\n,,\n"),
    "margins": lambda rows: text([[None, *row, None] for row in rows]),
    "separator hint": lambda rows: "sep=;\r\n" + text(rows, ";"),
    "title": lambda rows: "Travel times\n\n" + text(rows),
    "padded title": lambda rows: "Travel times,,\nby car,,\n,,\n" + text(rows),
    "comments": lambda rows: "# made today\n" + text(rows, end="\n# checked\n"),
    "notes below": lambda rows: text(rows) + "\nSource: our survey\n",
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "bzip2": lambda rows: bz2.compress(text(rows).encode()),
    "xz": lambda rows: lzma.compress(text(rows).encode()),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", CLEAN)
def test_a_saved_form_reads_like_the_clean_file(save, layout, form):
    rows = CLEAN[layout]
    assert contents(save(FORMS[form](rows), "saved")) == contents(save(text(rows)))


def test_spaced_semicolons_with_decimal_commas_are_no_positions(save):
    assert contents(save("1,5; 2,5; 3,5; 4,5; 5,5\n" * 2))[2] == [[1.5, 2.5, 3.5, 4.5, 5.5]] * 2


def test_the_clean_files_hold_what_they_say(save):
    read = {layout: contents(save(text(rows))) for layout, rows in CLEAN.items()}
    assert read["wide"] == (["007", "NA", "c"], ["Nörd", "S 2"], [[1234.5, 8], [inf, 0.25], [3, 4]])
    assert read["long"] == (["007", "b"], ["Nörd", "t"], [[1234.5, 8], [inf, 2]])
    assert read["points"][2][1][2] == pytest.approx((3**2 + 3.75**2) ** 0.5)
    assert read["edges"][2][0] == [0, 1234.5, 1242.5, 1242.75]
    assert read["bare"] == ([0, 1, 2], [0, 1, 2], CLEAN["bare"])


@pytest.mark.parametrize("layout", ["wide", "long", "points", "edges"])
@pytest.mark.parametrize(
    "title", ["Times, by car", "Exported:,2024\nBy:,us", "Times, by car, all day"]
)
def test_a_title_of_several_cells(save, layout, title):
    rows = CLEAN[layout]
    path = save(f"{title}\n{text(rows)}", "titled")
    if title.count(",") == 2 and "\n" not in title and layout == "wide":
        with pytest.raises(InputError, match="line 2"):
            pcenter.read(path)
    else:
        assert contents(path) == contents(save(text(rows)))


@pytest.mark.parametrize("layout", ["wide", "long", "points", "edges"])
def test_a_row_of_totals_is_left_out_with_a_warning(save, layout):
    rows = CLEAN[layout]
    clean = contents(save(text(rows)))
    with pytest.warns(PCenterWarning, match="line 5 is taken for a total"):
        assert contents(save(text([*rows, ["Total", None, 99]]))) == clean


def test_a_western_code_page_is_read_with_a_warning(save):
    path = save("id,Nörd\nCafé,1\n".encode("cp1252"))
    with pytest.warns(PCenterWarning, match="Windows-1252.*--encoding"):
        assert contents(path) == (["Café"], ["Nörd"], [[1]])
    assert contents(path, encoding="cp1252")[0] == ["Café"]


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("表ケクシ", "cp932")])
def test_another_code_page_must_be_named(save, name, encoding):
    path = save(f"id,A\n{name},1\n".encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        pcenter.read(path)
    assert contents(path, encoding=encoding)[0] == [name]


def test_a_stray_byte_in_utf8_is_refused(save):
    with pytest.raises(InputError, match="line 3"):
        pcenter.read(save("id,A\nZoë,1\n".encode() + b"Zo\xeb,2\n"))


@pytest.mark.parametrize(("mark", "point", "comma"), [(",", 1234, 1.234), (".", 1.234, 1234)])
def test_three_digits_after_every_mark_need_the_option(save, mark, point, comma):
    path = save(f"id;A;B\na;1{mark}234;5\n")
    with pytest.raises(InputError, match=r"line 2, column 'A'.*--decimal"):
        pcenter.read(path)
    assert contents(path, decimal=".")[2] == [[point, 5]]
    assert contents(path, decimal=",")[2] == [[comma, 5]]


def test_quoted_thousands_among_whole_numbers_draw_a_warning(save):
    with pytest.warns(PCenterWarning, match="thousands"):
        assert contents(save('id,A,B\na,"1,234",5\n'))[2] == [[1234, 5]]


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "#N/A", "null", "None", "NaN", "inf", "\\N"])
def test_words_for_no_route(save, cell):
    assert contents(save(f"id,A,B\na,{cell},5\nb,1,2\n"))[2] == [[inf, 5], [1, 2]]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("id,A,B\n\na,1,2\r\nb,3,12 km\n", "line 4, column 'B': '12 km' is not a number"),
        ("id,A,B\na,1,2\nb,3,-\n", "line 3, column 'B': '-' is not a number"),
        ("id,A,B\na,1,2\nb,3,1e999\n", "'1e999' is not a number"),
        ("id;A;B\na;1,5;2\nb;3;2.5\n", "line 3, column 'B': '2.5' does not go with .* comma"),
        ("id,A,B\na,1,2\nb,3\n", "line 3: this row has 2 cells, but the table has 3"),
        ("id,A\na,1,5\nb,2,5\n", "line 2: this row has 3 cells"),
        ('id,A,B\na,1,2\n"b,3,4\n"c",5,6\nd,7,8\n', "line 3: a quote is never closed"),
        ("id,A,B\na,1,-1\n", r"line 2, column 'B': .* negative.*--unreachable -1"),
        ("id,A,B\na,1,9007199254740993\n", "cannot hold '9007199254740993' exactly"),
        ("id,A,B\na,1,2\nb,1,2\na,3,4\n", "lines 2 and 4: the id 'a' appears twice"),
        ("id,A,A\na,1,2\n", "2 columns are named 'A'"),
        ("id,A,B\na,1,2\n,3,4\n", "line 3, column 'id': the id is missing"),
        ("#DIV/0!,4,9\n4,0,5\n9,5,0\n", "line 1: .*--no-header"),
        ("id,A,B\n", "no rows below the header"),
        (" \n", "the file is empty"),
        ("id,A\na,1\nb\0,2\n", "line 3: a zero byte"),
        (gzip.compress(b"id,A\na,1\n")[:-5], "not a sound compressed file"),
    ],
)
def test_a_fault_is_named_with_its_place(save, file, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        pcenter.read(save(file))


def test_standard_input(monkeypatch):
    packed = gzip.compress(b"id,A\na,1\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert contents("-") == (["a"], ["A"], [[1]])


def test_a_path_that_is_no_file(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match=path.name):
            pcenter.read(path)


def test_a_file_past_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr(decoding, "MOST_BYTES", 8)
    with pytest.raises(InputError, match="larger than the limit"):
        pcenter.read(save("id,A\na,1\n"))


def test_a_compressed_bomb_is_refused(save):
    with pytest.raises(InputError, match="unpacks to more than 200 times"):
        pcenter.read(save(gzip.compress(b"0" * 2**20) * 3000))


def test_the_summary_says_what_was_left_out(save):
    reading = load(save("Times\nid,A,B\na,1,\n\nSource: us\n"))
    assert reading.summary == (
        "1 client × 2 sites, wide table, 1 pair without a route, "
        "notes after line 3 left out, table starts on line 2"
    )
