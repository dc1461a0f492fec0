"""Tests from t statistics, estimates, intervals and regression tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from seqe_core import InputError, analyze_file
from tests.helpers import FIXTURES

RNG = np.random.default_rng(3)
SE = RNG.uniform(0.1, 0.3, 60)
Z = RNG.normal(np.arange(60) % 3 // 2 * 4)
LIMITS = SE[:, None] * (Z[:, None] + [-1.959964, 1.959964])
LOWER, UPPER = LIMITS.T
NAMES = [f"x{number}" for number in range(60)]


def pvalues(table, **options):
    study = analyze_file(pd.DataFrame(table), auto=True, **options)
    return study.table.sort_values("row")["pvalue"].to_numpy()


def codes(study):
    return [notice.code for notice in study.judgement.doubts]


@pytest.mark.parametrize(
    "table",
    [
        {"estimate": Z * SE, "std.error": SE},
        {"Coef.": Z * SE, "Std. Err.": SE, "t": Z.round(1)},
        {"yi": Z * SE, "sei": SE},
        {"liftEstimate": Z * SE, "liftSE": SE},
        {"effect": Z * SE, "conf.low": (Z - 1.959964) * SE, "conf.high": (Z + 1.959964) * SE},
        {"beta": Z * SE, "lower_90": (Z - 1.644854) * SE, "upper_90": (Z + 1.644854) * SE},
        {
            "OR": np.exp(Z * SE),
            "ci_lower": np.exp((Z - 1.959964) * SE),
            "ci_upper": np.exp((Z + 1.959964) * SE),
        },
        {
            "estimate": np.exp(Z * SE),
            "lcl": np.exp((Z - 1.959964) * SE),
            "ucl": np.exp((Z + 1.959964) * SE),
        },
        {"effect": Z * SE, "95% CI": [f"[{low:.8f}, {high:.8f}]" for low, high in LIMITS]},
        {
            "HR (95% CI)": [
                f"{np.exp(ends.mean()):.8f} ({np.exp(ends[0]):.8f}-{np.exp(ends[1]):.8f})"
                for ends in LIMITS
            ]
        },
        {"T-Stat": Z},
        {"yi": Z * SE, "vi": SE**2},
        {"TE": Z * SE, "seTE": SE},
        {"estimate": np.exp(Z * SE), "std.error": SE, "statistic": Z},
        {"estimate": np.exp(Z * SE), "se": SE, "low": np.exp(LOWER), "high": np.exp(UPPER)},
        {"lift": Z * SE, "std_error": SE / 20, "lower": LOWER, "upper": UPPER},
        {"beta": Z * SE, "se": SE, "statistic": Z**2},
        {
            "lift": Z * SE,
            "ci_lower": (Z - 1.644854) * SE,
            "ci_upper": (Z + 1.644854) * SE,
            "confidence_level": [0.9] * 60,
        },
    ],
    ids=lambda table: ",".join(table),
)
def test_ordinary_names_give_the_normal_test(table):
    table = {"name": NAMES} | table
    assert pvalues(table) == pytest.approx(2 * stats.norm.sf(abs(Z)), rel=1e-4)
    assert pvalues(table, alternative="less") == pytest.approx(stats.norm.cdf(Z), rel=1e-4)


def test_degrees_of_freedom_come_from_a_flag_or_a_column_or_are_a_condition():
    expected = 2 * stats.t.sf(abs(Z), 7)
    assert pvalues({"t": Z}, df=7) == pytest.approx(expected)
    assert pvalues({"t": Z, "DF": 7}) == pytest.approx(expected)
    assert pvalues({"t": Z, "nu": 7}, roles=["df=nu"]) == pytest.approx(expected)
    assert codes(analyze_file(pd.DataFrame({"t": Z}), auto=True)) == ["df-unknown"]


def test_z_scores_can_be_tested_on_one_side():
    assert pvalues({"z": Z}, kind="z", alternative="greater") == pytest.approx(stats.norm.sf(Z))


def test_absolute_statistics_allow_no_one_sided_claim():
    study = analyze_file(pd.DataFrame({"t": abs(Z)}), auto=True, df=500, alternative="greater")
    assert "unsigned" in codes(study)


def test_without_auto_the_error_names_the_kind_and_pvalues_always_win():
    table = pd.DataFrame({"estimate": Z * SE, "se": SE})
    with pytest.raises(InputError, match="--kind estimate"):
        analyze_file(table)
    assert analyze_file(table.assign(p=RNG.random(60)), auto=True).stream.computation is None
    with pytest.raises(InputError, match="P-values alone do not suffice"):
        analyze_file(pd.DataFrame({"p": RNG.random(60)}), peeked=True)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"estimate": [0.5, 0.1], "se": [0.1, -0.2]}, 'Row 2, column "se".*negative'),
        ({"estimate": [0.5, 0.1], "lower": [0.1, 0.3], "upper": 0.9}, 'Row 2, column "lower"'),
        ({"OR": [1.5, 1.1], "se": [0.1, 0.2]}, "either scale"),
        ({"beta": [1.5, 1.1], "robust se": [0.1, 0.2], "naive se": [0.1, 0.3]}, "Several columns"),
    ],
)
def test_impossible_or_ambiguous_input_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        pvalues(table)


def test_a_standard_error_of_0_is_no_evidence():
    assert pvalues({"estimate": [0.5, 0.3], "se": [0, 0.1]})[0] == 1


@pytest.mark.parametrize(
    ("name", "n_tests", "n_found"),
    [
        ("estimate_and_se", 400, 78),
        ("regression_stars", 60, 16),
        ("t_only_null", 2000, 0),
        ("factor_sheet", 200, 0),
    ],
)
def test_the_reported_dead_ends_get_their_answers(name, n_tests, n_found):
    study = analyze_file(FIXTURES / "faults" / f"{name}.csv", auto=True)
    assert (len(study.stream), study.n_discoveries) == (n_tests, n_found)


def test_the_factor_zoo_is_read_as_z_scores_on_a_condition(shared):
    study = analyze_file(shared / "layouts" / "factor_zoo.csv.gz", auto=True)
    assert (len(study.stream), study.n_discoveries, codes(study)) == (210, 190, ["df-unknown"])


@pytest.mark.parametrize("beside", [False, True])
def test_the_stars_show_what_the_brackets_hold(beside):
    expected = 2 * stats.norm.sf(abs(Z))

    def printed(brackets, star="*"):
        cells = [
            (f"{z * se:.6f}{star * (p < 0.05)}", f"({b:.6f})")
            for z, se, p, b in zip(Z, SE, expected.tolist(), brackets, strict=True)
        ]
        column = list(map(" ".join, cells)) if beside else [cell for pair in cells for cell in pair]
        return {"term": NAMES if beside else np.repeat(NAMES, 2), "(1)": column}

    assert pvalues(printed(SE)) == pytest.approx(expected, rel=1e-3)
    assert pvalues(printed(abs(Z))) == pytest.approx(expected, rel=1e-3)
    with pytest.raises(InputError, match="brackets of this regression table hold p-values"):
        pvalues(printed(expected))
    assert codes(analyze_file(pd.DataFrame(printed(SE, "")), auto=True)) == ["brackets-guessed"]


@pytest.mark.parametrize(
    "table",
    [
        {"estimate": np.exp(Z * SE), "std.error": SE},
        {"Lift (%)": 100 * Z * SE, "Std Error": SE},
        {"estimate": 2 * Z * SE, "se": SE, "statistic": Z},
    ],
    ids=lambda table: ",".join(table),
)
def test_errors_on_another_scale_than_their_estimates_are_doubted(table):
    assert "scales-differ" in codes(analyze_file(pd.DataFrame(table), auto=True))


def printed(estimates, brackets, note):
    """Lay a model out as Stata's esttab does, with a star for each real p-value below 0.05."""
    rows = []
    for name, estimate, below, z in zip(NAMES, estimates, brackets, Z, strict=True):
        rows += [(name, f"{estimate:.4f}{'*' * int(abs(z) > 1.96)}"), ("", f"({below:.4f})")]
    return pd.DataFrame([*rows, ("Observations", "1200"), (note, "")], columns=["term", "wage"])


