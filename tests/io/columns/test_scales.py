"""What a column holds: checked against the rest of the file, and against its shape."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from seqe_core import InputError, analyze
from tests.helpers import pvalues, read

RNG = np.random.default_rng(3)
Z = RNG.normal(size=300) + RNG.choice([0, 0, 3, -3], 300)
SE = RNG.uniform(0.1, 2, 300)
P = 2 * stats.norm.sf(np.abs(Z))
P_OF_T = 2 * stats.t.sf(np.abs(Z), 7)


def table(columns):
    return pd.DataFrame(columns).to_csv(index=False)


def notices(reading):
    return [(notice.code, notice.severity) for notice in reading.stream.notices]


def question(text, **options):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    return caught.value


@pytest.mark.parametrize(
    ("kind", "cells", "expected"),
    [
        ("ln", ["-2.995732274", "<-6.907755279", ">-3", "ns"], [0.05, 0.001, 1, 1]),
        ("negln", ["2.995732274", ">6.907755279", "<3", "inf"], [0.05, 0.001, 1, 0]),
        ("one-minus-p", ["95%", ">99%", "<90%", "n.s."], [0.05, 0.01, 1, 1]),
        ("one-minus-p", ["95", "99.9", "0.5", "0"], [0.05, 0.001, 0.995, 1]),
        ("z", ["-1.959963985", ">2.575829304", "<-2.575829304"], [0.05, 0.01, 0.01]),
        ("z", ["<1.96", ">-1.96", "0"], [1, 1, 1]),
    ],
)
def test_kinds_and_their_limits(kind, cells, expected):
    assert read("\n".join(["x", *cells]), kind=kind).stream.values == pytest.approx(expected)


def test_precision():
    values = [0.95, 0.9, 0.999, 1 - 2.0**-53]
    assert analyze(values, kind="one-minus-p").stream.values.tolist() == [0.05, 0.1, 0.001, 2**-53]
    assert analyze([-30], kind="z").stream.values[0] == pytest.approx(9.8134e-198, 1e-4, abs=0)


WITNESSES = {
    "raw": ({"pvalue": P}, P),
    "rounded raw": ({"P": [f"{p:.1e}" for p in P]}, P),
    "unnamed raw": ({"x": P}, P),
    "z": ({"zscore": Z.round(2)}, P),
    "one-sided z": ({"z": Z}, stats.norm.sf(Z)),
    "t": ({"t": Z}, P_OF_T),
    "chi-square": ({"CHISQ": Z**2}, stats.chi2.sf(Z**2, 3)),
    "effect": ({"Estimate": (Z * SE).round(3), "Std. Error": SE.round(3)}, P),
    "odds ratio": ({"OR": np.exp(Z * SE), "SE": SE}, P),
}


@pytest.mark.parametrize("witness", WITNESSES)
@pytest.mark.parametrize("name", ["-log(p)", "logP", "neg_log10_p"])
@pytest.mark.parametrize("log", [np.log, np.log10])
def test_other_columns_show_the_base(witness, name, log):
    others, truth = WITNESSES[witness]
    reading = read(table({**others, name: log(truth) * (1 if name == "logP" else -1)}), column=name)
    assert reading.stream.values == pytest.approx(truth)
    misnamed = "10" in name and log is np.log
    assert notices(reading) == ([("scale-corrected", "note")] if misnamed else [])


def test_a_raw_column_is_taken_over_its_own_logarithm_unless_rounded_to_zero():
    assert read(table({"-log10(p)": -np.log2(P), "p": P})).stream.column == "p"
    reading = read(table({"-log(p)": -np.log(P), "p": P.round(3)}))
    assert reading.stream.values == pytest.approx(P)
    assert question(table({"-log(p)": -np.log(P), "p": P[::-1]})).options == ("p", "-log(p)")


def test_known_layouts():
    homer = {"Motif Name": "m", "Consensus": "ACGT", "Log P-value": np.log(P)}
    powers = [f"1e{np.ceil(np.log10(p)):.0f}" for p in P]
    metal = {"MarkerName": "rs", "Allele1": "a", "log(P)": np.log10(P), "Direction": "+-"}
    for reading in (
        read(table(homer)),
        read(table({"P-value": powers, "Log P-value": np.log(P)}), column="Log P-value"),
        read(table(metal)),
    ):
        assert (reading.stream.values, notices(reading)) == (pytest.approx(P), [])


def test_an_unchecked_base_stays_a_doubt_until_it_is_stated():
    text = table({"z": Z[::-1], "-log p": -np.log(P)})
    reading = read(text)
    (doubt,) = reading.stream.notices
    assert reading.stream.values == pytest.approx(P ** np.log(10))
    assert doubt.condition == 'the column "-log p" holds base-10 logarithms'
    assert [(way.label, dict(way.changes)) for way in doubt.remedies] == [
        ("They are natural logs, −ln p", {"kind": "negln"}),
        ("They are −log10 p", {"kind": "neglog10"}),
    ]
    assert read(text, **asdict(reading.options)).stream.notices == (doubt,)
    assert notices(read(text, kind="neglog10")) == []


def test_a_stated_kind_is_not_silently_wrong():
    logs = {"LOG10P": -np.log(P)}
    for columns, kind, severity, right in [
        ({"p": P, **logs}, "neglog10", "void", "negln"),
        ({"z": Z, **logs}, "neglog10", "caution", "negln"),
        ({"z": Z, "p": 1 - P}, "p", "caution", "one-minus-p"),
    ]:
        reading = read(table(columns), kind=kind)
        assert notices(reading) == [("scale-contradicted", severity)]
        assert reading.stream.notices[0].remedies[0].changes == (("kind", right),)
    assert notices(read(table({"t": Z}), kind="z")) == [("t-as-z", "caution")]
    assert "other than log10" in str(question(table({"z": Z, "logp": np.log2(P)})))


@pytest.mark.parametrize(
    ("columns", "kinds"),
    [
        ({"P": np.log(P), "FDR": stats.false_discovery_control(P)}, ("ln", "log10")),
        ({"pval": np.log10(P), "beta": Z * SE, "se": SE}, ("log10",)),
        ({"p_value": -np.log10(P)}, ("neglog10", "negln")),
        ({"-log10(p)": np.log10(P)}, ("ln", "log10")),
        ({"pvalue": Z}, ("z",)),
        ({"x": Z}, ("z",)),
        ({"MAF": SE / 4, "Z_STAT": Z}, ("z",)),
        ({"p_value": 1 - P, "z": Z}, ("one-minus-p", "p")),
        ({"rate": SE / 4, "Confidence": 1 - P}, ("one-minus-p", "p")),
        ({"Confidence (%)": 100 * (1 - P)}, ("one-minus-p",)),
        ({"Statistical significance": 1 - P}, ("one-minus-p", "p")),
        ({"significance": 1 - P}, ("one-minus-p", "p")),
        ({"1 - p": 1 - P}, ("one-minus-p", "p")),
        ({"x": 1 - P}, ("one-minus-p", "p")),
    ],
    ids=lambda value: ",".join(value),
)
def test_the_kind_is_asked_for_and_an_answer_reads_right(columns, kinds):
    text = table(columns)
    for options in ({}, {"skip_invalid": True}):
        error = question(text, **options)
        assert (error.setting, error.options) == ("kind", kinds)
    assert f"(--kind {kinds[0]})" in str(error)
    assert any(read(text, kind=kind).stream.values == pytest.approx(P) for kind in kinds)


def test_significance_may_be_p():
    assert notices(read(table({"Significance": P}))) == []
    assert notices(read(table({"t": Z[:15], "Significance": P_OF_T[:15]}))) == []
    assert notices(read("Significance\n0.3\n0.96")) == [("maybe-inverted", "caution")]


BOTH_ENDS = RNG.beta(0.2, 0.3, 300)


@pytest.mark.parametrize(
    "columns",
    [
        *({name: BOTH_ENDS} for name in ("score", "prob")),
        *({name: P} for name in ("PIP", "PP.H4.abf", "P(B > A)", "p_best", "chanceToBeatControl")),
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_probabilities_are_refused(columns):
    assert "no name says p-value" in str(question(table({"id": "a", **columns})))


def test_shapes_under_a_name_that_says_p():
    assert notices(read(table({"pvalue": BOTH_ENDS}))) == []
    assert notices(read(table({"pvalue": 1 - P}))) == [("top-heavy", "note")]
    assert notices(read(table({"x": BOTH_ENDS}), column="x")) == [("maybe-inverted", "caution")]


@pytest.mark.parametrize("n", [10, 100, pytest.param(3000, marks=pytest.mark.slow)])
def test_honest_pvalues_raise_no_doubt(n):
    for seed in range(40):
        values = pvalues(seed, n, share=0.1 * (seed % 4))
        assert notices(read(table({"x": values}))) == []
        assert notices(read(table({"z": stats.norm.isf(values), "p": values}))) == []


def test_a_statistic_confirms_a_guessed_column():
    assert notices(read(table({"z": Z, "result": P}))) == []


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"p_value": None, "sample_ratio_p": P}, '"p_value" is empty'),
        ({"P": "NA", "HWE_P": P}, '"P" is empty'),
        ({"p": None, "guard_pval": P}, '"p" is empty'),
        ({"wald_p": None, "shapiro_p": P}, '"wald_p" is empty'),
        ({"pvalue": None, "padj": P}, '"pvalue" is empty'),
        ({"beta": Z, "se": SE / 3}, "No column looks like"),
        ({"srm_pvalue": P}, "seem to check the sample ratio"),
        ({"pvalue": 0, "srm_p": P}, "Several columns"),
        ({"pval": np.log(P), "het_p": P}, "Several columns"),
    ],
)
def test_a_side_test_does_not_stand_in_for_the_result(columns, words):
    assert words in str(question(table(columns)))


def test_a_lone_side_test_is_a_doubt():
    assert notices(read(table({"P_HWE": P}))) == [("side-test", "caution")]


@pytest.mark.parametrize(
    "name",
    ["ptukey", "p (Tukey HSD)", "p_scheffe", "Dunnett p-value", "p Games-Howell", "pholm", "p_BY"],
)
def test_post_hoc_corrections_are_adjusted(name):
    assert notices(read(table({name: P}))) == [("adjusted", "caution")]
    (doubt,) = read(table({name: P, "p": P}), column=name).stream.notices
    assert doubt.remedies[0].changes == (("column", "p"),)


SIGNS, LIMITS, MEANT = ["=", ">", "<", "="], [0.013, 0.05, 0.001, 0.2], [0.013, 1, 0.001, 0.2]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"op": SIGNS, "p": LIMITS}, MEANT),
        ({"p": LIMITS, "relation": ["", "≥", "≤", ""], "n": 20}, MEANT),
        ({"p_operator": ["eq", "gt", "lt", "eq"], "n": 20, "p": LIMITS}, MEANT),
        ({"test_comp": SIGNS[::-1], "test_value": 2.5, "p_comp": SIGNS, "p": LIMITS}, MEANT),
        ({"sign": ["ns", "<", "ns"], "p": 0.05}, [1, 0.05, 1]),
        ({"p": [0.125, 0.125, 0.0123], "rel": [">", ">", "="]}, [1, 1, 0.0123]),
        ({"test_comp": SIGNS, "test_value": 2.5, "p": LIMITS}, LIMITS),
        ({"alternative": SIGNS, "p": LIMITS}, LIMITS),
        ({"sign": SIGNS, "reported_p": LIMITS, "p": LIMITS}, LIMITS),
        ({"A vs B": ["<", ">"], "p": [0.0123, 0.456]}, [0.0123, 0.456]),
    ],
)
def test_a_column_of_signs(columns, expected):
    assert read(table(columns), column="p").stream.values.tolist() == expected


@pytest.mark.parametrize("separator", [", ", "; ", " | ", " , ", " "])
def test_signs_among_padded_separators(separator):
    stream = read("id,sign,p\na,>,0.05\nb,=,0.01\nc,<,0.001".replace(",", separator)).stream
    assert (stream.values.tolist(), stream.ids().to_pylist()) == ([1, 0.01, 0.001], list("abc"))


@pytest.mark.parametrize(
    "cell",
    ["0.2ns", "0.2 n.s.", "0,2 (NS)", "ns (0.2)", "0.2^ns^", "0.2†", "0.2 (**)", "20% ns", "0.2 ."],
)
def test_marks_of_significance(cell):
    assert read(f"id\tp\na\t{cell}\nb\t0.01*").stream.values.tolist() == [0.2, 0.01]


@pytest.mark.parametrize(
    "spell",
    [
        lambda p: f"{p:.2f} (weak)" if p > 0.05 else p,
        lambda p: "nicht signifikant" if p > 0.5 else p,
        lambda p: "x" if p > 0.05 else p,
        lambda p: "~1" if p > 0.9 else p,
        lambda p: min(2 * p, 1.9),
    ],
)
def test_the_large_pvalues_cannot_be_skipped(spell):
    text = table({"id": "a", "p": list(map(spell, P))})
    error = question(text)
    assert "mainly the large p-values" in str(error)
    assert "skip" not in str(error) and error.setting != "skip_invalid"
    assert notices(read(text, skip_invalid=True)) == [("invalid-rows", "void")]


@pytest.mark.parametrize("spell", ["{:.2f}?", "failed", "-1", "999"])
def test_rows_damaged_at_random_can(spell):
    text = table({"p": [spell.format(p) if i % 15 == 14 else p for i, p in enumerate(P)]})
    assert question(text).setting == "skip_invalid"
    (doubt,) = read(text, skip_invalid=True).stream.notices
    assert doubt.severity == "caution"
    assert doubt.condition == "having an invalid value is unrelated to a test's result"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,score\na,0.3\nb,0.1", {}),
        ("padj\n0.3", {}),
        ("day,p\n,0.1\n2,0.2", {"order_by": "day"}),
        ("id,p,note\na,0.1,x\nb,0.2,y\nc,0.3", {}),
    ],
)
def test_each_caution_has_a_condition_and_remedies_that_lift_it(text, options):
    (doubt,) = read(text, **options).stream.notices
    assert doubt.condition[0].islower() and not doubt.condition.endswith(".")
    for way in doubt.remedies:
        assert notices(read(text, **options | dict(way.changes))) == []
