import bz2
import csv
import gzip
import io
import json
import lzma
import struct
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from seqe_core import InputError
from seqe_core.io import limits
from seqe_core.io.formats.reader import read_table
from tests.helpers import FIXTURES, read
from tests.io.formats.samples import workbook, zipped

CLEAN = (FIXTURES / "quirks" / "clean.csv").read_bytes()
IDS, VALUES = ["007", "NA", "SEPT2", "Bär"], [0.043, 1e-5, 0.5, 1]


def assert_clean(reading):
    assert reading.stream.values.tolist() == pytest.approx(VALUES, rel=1e-12)
    assert reading.stream.ids().to_pylist() == IDS


PARQUET = pd.DataFrame({"id": IDS, "tags": [[1], [], [2], [3]], "pvalue": VALUES}).to_parquet()
SHEET = [
    ["Table S1"],
    [],
    [None, "id", "P value"],
    *([None, *r] for r in zip(IDS, VALUES, strict=True)),
]
BOOK = workbook(Notes=[["Made in", 2024]], Results=SHEET, Other=[["p"], [0.25]])


@pytest.mark.parametrize(
    "file", sorted((FIXTURES / "quirks").iterdir()), ids=lambda file: file.name
)
def test_each_quirk_reads_like_the_clean_file(file):
    reading = read(file.read_bytes())
    assert_clean(reading)
    assert reading.stream.n_skipped == (9 if file.name == "missing.csv" else 0)
    assert reading.stream.n_censored == (3 if file.name == "censored.csv" else 0)


@pytest.mark.parametrize(
    "data",
    [
        *(pack(CLEAN) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped({"a/README.md": "Read me", "__MACOSX/._t.csv": "x", "a/t.csv": CLEAN}),
        zipped({"book.xlsx": BOOK}),
        BOOK,
        PARQUET,
    ],
    ids=["gzip", "bzip2", "xz", "zip", "xlsx in zip", "xlsx", "parquet"],
)
def test_formats_are_recognised_by_content(data):
    assert_clean(read(data))


def test_sheets():
    assert [notice.code for notice in read(BOOK).stream.notices] == ["other-sheets"]
    assert read(BOOK, sheet="Other").stream.values.tolist() == [0.25]
    assert read(BOOK, column="p").options.sheet == "Other"
    with pytest.raises(InputError, match='"Notes", "Results", "Other"'):
        read(BOOK, sheet="Nope")


def test_excel_dates_can_order_the_tests():
    rows = [["day", "p"], [datetime(2024, 3, 1), 0.1], [datetime(2023, 12, 5, 9, 30), 0.2]]
    assert read(workbook(Log=rows), order_by="day").stream.values.tolist() == [0.2, 0.1]


def test_a_zip_with_two_tables_asks():
    data = zipped({"a.csv": CLEAN, "b.csv": "p\n0.25"})
    with pytest.raises(InputError, match="several files") as caught:
        read(data)
    assert caught.value.options == ("a.csv", "b.csv")
    assert read(data, sheet="b.csv").stream.values.tolist() == [0.25]


@pytest.mark.parametrize(
    ("text", "values", "skipped"),
    [
        ("0.1\n0.2\n", [0.1, 0.2], 0),
        ("0.5", [0.5], 0),
        ("```csv\np\n0.5\n```\n", [0.5], 0),
        ("id,p\na\0b,0.5", [0.5], 0),
        ("NA\n0.1\n0.2", [0.1, 0.2], 1),
        ("0,1\n0,25\n1\n", [0.1, 0.25, 1], 0),
        ("p\n0,1\n0,25\n", [0.1, 0.25], 0),
        ("p value\n< 0.001\n< 2.2e-16\nn.s.", [0.001, 2.2e-16, 1], 0),
        ("My results\n\nx\n\n0.1\n\n0.2\n\n\n", [0.1, 0.2], 1),
        ("0.01, 0.2, 0.7", [0.01, 0.2, 0.7], 0),
        ("p\n1e-400\n0.5", [0, 0.5], 0),
        ("id,p\n1,0\n2,0.5\n3,1", [0, 0.5, 1], 0),
        ("id,p\n#1,0.1\n#2,NA\n#3,0.3", [0.1, 0.3], 1),
        ("id,p\na,NA\nb,\nc,0.3", [0.3], 2),
        ("a,\nb,0.2\nc,0.3", [0.2, 0.3], 1),
        ("id\t0\t12\t24\tp\na\t5\t6\t7\t0.1\n", [0.1], 0),
        ('id,p\n5" disk,0.1\nb,0.2', [0.1, 0.2], 0),
        ("id,go,p\na,x;y,0.1\nb,z;w,0.2", [0.1, 0.2], 0),
        ("log FC\tp\ng1\t2\t0.1\ng2\t3\t0.2", [0.1, 0.2], 0),
        ("p,p,padj\nNA,0.1,0.3\nNA,0.2,0.4", [0.1, 0.2], 0),
    ],
)
def test_small_texts(text, values, skipped):
    stream = read(text).stream
    assert (stream.values.tolist(), stream.n_skipped) == (values, skipped)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Экспрессия гена", "cp1251"), ("平均动脉压首日最差值", "gbk"), ("遺伝子の発現量", "cp932")],
)
def test_other_code_pages(name, encoding):
    data = "".join(["id,p\n", *(f"{name} {i},0.{i}\n" for i in range(1, 9))]).encode(encoding)
    for options in ({}, {"encoding": encoding}):
        assert read(data, **options).stream.ids()[0].as_py() == f"{name} 1"


