"""What a table shows about its study when no known program wrote it."""

from pathlib import Path

import pytest

from seqe_core.io.extract.reading import extract_stream
from seqe_core.io.formats.reader import read_table
from seqe_core.io.options import ReadOptions
from tests.io.layouts.tables import EFFECTS, LABELS, PVALUES, facts_of

DATES = [f"2024-{1 + i // 20:02}-{1 + i % 20:02}" for i in range(40)]
LOG = {"experiment_id": LABELS, "start_date": DATES, "lift": EFFECTS, "p": PVALUES}


@pytest.mark.parametrize(
    ("columns", "description"),
    [
        ({"log2FC": EFFECTS}, "a table of fold changes"),
        ({"Fold change (KO/WT)": abs(EFFECTS)}, "a table of fold changes"),
        ({"log2.fold.change_day3": EFFECTS}, "a table of fold changes"),
        ({"marker": [f"rs{i}" for i in range(40)]}, "a table of genetic variants"),
        ({"site": [f"chr2:{i}000_A_G" for i in range(40)]}, "a table of genomic positions"),
        ({"Chr": "X", "Position": range(40)}, "a table of genomic positions"),
    ],
)
def test_features_of_one_experiment_make_a_finished_table(columns, description):
    facts = facts_of({**columns, "p": PVALUES})
    assert (facts.description, facts.program) == (description, None)
    assert facts.finished and facts.shares_samples and not facts.separate_experiments


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"gene": LABELS, "effect": EFFECTS},
        {"id": LABELS, "date": DATES},
        {"position": range(40)},
        {"time": [f"{i % 24}:30" for i in range(40)]},
        {"FC": "Arsenal"},
        {"catalog_fcst": EFFECTS},
        LOG,
        {**LOG, "fold_change": EFFECTS},
    ],
    ids=list,
)
def test_everything_else_stays_a_stream(columns):
    facts = facts_of({**columns, "p": PVALUES})
    assert not facts.finished and not facts.shares_samples


@pytest.mark.parametrize("name", ["ab-tests", "knockout-screen", "rare-signals", "recovery"])
def test_the_bundled_examples_stay_streams(name):
    table = read_table((Path(__file__).parents[3] / "data" / f"{name}.csv").read_bytes())
    facts = extract_stream(table, ReadOptions()).stream.facts
    assert not facts.finished and not facts.shares_samples and facts.total is None
    assert facts.separate_experiments == (name == "ab-tests")


def test_a_matrix_is_finished():
    facts = facts_of({"id": LABELS, "p_a": PVALUES, "p_b": PVALUES[::-1]}, all_columns=True)
    assert facts.finished and facts.shares_samples


@pytest.mark.parametrize(
    ("changes", "is_separate"),
    [
        ({}, True),
        ({"experiment_id": [*LABELS[1:], LABELS[1]]}, False),
        ({"start_date": "2024-01-01"}, False),
        ({"metric": "clicks"}, False),
        ({"gene": LABELS}, False),
        ({"Symbol": LABELS}, False),
        ({"log2FC": EFFECTS}, False),
        ({"shared_control": "A"}, False),
    ],
)
def test_separate_experiments_must_be_plain_to_see(changes, is_separate):
    assert facts_of({**LOG, **changes}).separate_experiments is is_separate


@pytest.mark.parametrize(
    ("name", "cells", "is_offered"),
    [
        ("Created at", DATES, True),
        ("date", [f"{1 + i % 28}/3/2024" for i in range(40)], True),
        ("date", [f"{1 + i % 12}/3/2024" for i in range(40)], False),
        ("date", ["", *DATES[1:]], False),
        ("date", ["unknown", *DATES[1:]], False),
        ("date", [f"{1 + i % 28}-Oct" for i in range(40)], False),
        ("end_date", DATES, False),
        ("day", range(40), False),
    ],
)
def test_only_dates_that_can_order_every_row_are_offered(name, cells, is_offered):
    assert facts_of({name: cells, "p": PVALUES}).date_column == (name if is_offered else None)


def test_symbols_name_the_rows_unless_they_are_the_ids():
    columns = {"probe_id": range(40), "SYMBOL": LABELS, "p": PVALUES}
    assert facts_of(columns).name_column == "SYMBOL"
    assert facts_of(columns, id_column="SYMBOL").name_column is None
