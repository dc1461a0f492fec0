"""Raw p-values are found inside text, and behind an adjusted column under any name."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from seqe_core import InputError, analyze_file
from tests.helpers import FIXTURES, codes, pvalues

P = pvalues(2, 80)
_ORDER = np.argsort(P)
HOLM = np.empty(80)
HOLM[_ORDER] = np.minimum(np.maximum.accumulate(P[_ORDER] * np.arange(80, 0, -1)), 1)
ADJUSTMENTS = {
    "fdr": false_discovery_control(P),
    "p_BY": false_discovery_control(P, method="by"),
    "bonferroni": np.minimum(80 * P, 1),
    "holm": HOLM,
    "qvalue": 0.7 * false_discovery_control(P),
}


@pytest.mark.parametrize(
    ("name", "column", "n", "total"),
    [("pobs.csv", "pobs", 68, 21.973260), ("p_in_text.csv", "cohort", 120, 50.736318)],
)
def test_the_ordinary_files(name, column, n, total):
    for options in ({}, {"auto": True}, {"column": column}):
        study = analyze_file(FIXTURES / "ordinary" / name, **options)
        assert (study.stream.column, len(study.stream)) == (column, n)
        assert study.stream.values.sum() == pytest.approx(total, abs=1e-6)
        assert not codes(study) - {"same-samples"}
        assert (
            analyze_file(FIXTURES / "ordinary" / name, plan=study.plan()).claim() == study.claim()
        )


@pytest.mark.parametrize("adjusted", ADJUSTMENTS)
def test_the_source_of_an_adjusted_column_is_the_raw_one(adjusted):
    # The score ranks the rows alike, but no adjustment of it gives the column.
    table = pd.DataFrame({"score": P**3, "wert": P, adjusted: ADJUSTMENTS[adjusted]})
    study = analyze_file(table, auto=True)
    assert (study.stream.column, study.verdict) == ("wert", "holds")
    warnings = analyze_file(table, auto=True, column=adjusted).warnings
    (doubt,) = (notice for notice in warnings if notice.code == "adjusted")
    assert dict(doubt.remedies[0].changes) == {"column": "wert"}


def test_an_adjusted_column_without_its_source_is_read_with_a_doubt():
    fdr = ADJUSTMENTS["fdr"]
    table = pd.DataFrame({"x": pvalues(5, 80), "copy": fdr, "rank": P**2 / 3, "fdr": fdr})
    study = analyze_file(table, auto=True)
    assert (study.stream.column, "adjusted" in codes(study)) == ("fdr", True)


@pytest.mark.parametrize(
    "pattern",
    ["t(18) = 2.1, p = {}", "HR 1.2 [1.0, 1.4]; P={}", "0.3 (p-value: {})", "F=3.1, p={}, η²=.2"],
)
def test_p_values_inside_text(pattern):
    table = pd.DataFrame({"gap": 3, "result": [pattern.format(f"{p:.8g}") for p in P]})
    assert analyze_file(table).stream.values == pytest.approx(P, rel=1e-7)


def test_limits_gaps_and_doubles_inside_text():
    cells = ["r=.5, p<.001", "r=.1, p > 0,05", "", "b=2, P=3×10^-5", "b=1, p=.4"]
    values = analyze_file(pd.DataFrame({"result": cells})).stream.values
    assert values.tolist() == [0.001, 1, 3e-5, 0.4]
    with pytest.raises(InputError, match=r"Row 6.*is not a number"):
        analyze_file(pd.DataFrame({"result": [*cells, "b=1, p=.01; b=2, p=.7"]}))


def test_adjusted_text_is_doubted_and_two_texts_are_a_question():
    adjusted = [f"d=0.2, adj. p={p}" for p in P]
    assert "adjusted" in codes(analyze_file(pd.DataFrame({"result": adjusted})))
    with pytest.raises(InputError) as asked:
        analyze_file(pd.DataFrame({name: [f"d=1, p={p}" for p in P] for name in ("men", "women")}))
    assert asked.value.options == ("men", "women")


def test_a_named_column_beats_a_remark():
    table = pd.DataFrame({"note": "balance was fine (p=0.5)", "pvalue": P})
    assert analyze_file(table).stream.column == "pvalue"


def test_p_values_are_not_turned_round_without_a_doubt(shared):
    file = shared / "files" / "mageck_gene_summary.txt"
    top_heavy = analyze_file(file, auto=True, column="pos|p-value")
    assert not any("kind" in dict(way.changes) for n in top_heavy.warnings for way in n.remedies)
    turned = analyze_file(file, auto=True, column="pos|p-value", kind="one-minus-p")
    assert 'the column "pos|p-value" holds values of 1 − p' in " ".join(turned.judgement.conditions)
