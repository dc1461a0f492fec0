"""Tests from A/B tables, wide and long."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from seqe_core import InputError, analyze_file
from seqe_core.present.statement import statement_of

GREATER, TWO_SIDED = 0.0201934, 0.0403869  # 12 of 210 against 3 of 200


def pvalues(table, **options):
    return analyze_file(pd.DataFrame(table), auto=True, **options).stream.values


def long(arms, names=("experiment", "variant", "visitors", "conversions")):
    return dict(zip(names, ("e1", arms, [210, 200], [12, 3]), strict=True))


@pytest.mark.parametrize(
    "names",
    [
        "control_visitors control_conversions treatment_visitors treatment_conversions",
        "n_control x_control n_treatment x_treatment",
        "visitors_A conversions_A visitors_B conversions_B",
        "usersControl convertedUsersControl usersVariant convertedUsersVariant",
        "impressions_c clicks_c impressions_t clicks_t",
        "trials0 successes0 trials1 successes1",
        "baseline.sessions baseline.orders sessions orders",
        "ctrl_total ctrl_total_signups test_total test_total_signups",
    ],
)
def test_wide_names(names):
    table = {"test_id": ["e1"]} | dict(zip(names.split(), ([200], [3], [210], [12]), strict=True))
    assert pvalues(table) == pytest.approx([TWO_SIDED], rel=1e-5)
    assert pvalues(table, alternative="greater") == pytest.approx([GREATER], rel=1e-5)


@pytest.mark.parametrize(
    ("arms", "names"),
    [
        (["treatment", "control"], "experiment_id group users conversions"),
        (["B", "A"], "test variant impressions clicks"),
        (["Variation 1", "Original"], "Experiment Variation Visitors Conversions"),
        ([1, 0], "exp treated n successes"),
        ([False, True], "campaign is_control sent opens"),
        (["green", "Control"], "name colour sessions purchases"),
    ],
)
def test_long_names(arms, names):
    found = pvalues(long(arms, names.split()), alternative="greater")
    assert found == pytest.approx([GREATER], rel=1e-5)


@pytest.mark.parametrize(
    ("table", "control"),
    [(long(["red", "blue"]), "blue"), ({"n1": [200], "x1": [3], "n2": [210], "x2": [12]}, "1")],
)
def test_a_side_is_never_tested_against_a_guessed_control(table, control):
    assert pvalues(table) == pytest.approx([TWO_SIDED], rel=1e-5)
    with pytest.raises(InputError, match="Say which arm is the control"):
        pvalues(table, alternative="greater")
    assert pvalues(table, alternative="greater", control=control) == pytest.approx(
        [GREATER], rel=1e-5
    )


def test_columns_can_be_named():
    table = {"p": [0.9], "k1": [200], "k2": [3], "k3": [210], "k4": [12]}
    roles = ["control-trials=k1", "control-successes=k2", "trials=k3", "successes=k4"]
    assert pvalues(table, roles=roles, alternative="greater") == pytest.approx([GREATER], rel=1e-5)
    two_metrics = long(["B", "A"]) | {"clicks": [50, 50]}
    with pytest.raises(InputError, match="--role trials=NAME"):
        pvalues(two_metrics | {"sessions": [300, 300]})
    assert pvalues(two_metrics, roles=["successes=conversions"]) == pytest.approx(
        [TWO_SIDED], rel=1e-5
    )


def test_means_get_welchs_test():
    table = {
        "test": 1,
        "arm": ["control", "new"],
        "n": [12, 30],
        "mean": [1.5, 2.5],
        "sd": [0.7, 2.1],
    }
    expected = stats.ttest_ind_from_stats(2.5, 2.1, 30, 1.5, 0.7, 12, equal_var=False).pvalue
    assert pvalues(table) == pytest.approx([expected])
    table["variance"] = np.square(table.pop("sd"))
    assert pvalues(table, alternative="greater") == pytest.approx([expected / 2])


def test_variants_and_metrics_form_clusters_whatever_their_results():
    table = pd.DataFrame(
        [
            (e, m, arm, 500, 0 if e == "e2" else 20 + i)
            for e in ("e1", "e2")
            for m in "xy"
            for i, arm in enumerate(["control", "B", "C"])
        ],
        columns=["experiment", "metric", "variant", "users", "orders"],
    )
    stream = analyze_file(table, kind="ab").stream
    assert stream.clusters.sizes.tolist() == [4, 4] and not stream.n_skipped
    assert stream.ids().to_pylist()[:2] == ["e1 / B / x", "e1 / C / x"]
    assert stream.effects[:2] == pytest.approx([1 / 500, 2 / 500])


def test_several_arms_without_a_control_are_one_test():
    expected = stats.chi2_contingency([[3, 12, 7], [197, 198, 183]], correction=False).pvalue
    table = {"test": 1, "arm": list("ABC"), "users": [200, 210, 190], "orders": [3, 12, 7]}
    wide = {
        f"{what}_{arm}": [table[what][i]]
        for i, arm in enumerate("ABC")
        for what in ("users", "orders")
    }
    for shape in (table, wide):
        assert pvalues(shape) == pytest.approx([expected])
        assert pvalues(shape, control="A")[0] == pytest.approx(TWO_SIDED, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"conversions": [12, 300]}, 'Row 2, column "conversions": "300" is more than the trials'),
        ({"visitors": [210, -200]}, 'Row 2, column "visitors".*negative'),
        ({"conversions": [12, "many"]}, 'Row 2, column "conversions".*not a number'),
        ({"conversions": None, "mean": 1.5, "variance": [1, -1]}, 'Row 2, column "variance"'),
        ({"experiment": ["e1", "e2"]}, 'Row 1, column "variant".*no control'),
    ],
)
def test_an_impossible_row_is_named(change, message):
    table = pd.DataFrame(long(["new", "control"]) | change)
    with pytest.raises(InputError, match=message):
        pvalues(
            pd.concat(
                [table, pd.DataFrame(long(["new", "control"]) | {"experiment": "e9"})],
                ignore_index=True,
            )
            if "many" in str(change)
            else table
        )


def test_winners_are_improvements_and_the_question_is_asked_once():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "test": range(300),
            "control users": 9000,
            "control orders": rng.binomial(9000, 0.1, 300),
            "variant users": 9000,
        }
    ).assign(**{"variant orders": rng.binomial(9000, rng.choice([0.08, 0.1, 0.12], 300))})
    study = analyze_file(table, auto=True, alternative="greater")
    statement = statement_of(study)
    assert " winners, at least " in statement.claim and "real improvements" in statement.claim
    assert (study.table.query("selected == 1")["effect"] > 0).all()
    assert "Fisher's exact test, for an increase" in statement.read and statement.is_short
    assert "assumes no peeking" in statement.basis
    assert statement.step.text == "Were the tests watched while they ran?"
    for answer in statement.step.remedies:
        answered = statement_of(analyze_file(table, auto=True, **dict(answer.changes)))
        assert answered.step is None and answered.is_short


def test_upworthys_counts_give_its_pvalues(shared):
    study = analyze_file(shared / "real" / "upworthy_counts.csv.gz", auto=True)
    expected = pd.read_csv(shared / "real" / "upworthy.csv")["pval"]
    np.testing.assert_allclose(study.stream.values, expected, rtol=1e-6, atol=1e-299)
    assert (study.n_discoveries, study.claim().true_discoveries, study.verdict) == (
        1159,
        1121,
        "holds",
    )


def test_a_short_report_with_pvalues_is_a_finished_table(shared):
    study = analyze_file(shared / "layouts" / "ab_counts.csv", auto=True)
    assert (study.n_discoveries, study.stream.column) == (5, "p_value")
    assert study.stream.ids()[0].as_py() == "1 / add_payment_info/session"


LARGE = pd.DataFrame(
    {"n_c": [13678, 950], "x_c": [1672, 40], "n_t": [13591, 990], "x_t": [1746, 61]}
)
LARGE_PVALUES = [
    2 * stats.fisher_exact([[x_t, n_t - x_t], [x_c, n_c - x_c]], "greater").pvalue
    for n_c, x_c, n_t, x_t in LARGE.to_numpy()
]


@pytest.mark.parametrize("mark", [",", ".", " ", "'", "\u202f"])
def test_counts_may_have_marks_between_their_thousands(mark):
    table = LARGE.map(lambda count: f"{count:,}".replace(",", mark))
    assert analyze_file(table, auto=True).reading.stream.values == pytest.approx(LARGE_PVALUES)


@pytest.mark.parametrize(
    "names", ["n2i,ci,n1i,ai", "Control N,Control cases,Experimental N,Experimental cases"]
)
def test_the_tables_of_meta_analyses_are_read(names):
    study = analyze_file(LARGE.set_axis(names.split(","), axis=1), auto=True)
    assert study.reading.stream.values == pytest.approx(LARGE_PVALUES)


@pytest.mark.parametrize("arms", [["Control", "Variation 1"], ["A", "B"], ["blue", "green"]])
def test_a_total_is_no_arm(arms):
    rows = [
        (f"e{number}", *arm)
        for number, (n_c, x_c, n_t, x_t) in enumerate(LARGE.to_numpy())
        for arm in zip([*arms, "Total"], [n_c, n_t, n_c + n_t], [x_c, x_t, x_c + x_t], strict=True)
    ]
    table = pd.DataFrame(rows, columns=["experiment", "variation", "visitors", "conversions"])
    stream = analyze_file(table, auto=True).reading.stream
    assert stream.values == pytest.approx(LARGE_PVALUES) and not stream.is_clustered


def test_metrics_side_by_side_become_a_cluster():
    table = LARGE.rename(columns={"x_c": "orders_c", "x_t": "orders_t"})
    table = table.assign(clicks_c=LARGE["x_c"], clicks_t=LARGE["x_t"])
    stream = analyze_file(table, auto=True).reading.stream
    assert stream.values == pytest.approx(np.repeat(LARGE_PVALUES, 2)) and stream.is_clustered
    assert stream.ids().to_pylist() == ["1 / orders", "1 / clicks", "2 / orders", "2 / clicks"]


def test_a_number_of_looks_is_no_number_of_trials():
    table = long(["variant", "control"]) | {"n_looks": 1}
    assert pvalues(table) == pytest.approx([TWO_SIDED], rel=1e-5)
