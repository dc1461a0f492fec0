"""Reading a matrix of p-values with `all_columns`."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from seqe_core import InputError, analyze_file
from seqe_core.io.columns.matrix_columns import is_matrix
from seqe_core.io.formats.reader import read_table
from tests.helpers import pvalues, read, study_csv

GRID = pvalues(4, 90).reshape(30, 3)
TISSUES = ["liver", "B cells", "heart rate"]
FRAME = pd.DataFrame(GRID, pd.Index([f"g{i}" for i in range(30)], name="gene"), TISSUES)
NAMES = ["a 1", "b", "c", "d", "e", "f"]
SQUARE = pvalues(5, 36).reshape(6, 6)
UPPER = np.triu(np.ones((6, 6), dtype=bool), 1)
SYMMETRIC = np.where(UPPER, SQUARE, SQUARE.T) * ~np.eye(6, dtype=bool)


def matrix(text, **options):
    return read(text, all_columns=True, **options)


def codes(reading):
    return [(notice.code, notice.severity) for notice in reading.stream.notices]


def test_cells_are_read_row_by_row_without_the_annotations():
    rng = np.random.default_rng(0)
    annotated = FRAME.assign(
        chr=1,
        pos=range(30),
        MAF=rng.uniform(0, 0.5, 30),
        unnamed=rng.uniform(0.4, 0.6, 30),
        logFC=rng.normal(size=30),
        coding=[0, 1] * 15,
        padj=GRID[:, 0],
        family="kinase",
    )
    reading = matrix(annotated.to_csv())
    assert reading.stream.values.tolist() == GRID.ravel().tolist()
    assert reading.stream.ids()[:4].to_pylist() == [*(f"g0:{t}" for t in TISSUES), "g1:liver"]
    fifth = reading.table.preview(reading.stream.rows[4:5] - 1).iloc[0]
    assert fifth[["row", "column", "pos"]].tolist() == ["g1", "B cells", "1"]
    assert codes(reading) == [("columns-left-out", "note")]
    assert '"chr", "pos", "MAF", "unnamed"' in reading.stream.notices[0].message


def test_columns_named_as_pvalues_are_the_matrix():
    frame = FRAME.add_suffix("_p").assign(x=GRID[:, 0], srm_p=GRID[:, 1], liver_padj=GRID[:, 2])
    frame["liver p (shown)"] = GRID[:, 0].round(3)
    assert matrix(frame.to_csv()).stream.values.tolist() == GRID.ravel().tolist()
    lettered = pd.DataFrame(GRID.reshape(5, 18), columns=list("ABCDEFGHIJKLMNOPQR"))
    assert matrix(lettered.to_csv()).stream.values.tolist() == GRID.ravel().tolist()


@pytest.mark.parametrize("separator", ",\t;")
@pytest.mark.parametrize("column", [0, 2])
def test_an_empty_cell_is_skipped(separator, column):
    frame = FRAME.set_axis(["liver", "lung", "skin"], axis=1)
    frame.iloc[1, column] = np.nan
    stream = matrix(frame.to_csv(sep=separator)).stream
    assert stream.values.tolist() == np.delete(GRID.ravel(), 3 + column).tolist()
    assert stream.n_skipped == 1


def test_other_kinds():
    logs = -np.log10(FRAME)
    for reading in (
        matrix(logs.to_csv(), kind="neglog10"),
        matrix(logs.add_prefix("log10p_").to_csv()),
        matrix((1 - FRAME).to_parquet(), kind="one-minus-p"),
    ):
        assert reading.stream.values == pytest.approx(GRID.ravel())
    with pytest.raises(InputError, match="kind"):
        matrix(logs.to_csv())


def test_a_column_that_does_not_fit_is_a_doubt():
    reading = matrix(FRAME.assign(lung=2 * GRID[:, 0]).to_csv())
    assert codes(reading) == [("columns-left-out", "caution")]
    assert reading.stream.notices[0].condition == 'the columns left out ("lung") hold no tests'


def test_limits_and_bad_cells():
    text = "id,s1,x,s2,y\na,>,0.05,=,0.2\nb,=,0.3,>,0.1\nc,<,0.001,=,ns\nd,=,0.4,=,0.5"
    assert matrix(text).stream.values.tolist() == [1, 0.2, 0.3, 1, 0.001, 1, 0.4, 0.5]
    with pytest.raises(InputError, match=r'Row 4 \(line 5 of the file\), column "x": "1.4"'):
        matrix(text.replace("0.4", "1.4"))
    with pytest.raises(InputError, match="not both"):
        matrix(text, column="x")


def labelled(grid):
    return pd.DataFrame(grid, NAMES, NAMES)


@pytest.mark.parametrize(
    "text",
    [
        labelled(SYMMETRIC).to_csv(),
        labelled(SYMMETRIC + np.eye(6)).to_csv(sep="\t", index_label=False),
        labelled(SYMMETRIC).rename(columns={"a 1": "a.1"}).iloc[:, ::-1].to_csv(),
        labelled(SYMMETRIC).to_csv(index=False),
        labelled(SYMMETRIC).to_csv(index=False, header=False),
        labelled(np.where(UPPER.T, np.nan, SYMMETRIC)).to_csv(),
        labelled(np.where(UPPER.T, np.nan, SYMMETRIC)).to_csv(index=False),
        labelled(np.where(UPPER, np.nan, SYMMETRIC)).to_csv(),
        labelled(np.where(UPPER.T, SYMMETRIC, np.nan)).iloc[1:, :-1].to_csv(na_rep="-"),
        labelled(np.where(UPPER, np.minimum(15 * SYMMETRIC, 1), SYMMETRIC)).to_csv(),
    ],
    ids=range(10),
)
def test_each_pair_counts_once(text):
    reading = matrix(text)
    assert sorted(reading.stream.values) == sorted(SQUARE[UPPER])
    assert (reading.stream.n_skipped, codes(reading)) == (0, [("symmetric", "note")])


def test_a_square_matrix_need_not_be_symmetric():
    assert len(matrix(labelled(SQUARE).to_csv()).stream) == 36
    assert len(matrix(labelled(SQUARE * ~np.eye(6, dtype=bool)).to_csv()).stream) == 30


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("options", [{}, {"order_by": "day"}, {"id_column": ""}, {"shuffle": 1}])
def test_the_options_and_the_plan_give_the_same_reading(index, options, tmp_path):
    text = FRAME.assign(day=range(30, 0, -1)).to_csv(index=index)
    first = matrix(text, **options)
    again = read(text, **asdict(first.options))
    assert (again.options, again.stream.ids()) == (first.options, first.stream.ids())
    (file := tmp_path / "matrix.csv").write_text(text)
    plan = analyze_file(file, all_columns=True, **options).plan()
    assert analyze_file(file, plan=plan).continuation.problems == ()


def test_rows_and_columns_are_groups(seqe, tmp_path):
    FRAME.to_csv(tmp_path / "matrix.csv")
    for column, groups in (("row", FRAME.index), ("column", TISSUES)):
        run = seqe("explore", "matrix.csv", "--all-columns", "--group-by", column, "--json")
        assert all(f'"{group}' in run.out for group in groups)


def test_what_is_seen_as_a_matrix():
    assert is_matrix(read_table(FRAME.to_csv().encode()))
    assert not is_matrix(read_table(study_csv(50)))
    assert not is_matrix(read_table(b"id,p,padj,srm_p\na,0.1,0.2,0.3"))
