"""Synthetic files of the kinds that are easily misread, through the command."""

import pandas as pd
import pytest

from tests.helpers import FIXTURES

FOLDER = FIXTURES / "misread"
# File, flags, number of tests, sum of the right p-values, and the reader's warnings.
READINGS = [
    ("log_base_unstated.csv", "--kind negln", 400, 202.6858, []),
    ("log10_name_holds_ln.csv", "", 400, 202.6858, []),
    ("log10_name_holds_ln.csv", "--column=-log10(p)", 400, 202.6858, ["scale-corrected"]),
    ("ln_under_plain_name.tsv", "--kind ln", 200, 60.1704, []),
    ("significance_is_one_minus_p.csv", "--kind one-minus-p", 200, 133.711, []),
    ("separate_sign_column.csv", "", 60, 25.13, []),
    ("ns_suffix.csv", "", 200, 71.8618, []),
    ("backslash_quotes.csv", "", 30, 16.0308, []),
    ("constant_rival_column.tsv", "", 60, 16.4317, []),
    ("matrix.csv", "--all-columns", 239, 78.5446, []),
    ("z_scores_only.csv", "--kind z", 60, 15.7887, []),
    ("results.jsonl", "", 60, 25.2755, []),
    ("hidden_first_sheet.xlsx", "", 300, 114.0183, []),
    ("strict_ooxml.xlsx", "", 300, 114.0183, []),
    ("empty_fill_style.xlsx", "", 300, 114.0183, []),
]
REFUSALS = {
    "ln_under_plain_name.tsv": "natural logs, ln p (--kind ln)",
    "significance_is_one_minus_p.csv": "1 − p (--kind one-minus-p)",
    "posterior_probabilities.csv": "posterior probability, and no name says p-value",
    "empty_p_beside_check_p.csv": 'The column "pValue" is empty',
    "matrix.csv": "--all-columns",
    "z_scores_only.csv": "z-scores (--kind z)",
    "cut_short.bgz": "end marker is missing",
    "uncomputed_formulas.xlsx": "100 formulas without a saved value",
}
_OF_THE_READER = {"log-base", "scale-corrected", "adjusted", "column-guessed", "invalid-rows"}


def run(seqe, name, *flags):
    summary = seqe("analyze", FOLDER / name, *flags, "--json", "--out", "out.csv").json
    return pd.read_csv("out.csv"), [w for w in summary["warnings"] if w["code"] in _OF_THE_READER]


@pytest.mark.parametrize(("name", "flags", "n", "total", "codes"), READINGS)
def test_the_right_values(seqe, name, flags, n, total, codes):
    tests, warnings = run(seqe, name, *flags.split())
    assert (len(tests), [warning["code"] for warning in warnings]) == (n, codes)
    assert tests["pvalue"].sum() == pytest.approx(total, abs=1e-4)


@pytest.mark.parametrize(("name", "words"), REFUSALS.items())
def test_refusals_name_the_cause_and_never_suggest_skipping(seqe, name, words):
    refused = seqe("analyze", FOLDER / name)
    assert refused.status == 2
    assert words in refused.err
    assert "skip" not in refused.err


@pytest.mark.parametrize(
    ("name", "code"), [("log_base_unstated.csv", "log-base"), ("tukey_adjusted.csv", "adjusted")]
)
def test_doubts_are_cautions(seqe, name, code):
    assert [(w["code"], w["severity"]) for w in run(seqe, name)[1]] == [(code, "caution")]


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("ordered_months.parquet", "when"),
        ("durations.xlsx", "elapsed"),
        ("merged_order_cells.xlsx", "batch"),
    ],
)
def test_these_orders_are_the_files_own(seqe, name, column):
    assert run(seqe, name, "--order-by", column)[0]["row"].tolist() == list(range(1, 301))


def test_string_views(seqe):
    assert run(seqe, "string_view.parquet")[0]["id"].tolist() == [f"g{i}" for i in range(100)]
