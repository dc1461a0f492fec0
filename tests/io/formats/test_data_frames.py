from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from seqe_core.errors import InputError
from seqe_core.io.extract.reading import extract_stream
from seqe_core.io.formats.data_frames import table_from_frame
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions

P = [0.1 + 0.2, 1e-300, 2 / 3]
GENES = ["TP53", "NA", "007"]


def stream_of(frame):
    return extract_stream(table_from_frame(frame), ReadOptions()).stream


def cells(table, name):
    return table.text(name).to_pylist()


@pytest.mark.parametrize("dtype", [float, object, "Float64", "double[pyarrow]", "Sparse", str])
def test_values_keep_every_digit_and_the_index_names_them(dtype):
    stream = stream_of(pd.DataFrame({"p": pd.Series(P, GENES).astype(dtype)}))
    assert stream.values.tolist() == P
    assert stream.ids().to_pylist() == GENES


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT, np.ma.masked])
def test_every_kind_of_gap_is_missing(gap):
    column = pd.Series([0.5, None, Decimal("0.25")], dtype=object)
    column.array[1:2] = [gap]
    numbers = parse_numbers(table_from_frame(column.to_frame("p")).columns["p"])
    np.testing.assert_array_equal(numbers.values, [0.5, np.nan, 0.25])
    assert not numbers.unreadable.any()


@pytest.mark.parametrize("values", [[True, False], [0.5, True], [0.5, np.True_], [None, True]])
def test_booleans_are_no_numbers(values):
    with pytest.raises(InputError):
        stream_of(pd.DataFrame({"p": values}))


@pytest.mark.parametrize(
    ("frame", "names"),
    [
        (pd.DataFrame({"p": P}), ["p"]),
        (pd.DataFrame({"p": P}, [7157, 672, 675]), ["row name", "p"]),
        (pd.DataFrame({"gene": GENES, "p": P}).set_index("gene", drop=False), ["gene", "p"]),
        (pd.DataFrame({"a": 1, "b": GENES, "p": P}).set_index(["a", "b"]), ["a", "b", "p"]),
        (pd.DataFrame([P], columns=[("t", "p"), 3, None]), ["t p", "3", "column 3"]),
        (pd.DataFrame([P], columns=["p", "p", "q"]), ["p", "p (2)", "q"]),
    ],
)
def test_the_labels_of_rows_and_columns(frame, names):
    assert table_from_frame(frame).names == names


@pytest.mark.parametrize(
    ("values", "first"),
    [
        (pd.period_range("2020-01", periods=2, freq="M"), "2020-01"),
        (pd.cut([1, 3], [0, 2, 4]), "(0, 2]"),
        (pd.Categorical(["a", 1]), "a"),
        (pd.Categorical(["a", "b"]), "a"),
        ([10**30, 1], str(10**30)),
        ([1j, 2j], "1j"),
        ([[1, 2], {"a": 1}], "[1, 2]"),
        (pd.Series(["a\ud800", "b"], dtype=object), "a?"),
        ([b"ab", b"\xff"], "ab"),
        (np.array([0.5, 1], np.float16), "0.5"),
    ],
)
def test_any_other_column_can_be_shown(values, first):
    frame = pd.DataFrame({"x": values, "p": P[:2]})
    assert cells(table_from_frame(frame), "x")[0] == first
    assert stream_of(frame).values.tolist() == P[:2]


def test_row_numbers_left_by_sorting_do_not_displace_the_names():
    frame = pd.DataFrame({"compound": GENES, "p": P}).sort_values("compound")
    assert stream_of(frame).ids().to_pylist() == sorted(GENES)


def test_an_empty_frame_is_refused():
    with pytest.raises(InputError, match="no data rows"):
        table_from_frame(pd.DataFrame({"p": []}))