@pytest.mark.parametrize("seed", range(80))
def test_a_table_in_a_random_dialect_reads_back(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    n, delimiter = pick(1, 3, 40, 1200), pick(",", ";", "\t", " ", "|")
    style, mark = pick("{!r}", "{:.3f}", "{:.4E}"), pick(".", ".", ",")
    written = [style.format(p) for p in (rng.random(n) ** pick(1, 8)).tolist()]
    absent = (rng.random(n) < pick(0, 0.2)) & (np.arange(n) > 0)
    gap = pick("NA", "NaN", ".", "#N/A", *([] if delimiter == " " else [""]))
    ids = [pick("007", "NA", "1e5", "a b", "x,y;z", 'q"t', "é") + str(i) for i in range(n)]
    columns = {
        pick("gene", "ID"): ids,
        pick("pvalue", "P.Value", "P", "p val", "PVAL"): [
            gap if gone else text.replace(".", mark)
            for text, gone in zip(written, absent, strict=True)
        ],
        pick("padj", "FDR"): [f"0{mark}9"] * n,
        "effect": [f"{x:.2f}".replace(".", mark) for x in rng.normal(size=n)],
    }
    names = rng.permutation(list(columns)).tolist()
    newline = pick("\n", "\r\n", "\r")
    text = io.StringIO(newline="")
    text.write(pick("", "", f"# a comment{newline}", f"Results of run 7{newline}{newline}"))
    writer = csv.writer(
        text,
        delimiter=delimiter,
        lineterminator=newline,
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    writer.writerows([names, *zip(*(columns[name] for name in names), strict=True)])
    data = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))

    stream = read(pick(bytes, gzip.compress)(data)).stream
    kept = np.flatnonzero(~absent)
    assert stream.values.tolist() == [float(written[i]) for i in kept]
    assert stream.ids().to_pylist() == [ids[i] for i in kept]
    assert (stream.rows - 1).tolist() == kept.tolist()


