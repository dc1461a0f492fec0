"""Which readings fit a table, in which order, and the reasons that users are given."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from seqe_core import InputError, ReadOptions, analyze_file
from seqe_core.io.formats.reader import read_table
from seqe_core.io.identify.ranking import Form, rank_readings
from seqe_core.present.file_account import design_rows
from tests.study_design.test_invariants import COLUMNS, N

COMPUTED = {
    "asos_looks.csv.gz": "ab",
    "upworthy_counts.csv.gz": "ab",
    "golub.csv.gz": "measurements",
    "estimate_and_se.csv": "estimate",
    "regression_stars.csv": "estimate",
    "t_only_null.csv": "t",
    "factor_sheet.csv": "t",
    "factor_zoo.csv.gz": "t",
}


def test_only_files_without_pvalues_have_their_tests_computed(shared):
    found = {}
    for folder in ("real", "files", "layouts", "faults", "reference"):
        for file in (shared / folder).iterdir():
            with suppress(InputError):
                table = read_table(file.read_bytes())
                found[file.name] = rank_readings(table, ReadOptions(), auto=True)[0].form.kind
    assert {name: kind for name, kind in found.items() if kind} == COMPUTED


COUNTS = ["control users", "control won", "variant users", "variant won"]
OTHER_COLUMNS = {
    "unnamed": {"x1": COLUMNS["p"][0]},
    "unrelated": {"x1": np.random.default_rng(2).random(N)},
    "text": {"outcome": [f"1.2 (P={p:.3g})" for p in COLUMNS["p"][0]]},
    "samples": {
        f"{group}_{n}": np.random.default_rng([n, len(group)]).normal(8, 1, N)
        for group in ("wt", "drug")
        for n in (1, 2, 3)
    },
    "DESeq2": {"baseMean": 5.0, "log2FoldChange": 1.0, "lfcSE": 0.3, "pvalue": COLUMNS["p"][0]},
}


def table_with(*parts):
    named = [OTHER_COLUMNS.get(each) or {COLUMNS[each][1][0]: COLUMNS[each][0]} for each in parts]
    return pd.DataFrame({name: cells for each in named for name, cells in each.items()})


@pytest.mark.parametrize(
    ("parts", "forms"),
    [
        (["p", *COUNTS, "effect", "error", "t"], "COLUMN ARMS ESTIMATES STATISTICS"),
        (["t", "error", "effect", *COUNTS], "ARMS ESTIMATES STATISTICS"),
        (["t", "error", "effect"], "ESTIMATES STATISTICS"),
        (["unnamed", "effect", "error"], "COLUMN ESTIMATES"),
        (["unrelated", "effect", "error"], "ESTIMATES"),
        (["text", "effect", "error"], "ESTIMATES"),
        (["id", "samples"], "MEASUREMENTS"),
        (["id", "samples", "p"], "COLUMN"),
        (["DESeq2"], "COLUMN"),
    ],
)
def test_readings_are_ranked_as_the_manual_says(parts, forms):
    table = read_table(table_with(*parts).to_csv(index=False).encode())
    ranked = rank_readings(table, ReadOptions(), auto=True)
    assert [each.form for each in ranked] == [Form[name] for name in forms.split()]


def results_row(table, **options):
    row = design_rows(analyze_file(table, auto=True, **options))[0]
    assert row.label == "Results"
    return row


@pytest.mark.parametrize(
    ("parts", "words", "reason"),
    [
        (["id", "p"], 'column "p"', "Its name says that it holds the results."),
        (["id", "unnamed"], 'column "x1"', "No name shows the results, and only this column fits."),
        (["unnamed", "adjusted"], 'column "x1"', 'The column "padj" was computed from it.'),
        (["id", "text"], 'column "outcome"', "Its cells each state a p-value."),
        (["DESeq2"], 'column "pvalue"', "That is where DESeq2 output has its results."),
        (["t", "df"], "from test statistics", 'The column "t" seems to hold t statistics.'),
        (
            ["effect", "error"],
            "from estimates",
            'The columns "effect" and "se" seem to hold estimates and their standard errors.',
        ),
    ],
)
def test_the_reason_for_the_reading_is_given(parts, words, reason):
    row = results_row(table_with(*parts))
    assert (row.fact.words, row.source, row.fact.reason) == (words, "The file", reason)
    assert not row.fact.otherwise


def test_a_lower_reading_is_offered_and_there_is_a_way_back():
    table = table_with("experiment", "p of counts", *COUNTS)
    (way,) = results_row(table).fact.otherwise
    assert way.label == "Compute the tests from the A/B numbers"
    computed = results_row(table, **dict(way.changes))
    assert (computed.fact.words, computed.source) == ("from A/B numbers", "You said so")
    (back,) = computed.fact.otherwise
    assert results_row(table, **dict(way.changes) | dict(back.changes)) == results_row(table)


def test_neither_a_plan_nor_a_subset_passes_for_the_users_choice():
    table = table_with("experiment", *COUNTS).assign(team=["a", "b"] * (N // 2))
    assert results_row(table, where=["team=a"]).source == "The file"
    assert results_row(table, where=["team=a"], kind="ab").source == "You said so"
    planned = results_row(table, plan=analyze_file(table, auto=True).plan())
    assert (planned.source, planned.fact.otherwise) == ("The plan", ())
