"""Repeated looks: planned ones, peeking, and what plans and reports make of them."""

import shlex

import numpy as np
import pandas as pd
import pytest

from benchmarks.peeking import PROGRAMMES, one_run
from seqe_core import HypothesisSet, InputError, analyze_file, read_plan
from seqe_core.cli import main
from seqe_core.present.manuscript import methods_paragraph
from seqe_core.present.reproduce import shell_command
from seqe_core.present.statement import statement_of


def daily(n_tests=30, n_days=5):
    """Make synthetic numbers of single days, with one row for each arm."""
    index = pd.MultiIndex.from_product([range(n_tests), range(n_days), ["control", "new"]])
    table = index.to_frame(index=False, name=["experiment", "day", "arm"])
    rng = np.random.default_rng(1)
    users = rng.poisson(np.repeat(rng.integers(1500, 2500, len(table) // 2), 2))
    is_better = (table["arm"] == "new") & (table["experiment"] % 2 == 0)
    return table.assign(users=users, orders=rng.binomial(users, 0.1 + 0.03 * is_better))


def running(table):
    return table.assign(**table.groupby(["experiment", "arm"])[["users", "orders"]].cumsum())


def wide(table):
    table = table.pivot(index=["experiment", "day"], columns="arm")
    return table.set_axis(list(map("_".join, table.columns)), axis=1).reset_index()


LOOKS = running(daily())


@pytest.mark.parametrize(
    "table",
    [
        LOOKS,
        daily(),
        wide(LOOKS),
        wide(daily()),
        LOOKS.drop(columns="day"),
        wide(LOOKS).drop(columns="day"),
        wide(LOOKS).rename(columns={"day": "k9"}),
        LOOKS.assign(day=4 - LOOKS["day"]).rename(columns={"day": "days ago"}),
        wide(LOOKS.assign(day=(LOOKS["day"] + 3) % 5)).iloc[::-1].sort_values("experiment"),
        LOOKS.sort_values(["day", "experiment"], ascending=[False, True]),
    ],
)
def test_looks_are_never_separate_tests(table):
    table = table.reset_index(drop=True)
    study, last = (analyze_file(each, kind="ab") for each in (table, LOOKS.query("day == 4")))
    assert study.stream.values == pytest.approx(last.stream.values)
    assert [notice.code for notice in study.judgement.doubts] == ["repeated-looks"]
    assert dict(statement_of(study).step.remedy.changes) == {"peeked": True}
    assert analyze_file(table, kind="ab", fixed_length=True).verdict == "holds"


def test_periods_are_said_to_be_added_up():
    statement = statement_of(analyze_file(daily(), kind="ab"))
    assert "added up" in statement.read and "only their total" in statement.basis


def test_rolling_windows_are_not_added_up():
    days = daily(n_days=20)
    sums = days.groupby(["experiment", "arm"])[["users", "orders"]].rolling(7).sum()
    windows = days.assign(**sums.droplevel([0, 1])).dropna().reset_index(drop=True)
    last = analyze_file(windows.query("day == 19").reset_index(drop=True), kind="ab")
    study = analyze_file(windows, kind="ab")
    assert study.stream.values == pytest.approx(last.stream.values)
    assert "looks" in dict(statement_of(study).step.remedy.changes)
    with pytest.raises(InputError, match="rolling windows"):
        analyze_file(windows, peeked=True)


def test_a_test_keeps_the_place_of_its_first_look():
    stopped = LOOKS.query("experiment % 2 == 1 or day < 2").sort_values("day", kind="stable")
    for options in ({}, {"order_by": "day"}):
        stream = analyze_file(stopped, kind="ab", peeked=True, **options).stream
        assert stream.ids().to_pylist() == [f"{number} / new" for number in range(30)]


def test_looks_at_estimates_are_one_test_too():
    table = pd.DataFrame(
        {
            "study": np.repeat(["a", "b"], 3),
            "week": [1, 2, 3] * 2,
            "se": [0.03, 0.02, 0.01] * 2,
            "estimate": 0.03,
        }
    )
    for side, expected in {"two-sided": 16.3672, "greater": 32.6151}.items():
        study = analyze_file(table, peeked=True, typical_effect=0.02, alternative=side)
        assert study.stream.values == pytest.approx([expected] * 2, rel=1e-5)
    assert analyze_file(table, auto=True).judgement.doubts_about({"repeated-looks"})
    with pytest.raises(InputError, match="size of a typical real effect"):
        analyze_file(table, peeked=True)


def test_planned_looks_take_the_best_pvalue_times_their_number():
    table = pd.DataFrame(
        {"name": list("ababa"), "pvalue": [0.31234, 0.61234, 0.00123, 0.51234, 0.21234]}
    )
    assert analyze_file(table, looks=4).stream.values == pytest.approx([0.00492, 1], rel=0.01)
    logs = table.assign(neglog10p=-np.log10(table["pvalue"])).drop(columns="pvalue")
    assert analyze_file(logs, looks=4).stream.values == pytest.approx([0.00492, 1])
    with pytest.raises(InputError, match='"a" has 3 rows, but at most 2 looks') as refusal:
        analyze_file(table, looks=2)
    assert str(refusal.value).endswith('If rows with the same "name" are separate tests, add IDs.')
    each = [analyze_file(LOOKS.query("day == @day"), kind="ab").stream.values for day in range(5)]
    expected = np.minimum(6 * np.min(each, axis=0), 1)
    assert analyze_file(LOOKS, kind="ab", looks=6).stream.values == pytest.approx(expected)


def test_a_plan_takes_new_tests_and_says_why_not_new_looks():
    def continued(earlier, **options):
        plan = read_plan(analyze_file(earlier, peeked=True).plan().to_json())
        return analyze_file(LOOKS, plan=plan, **options)

    grown = continued(LOOKS.query("experiment < 20"))
    assert (grown.continuation.new_tests, grown.verdict) == (10, "holds")
    assert continued(LOOKS, typical_effect=0.2).verdict == "void"
    (doubt,) = continued(LOOKS.query("day < 3")).judgement.doubts
    assert "a running test got more looks" in doubt.message


@pytest.mark.parametrize("options", [{"peeked": True, "alternative": "greater"}, {"looks": 5}, {}])
def test_the_report_and_its_command_carry_the_computation(options, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    LOOKS.to_csv("looks.csv", index=False)
    study = analyze_file("looks.csv", auto=True, **options)
    paragraph = methods_paragraph(study)[0]
    assert "Fisher's exact test" in paragraph
    assert ("normal mixture" in paragraph, "5 planned looks" in paragraph) == (
        "peeked" in options,
        "looks" in options,
    )
    main([*shlex.split(shell_command(study))[1:], "--report", "report.html"])
    assert statement_of(study).claim in capsys.readouterr().out
    assert "Difference" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_sets_are_found_by_the_columns_of_each_tests_own_row():
    explorer = analyze_file(LOOKS, peeked=True).explorer()
    asked = HypothesisSet(column="experiment", between=(3, 5))
    assert explorer.query(asked).positions.tolist() == [3, 4, 5]


def test_asos_as_peeked(shared):
    file = shared / "real" / "asos_looks.csv.gz"
    study = analyze_file(file, auto=True, peeked=True, typical_effect=0.01)
    assert (len(study.stream), study.n_discoveries, study.claim().true_discoveries) == (
        381,
        105,
        43,
    )
    # Some of its splits are far off, such as 46.2% of ten million users.
    assert [doubt.code for doubt in study.judgement.doubts] == ["uneven-split"]
    assert "winner" not in str(study).lower() and statement_of(study).is_short


def test_a_peeked_log_stays_a_stream_and_is_asked_about_once():
    study = analyze_file("example:peeked-ab-tests", auto=True)
    statement = statement_of(study)
    assert (study.path.name, study.verdict) == ("lord++", "conditional")
    assert statement.claim.startswith("If no test was stopped")
    assert "no peeking" not in statement.basis
    assert dict(statement.step.remedy.changes) == {"peeked": True}


def test_peeking_misleads_the_naive_claim_only():
    run = one_run(PROGRAMMES["5% rate, 14 looks"], seed=1)
    assert 0 < run["Claim"] <= run["Real"] < run["Naive claim"]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, each in PROGRAMMES.items() if each.skew is None])
def test_the_guarantee_holds_for_every_set_under_aggressive_stopping(name):
    runs = pd.DataFrame(one_run(PROGRAMMES[name], seed) for seed in range(1000, 1060))
    assert runs["Any set wrong, %"].mean() <= 10 + 2 * 30 / 60**0.5