def test_the_real_files(shared, seqe):
    expectations = json.loads((shared / "files" / "expected.json").read_text(encoding="utf-8"))
    assert len(expectations) == 14
    for expected in expectations:
        file, column = shared / "files" / expected["file"], []
        has_known_layout = file.name.startswith(("mageck", "metal", "perseus"))
        if expected["other_raw_p_columns"] and not has_known_layout:
            asked = seqe("analyze", file)
            assert asked.status == 2
            for name in ("--column", expected["p_column"], *expected["other_raw_p_columns"]):
                assert name in asked.err
            column = [f"--column={expected['p_column']}"]
        summary = seqe("analyze", file, *column, "--json", "--out", "out.csv").json
        values = pd.read_csv("out.csv")["pvalue"]
        assert summary["column"] == expected["p_column"]
        assert summary["n_hypotheses"] == expected["n_valid"]
        assert summary["n_skipped"] == expected["n_rows"] - expected["n_valid"]
        assert values[:3].tolist() == pytest.approx(expected["first_p"], rel=1e-9, abs=0)
        assert values.sum() == pytest.approx(expected["sum_p"], rel=1e-9, abs=0)
        is_sorted = expected["sorted_by_p"] or file.name.startswith("mageck")
        assert ("sorted" in [warning["code"] for warning in summary["warnings"]]) == is_sorted


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"id,p\n", "no data rows"),
        (b"# only a comment\n", "no data rows"),
        (b"%PDF-1.7\n1 0 obj", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)), "not a table"),
        (gzip.compress(CLEAN)[:-12], "gzip archive is cut off"),
        (zipped({"t.csv": CLEAN})[:-30], "zip archive is cut off"),
        (zipped({}), "empty"),
        (BOOK[:900], "cut off"),
        (zipped({"xl/workbook.xml": "<x"}), "workbook is damaged"),
        (PARQUET[:-20], "Parquet file is cut off"),
        (CLEAN.decode().encode("utf-16")[:-1], "cut off"),
        (b"Dear colleague,\nhere are my thoughts.", "No column looks like"),
        (b"id,p\na,NA\nb,NA", "no usable"),
        (
            b"id,p\na,0.1\n\nb,1.7\nc,x",
            r'Row 2 \(line 4 of the file\), column "p": "1.7" is out of range.*first of 2',
        ),
        (b"p\noops\n0.1\n0.2", 'Row 1 .* "oops" is not a number'),
        (b"id,p\na,0.1\nb,-0.2", '"-0.2" is out of range'),
        (b"id,p\na,0.1\nb,0.1 2\nc,0.3", '"0.1 2" is not a number'),
        (b"id,fc,p\na,2,0.1\nb,c,0.5,0.2\nd,3,0.3\ne,3,0.3", "Row 2 .* do not match the header"),
        (
            b"id fc p se\na 2 0.1 1\nb 0.5 0.2\nd 3 0.3 1\ne 3 0.3 1",
            "Row 2 .* do not match the header",
        ),
        (b"log FC P SE\n2 0.1 0.5\n3 0.2 0.6", "header has 4 names"),
        (b'id,p\na,0.1\n"b,0.2\nc,0.3\nd",0.4\ne,0.5', "Line 3 opens a quotation"),
        (b'p,id\n0.1,a\n0.2,"b\n0.3,c\n', "Line 3 opens a quotation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_get_a_message(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_invalid_rows_can_be_skipped_and_are_reported():
    stream = read("id,p\na,0.1\nb,1.7\nc,x\nd,\ne,0.2", skip_invalid=True).stream
    assert stream.values.tolist() == [0.1, 0.2]
    assert {why: rows.tolist() for why, rows in stream.skipped.items()} == {
        "an invalid value": [2, 3],
        "no value": [4],
    }
    assert [notice.code for notice in stream.notices] == ["invalid-rows"]


def test_short_rows_are_reported():
    stream = read("id,p,note\na,0.1,x\nb,0.2,y\nc,0.3").stream
    assert (len(stream), [notice.code for notice in stream.notices]) == (3, ["short-rows"])


@pytest.mark.parametrize("seed", range(2))
def test_damaged_files_never_give_a_traceback(seed):
    rng, refused = np.random.default_rng(seed), 0
    originals = [file.read_bytes() for file in sorted((FIXTURES / "quirks").iterdir())]
    for original in [*originals, BOOK, PARQUET, zipped({"t.csv": CLEAN})] * 2:
        damaged = bytearray(original)
        for place in rng.integers(len(damaged), size=3):
            damaged[place] = rng.choice(list(b'\n,;\t"# .0e-\xff'))
        try:
            values = read(bytes(damaged[: rng.integers(len(damaged) * 2)])).stream.values
            assert ((values >= 0) & (values <= 1)).all()
        except InputError:
            refused += 1
    assert refused > 0


BIG = b"p\n" + b"0.5\n" * 50_000


@pytest.mark.parametrize(
    "data",
    [BIG, gzip.compress(BIG), zipped({"t": BIG}), pd.DataFrame({"p": [0.5] * 50_000}).to_parquet()],
    ids=["text", "gzip", "zip", "parquet"],
)
@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_BYTES", "once unpacked"), ("MAX_ROWS", "rows")]
)
def test_limits(data, limit, message, monkeypatch):
    assert len(read(data).stream) == 50_000
    monkeypatch.setattr(limits, limit, 49_999)
    with pytest.raises(InputError, match=message):
        read(data)


