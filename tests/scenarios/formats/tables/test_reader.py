import csv
import gzip
import io
import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.errors import InputError
from scenarios.formats.tables import TableFile, blocks, label
from scenarios.formats.text import code_page_note
from tests.scenarios.formats.tables.whole import read_table

CLEAN = "zone_id,name,trips\n7,Café,1234.5\n8,Gare,0.25\n"
GERMAN = "zone_id;name;trips\n7;Café;1.234,5\n8;Gare;0,25\n"
SAVED = {
    "clean": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    **{name: CLEAN.encode(name) for name in ("utf-32", "cp1252")},
    "Windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "no last line end": CLEAN.strip().encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", " , ").encode(),
    "semicolons and decimal commas": GERMAN.encode(),
    "a declared separator": f"sep=;\n{GERMAN}".encode(),
    "grouped thousands": CLEAN.replace("1234.5", '"1,234.5"').encode(),
    "another spelling of the header": CLEAN.replace("zone_id", " Zone ID").encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n").encode(),
    "a title": f"Trips by zone, 2024\n\n{CLEAN}".encode(),
    "spare separators": CLEAN.replace("\n", ",,\n").encode(),
    "whole numbers as decimals": CLEAN.replace("7,", "7.0,").encode(),
    "gzip": gzip.compress(CLEAN.encode("utf-16"), mtime=0),
}


def read(tmp_path, content, *required):
    (path := tmp_path / "table.csv").write_bytes(content)
    return read_table(path, required)


@pytest.mark.parametrize("form", [*SAVED, "parquet"])
def test_a_table_as_people_save_it_reads_as_the_clean_one(tmp_path, form):
    sink = io.BytesIO()
    columns = {"ZoneID": [7, 8], "Name": ["Café", "Gare"], "Trips": [1234.5, 0.25]}
    pyarrow.parquet.write_table(pa.table(columns), sink)
    table = read(tmp_path, SAVED.get(form, sink.getvalue()), "zone_id", "name", "trips")
    assert table.labels("zone_id")[0] == ["7", "8"]
    assert table.text("name") == ["Café", "Gare"]
    assert table.numbers("trips").tolist() == [1234.5, 0.25]
    assert bool(code_page_note(table.path)) == (form == "cp1252")


def test_a_mark_that_could_be_decimal_or_thousands_is_refused_until_set(tmp_path):
    table = read(tmp_path, b"zone;trips\n1;12\n2;1,234\n")
    with pytest.raises(InputError, match=r"line 3: in `trips`, '1,234' .* Set `decimal`"):
        table.numbers("trips")
    for mark, value in (("point", 1234), ("comma", 1.234)):
        assert TableFile(table.path, decimal=mark).read({"n": 1}).numbers("n")[1] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"zone,trps\n1,2\n", "no column 'trips'. Its nearest is 'trps'"),
        (b"zone,trips,Trips\n1,2,3\n", "two columns named 'trips'"),
        (b"zone,trips\n\n1,2\n2,many\n", "line 4: `trips` is 'many'"),
        (b"zone,trips\n1,2\n2,3,4\n", "line 3: expected 2 cells"),
        (b'zone,trips\n1,"2\n2,3\n', "line 2: a quotation mark"),
        (b"\xd0\xcf\x11\xe0rest", "an Office file. Save it as CSV"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (SAVED["gzip"][:-12], "cut-off archive"),
        (SAVED["utf-16"][:-1], "damaged or cut off"),
        (b"PAR1rest", "cut-off Parquet"),
    ],
)
def test_an_error_names_the_line_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, "trips").numbers("trips")


@pytest.mark.parametrize(
    ("cell", "name"),
    [("12.0", "12"), ("1,001", "1001"), ("1e+05", "100000"), ("007", "007"), ("12.5", "12.5")],
)
def test_names_that_other_programs_took_for_numbers(cell, name):
    assert label(cell) == name


cell = st.text('ab1 ,;"\né', max_size=5).map(lambda text: f"x{text}x")


@given(st.lists(st.tuples(cell, cell), min_size=1, max_size=12), st.integers(1, 80))
def test_cells_are_those_that_the_csv_module_wrote_for_any_size_of_block(rows, block):
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK", block)
        with (path := Path(folder, "table.csv")).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("left", "right"), *rows])
        table = read_table(path, ["left", "right"])
    assert list(zip(table.text("left"), table.text("right"), strict=True)) == rows
    heights = [1 + "".join(row).count("\n") for row in rows]
    assert table.lines.tolist() == [2 + sum(heights[:at]) for at in range(len(rows))]


@given(st.binary(max_size=40) | st.text('a1,;."\n\r\t\0', max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_our_error(content):
    with tempfile.TemporaryDirectory() as folder:
        try:
            table = read(Path(folder), b"zone,trips\n" + content, "trips")
            values = table.numbers("trips", blanks=True)
        except InputError:
            return
    assert len(values) == len(table.lines)
