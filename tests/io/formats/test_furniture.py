"""Rules, footers and repeated headers are no rows."""

import pytest
from scipy.stats import false_discovery_control

from seqe_core import InputError
from tests.helpers import FIXTURES, read
from tests.io.formats.samples import workbook


def n_benjamini_hochberg(values):
    return (false_discovery_control(values) <= 0.1).sum()


@pytest.mark.parametrize(
    "data",
    [
        "| id | p |\n|---|--:|\n| a | 0.1 |\n| b | 0.2 |\n",
        " id | p \n----+-----\n a  | 0.1\n b  | 0.2\n(2 rows)\n",
        "+--+---+\n| id | p |\n+---+---+\n| a | 0.1 |\n| b | 0.2 |\n+---+---+\n2 rows in set",
        "id    p\n----  -----\na     0.1\n----  -----\nb     0.2\n----  -----\n",
        "==========\nid    p\n----------\na     0.1\nb     0.2\n==========\n",
        "id,p\na,0.1\nid,p\nb,0.2\n",
        "id, p\na, 0.1\nid, p\nid, p\nb, 0.2\nid, p",
        "id,score\na,0.1\nid,score\nb,0.2\n",
        "fc p\na 1 0.1\nfc p\nb 2 0.2\n",
        '"","p"\n"a",0.1\n\ufeff"","p"\n"b",0.2\n',
        workbook(Sheet=[["id", "p"], ["a", 0.1], [], ["id", "p"], ["b", 0.2]]),
    ],
    ids=range(11),
)
def test_only_the_tests_are_left(data):
    stream = read(data, column="score" if "score" in str(data) else None).stream
    assert (stream.ids().to_pylist(), stream.values.tolist()) == (["a", "b"], [0.1, 0.2])
    assert (stream.rows.tolist(), stream.n_skipped, stream.notices) == ([1, 2], 0, ())


@pytest.mark.parametrize("text", ["p\n---\n0.1\n---", "id,p\na,---\nb,0.1\n-,-"])
def test_dashes_for_a_missing_value_are_still_counted(text):
    assert read(text).stream.n_skipped == 2


def test_files_that_were_joined():
    reading = read((FIXTURES / "faults" / "repeated_header.txt").read_bytes())
    assert reading.stream.ids().to_pylist() == [f"v{i}" for i in range(600)]
    assert (n_benjamini_hochberg(reading.stream.values), reading.stream.n_skipped) == (64, 0)


def test_joined_files_whose_columns_differ_in_order_are_refused():
    with pytest.raises(InputError, match="Line 3 repeats the header with its columns in another"):
        read("id,p,maf\na,0.1,0.3\nid,maf,p\nb,0.2,0.4\n", skip_invalid=True)