def test_the_real_limits_refuse_small_archives():
    stated = bytearray(zipped({"t.csv": CLEAN}))
    struct.pack_into("<I", stated, stated.rindex(b"PK\x01\x02") + 24, 2_000_000_001)
    with pytest.raises(InputError, match="more than 2 GB"):
        read(bytes(stated))
    with pytest.raises(InputError, match="more than 20 million rows"):
        read(gzip.compress(b"\n" * 10**6) * 21)


@pytest.mark.slow
def test_gzip_is_unpacked_only_up_to_the_real_limit():
    with pytest.raises(InputError, match="more than 2 GB"):
        read(gzip.compress(b"0" * 10**7) * 201)


def test_a_stray_byte_does_not_garble_the_rest():
    data = b"id,p\n\xff,0.5\n" + "Müller,0.1\n".encode() * 9
    assert read(data).stream.ids()[1].as_py() == "Müller"


@pytest.mark.parametrize("separator", ",;|")
def test_a_space_in_each_first_cell_makes_no_row_names(separator):
    rows = [["dose", "effect", "se"], *([f"{n} mg", f"0.{n}1", "0.2"] for n in range(1, 9))]
    table = read_table("\n".join(map(separator.join, rows)).encode())
    assert table.names == rows[0]
    assert table.text("dose")[0].as_py() == "1 mg"


@pytest.mark.parametrize("separator", ",;|")
@pytest.mark.parametrize("more", [{}, {"se": "0.2"}])
def test_no_table_is_split_inside_the_brackets_of_a_name(separator, more):
    cells = {"result": "0.4 (P=0.03)", "OR (95% CI)": "1.5 (1.1-2.1)", **more}
    lines = [separator.join(cells), *[separator.join(cells.values())] * 8]
    assert read_table("\n".join(lines).encode()).names == list(cells)


@pytest.mark.parametrize("separator", ",;|")
@pytest.mark.parametrize(
    "cells",
    [
        {"dose": "5 mg", "p value": "0.3"},
        {"dose": "5 mg", "effect size": "0.3"},
        {"id": "g1", "Raw p": "0.3", "name": "Test 1"},
        {"start date": "2 Jan 2024", "n users": "2 137", "p value": "0.3"},
    ],
)
def test_a_separator_goes_before_spaces_that_fit_by_chance(separator, cells):
    lines = [separator.join(cells), *[separator.join(cells.values())] * 8]
    assert read_table("\n".join(lines).encode()).names == list(cells)


@pytest.mark.parametrize(
    ("gap", "cells"),
    [
        (" ", {"lo;hi": "0.1;0.2", "p": "0.3"}),
        (" ", {"beta": "0,5", "p(a,b)": "0.3"}),
        ("   ", {"lo;hi": "0.1;0.2", "score": "0.3"}),
    ],
)
def test_spaces_still_part_names_that_hold_a_separator(gap, cells):
    lines = [gap.join(cells), *[gap.join(cells.values())] * 8]
    assert read_table("\n".join(lines).encode()).names == list(cells)
