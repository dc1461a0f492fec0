"""Reading a matrix of p-values with `all_columns`."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from seqe_core import InputError, analyze_file
from seqe_core.io.columns.matrix_columns import is_matrix
from seqe_core.io.extract.other_columns import with_other_columns
from seqe_core.io.formats.reader import read_table
from tests.helpers import FIXTURES, pvalues, read, study_csv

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


MARKERS = pd.read_csv(FIXTURES / "faults" / "markers_wide.csv.gz")


@pytest.mark.parametrize(
    "header",
    [
        list(MARKERS),
        [f"{sort}.{k}" for k in "123" for sort in ("gene", "logFC", "P", "FDR")],
        [f"{group} {sort}" for group in ("T", "NK T", "B") for sort in ("id", "x", "p", "padj")],
        ["gene", "score", "pvalue", "padj"] * 3,
        [name for k in "abc" for name in (f"{k}{k} genes", k, f"p-value {k * 3}", f"{k} FDR")],
    ],
    ids=lambda header: header[0],
)
@pytest.mark.parametrize("index", [False, True])
def test_each_column_of_pvalues_has_its_own_names(header, index):
    text = MARKERS.set_axis(header, axis=1).to_csv(index=index)
    names, values = (MARKERS.filter(regex=f"{sort}$").to_numpy() for sort in ("names", "pvals"))
    reading = matrix(text)
    assert [test.split(":")[0] for test in reading.stream.ids().to_pylist()] == list(names.ravel())
    assert reading.stream.values.tolist() == values.ravel().tolist()
    assert "repeated-tests" not in dict(codes(reading))
    assert read(text, **asdict(reading.options)).stream.ids() == reading.stream.ids()
    second = read(text, column=reading.table.value_columns[1])
    assert second.stream.ids().to_pylist() == list(names[:, 1])


def test_each_column_of_pvalues_has_its_own_effects():
    text = MARKERS.rename(columns=lambda name: name.replace("scores", "logFC")).to_csv(index=False)
    effects = MARKERS.filter(like="scores").to_numpy()
    for options, expected in [
        ({"all_columns": True}, effects),
        ({"column": "c2_pvals"}, effects[:, 2]),
    ]:
        stream = with_other_columns(read(text, **options)).stream
        assert stream.context.effects(stream.rows).values.tolist() == expected.ravel().tolist()


def test_a_shared_id_beats_text_that_each_column_has():
    frame = FRAME.add_suffix("_p")
    for tissue in TISSUES:
        frame[f"{tissue}_best"] = [f"{tissue}{i}" for i in range(30)]
    assert matrix(frame.to_csv()).stream.ids()[1].as_py() == "g0:B cells_p"


GEMMA = pd.read_csv(FIXTURES / "faults" / "gemma_lmm4.txt.gz", sep="\t")
THREE_TESTS = GEMMA[["rs", "p_wald", "p_lrt", "p_score"]]


@pytest.mark.parametrize("header", [("pA", "pB", "pC"), ("first", "second", "third")])
def test_three_tests_of_one_hypothesis_are_no_matrix(header):
    text = THREE_TESTS.set_axis(["marker", *header], axis=1).to_csv(index=False)
    with pytest.raises(InputError, match="They seem to test the same hypotheses") as caught:
        read(text)
    assert "--all-columns" not in str(caught.value)
    with pytest.raises(InputError, match="would count several times"):
        matrix(text)


def test_columns_named_after_methods_are_a_doubt_as_a_matrix():
    text = FRAME.set_axis(["p_ttest", "p_wilcoxon", "p_perm"], axis=1).to_csv()
    assert not is_matrix(read_table(text.encode()))
    assert codes(matrix(text)) == [("repeated-tests", "caution")]


def test_tissues_that_share_their_real_effects_are_a_matrix():
    rng = np.random.default_rng(6)
    z = rng.normal(size=(300, 3)) + rng.choice([0, 6], (300, 1))
    text = pd.DataFrame(2 * ndtr(-np.abs(z)), columns=TISSUES).to_csv()
    assert is_matrix(read_table(text.encode())) and codes(matrix(text)) == []


def test_numbered_columns_go_on_past_nine():
    frame = pd.DataFrame(pvalues(7, 360).reshape(30, 12), columns=[f"p{k + 1}" for k in range(12)])
    assert len(matrix(frame.to_csv()).stream) == 360


@pytest.mark.parametrize("n_rows", [30, 1500])
def test_permutation_pvalues_that_are_mostly_one(n_rows):
    rng = np.random.default_rng(8)
    shape = n_rows, 12
    between = rng.beta(0.3, 0.3, shape).round(3)
    grid = np.choose(rng.choice(3, shape, p=[0.95, 0.03, 0.02]), [1.0, 0.0, between])
    reading = matrix(pd.DataFrame(grid, columns=[f"A|B{k}" for k in range(12)]).to_csv())
    assert (reading.stream.values.tolist(), codes(reading)) == (grid.ravel().tolist(), [])


@pytest.mark.parametrize("between", [["up", "down"] * 15, [f"about {i}" for i in range(30)]])
def test_text_between_two_columns_does_not_name_the_second(between):
    frame = FRAME.iloc[:, :2].set_axis(["p liver", "p lung"], axis=1)
    frame.insert(1, "remark", between)
    assert matrix(frame.to_csv()).stream.ids()[1].as_py() == "g0:p lung"
    assert read(frame.to_csv(), column="p lung").options.id_column == "gene"