@pytest.mark.parametrize(
    ("estimates", "brackets", "note", "message"),
    [
        (Z * SE, 2 * stats.norm.sf(abs(Z)), "p-values in parentheses", "hold p-values"),
        (np.exp(Z * SE), SE, "Exponentiated coefficients; errors in parentheses", "holds ratios"),
        (np.exp(Z * SE), SE, "seEform in parentheses", "holds ratios"),
    ],
)
def test_a_regression_tables_notes_are_read(estimates, brackets, note, message):
    with pytest.raises(InputError, match=message):
        analyze_file(printed(estimates, brackets, note), auto=True)


def test_stars_that_contradict_the_brackets_stay_a_doubt():
    study = analyze_file(printed(np.exp(Z * SE), SE, ""), kind="estimate")
    assert "brackets-contradicted" in codes(study)


@pytest.mark.parametrize("id_column", [None, "gene"])
def test_a_plan_on_estimates_with_metrics_knows_its_own_file(id_column):
    table = pd.DataFrame({"gene": [f"g{i // 2}" for i in range(40)], "outcome": ["a", "b"] * 20})
    table = table.assign(estimate=np.random.default_rng(0).normal(0, 3, 40), se=1.0)
    plan = analyze_file(table, auto=True, id_column=id_column).plan()
    assert not analyze_file(table, plan=plan).continuation.problems
    renamed = analyze_file(table.replace({"g3": "g33"}), plan=plan)
    assert [problem.code for problem in renamed.continuation.problems] == ["history-changed"]
