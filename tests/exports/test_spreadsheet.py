import csv
import io

import duckdb
import pyarrow as pa
import pytest

from herijk.exports.spreadsheet import as_text, write_csv


def rows_of(query, stream):
    count = write_csv(duckdb.sql(query).to_arrow_reader(2), stream)
    text = stream.getvalue()
    return count, list(csv.reader(io.StringIO(text if isinstance(text, str) else text.decode())))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1"])
def test_a_formula_becomes_text(text):
    for cells in (pa.array([text, None]), pa.array([text, None]).dictionary_encode()):
        assert as_text(pa.table({text: cells})).to_pydict() == {f"'{text}": [f"'{text}", None]}


def test_a_formula_after_a_semicolon_or_line_break_becomes_text():
    cells = as_text(pa.table({"note": ["a;=1+1", "a\n=1+1"]}))["note"]
    assert cells.to_pylist() == ["a;'=1+1", "a\n'=1+1"]


def test_numbers_and_ordinary_text_stay():
    table = pa.table({"text": ["-0.25", "<script>", "../x", "a-b; -1 K"], "number": [-1.5] * 4})
    assert as_text(table) == table


@pytest.mark.parametrize("stream", [io.StringIO, io.BytesIO])
def test_batches_share_one_header(stream):
    count, rows = rows_of("SELECT -range AS n, '=é' AS name FROM range(1, 6)", stream())
    assert count == 5
    assert rows == [["n", "name"], *([f"-{n}", "'=é"] for n in range(1, 6))]


def test_no_rows_still_give_a_header():
    assert rows_of("SELECT 1 AS n WHERE false", io.StringIO()) == (0, [["n"]])


def test_any_sql_type_can_be_written():
    query = """SELECT TIMESTAMP '1650-01-02 03:04:05' AS t, [1, 2] AS l, INTERVAL 1 DAY AS i,
        1.5 AS d, NULL AS n, sum(1) AS h, '=x'::BLOB AS b, '=x'::ENUM('=x') AS e, 1 AS t"""
    _, (_, row) = rows_of(query, io.StringIO())
    assert row[:2] == ["1650-01-02 03:04:05", "[1, 2]"]
    assert row[3:] == ["1.5", "", "1", "b'=x'", "'=x", "1"]
