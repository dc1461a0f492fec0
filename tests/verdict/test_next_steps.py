"""Every next step that the product offers runs, and leads to a claim that is valid."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from seqe_core import analyze, analyze_file
from tests.helpers import pvalues, study_frame
from tests.verdict.cases import limma, table


def offered(out):
    """The remedies in the terminal: for each, the flags to leave out and the flags to add."""
    return re.findall(r"^  \S[^\n]*?(?: \(leave out ([^)]*)\))?: (--.*)$", out, re.MULTILINE)


def following(advice, flags):
    """Change a command's flags as the terminal says."""
    gone = re.findall(r"--[\w-]+", advice[0])
    kept = [flag for flag in flags if flag.partition("=")[0] not in gone]
    return kept + shlex.split(advice[1].replace("=N", "=1500"))


CASES = {
    case: table(case) for case in ("winners first", "dependent", "sorted", "filtered", "top table")
}
CASES |= {"genes": limma(1500), "top genes": limma(1500).nsmallest(300, "P.Value")}
STARTS = [
    [],
    ["--auto", "--path=lord++"],
    ["--path=bh"],
    ["--path=saffron", "--method=hedged", "--w0=0.01"],
    ["--path=fixed", "--threshold=0.01"],
]


@pytest.mark.parametrize("start", STARTS, ids=" ".join)
@pytest.mark.parametrize("case", CASES)
def test_each_remedy_in_the_terminal_leads_to_a_claim_that_holds(seqe, case, start):
    CASES[case].to_csv("t.csv", index=False)
    ways = offered(seqe("analyze", "t.csv", *start, "--details").out)
    assert ways
    for advice in set(ways):
        flags = following(advice, start)
        summary = seqe("analyze", "t.csv", *flags, "--json").json
        if summary["verdict"] != "holds":  # it settled one doubt of two
            (advice,) = offered(seqe("analyze", "t.csv", *flags).out)
            summary = seqe("analyze", "t.csv", *following(advice, flags), "--json").json
        assert summary["verdict"] == "holds", flags
        assert all(claim["true_discoveries"] for claim in summary["methods"].values())


def test_the_dependence_warning_offers_positive_dependence():
    (warning,) = analyze_file(table("dependent")).warnings
    assert [dict(way.changes) for way in warning.remedies] == [
        {"cluster_column": "experiment"},
        {"methods": ("positive-dependence",)},
    ]


def invalid_pvalues(kind, rng):
    z = rng.normal(size=(1000, 5))
    return {"best of five": 2 * ndtr(-abs(z).max(axis=1)), "sided by sign": ndtr(-abs(z[:, 0]))}[
        kind
    ]


@pytest.mark.parametrize("kind", ["best of five", "sided by sign"])
@pytest.mark.parametrize(
    "answer",
    [
        {"total_tests": 1000},
        {"complete": True},
        {"auto": True, "total_tests": 1000},
        {"auto": True, "total_tests": 1003},
    ],
)
def test_no_row_was_dropped_does_not_make_invalid_pvalues_hold(kind, answer):
    for seed in range(5):
        result = analyze(invalid_pvalues(kind, np.random.default_rng(seed)), **answer)
        assert "invalid-pvalues" in [notice.code for notice in result.judgement.doubts]
        assert any("each p-value is valid" in text for text in result.judgement.conditions)


@pytest.mark.parametrize("case", ["dependent", "filtered", "sorted", "genes"])
def test_under_a_plan_a_remedy_keeps_it_or_sets_it_aside(seqe, case):
    CASES[case].to_csv("t.csv", index=False)
    seqe("analyze", "t.csv", "--save-plan", "plan.json")
    ways = offered(seqe("analyze", "t.csv", "--plan=plan.json", "--details").out)
    for advice in ways:
        summary = seqe("analyze", "t.csv", *following(advice, ["--plan=plan.json"]), "--json").json
        assert summary["verdict"] == ("conditional" if advice[1] == "--complete" else "holds")
    assert ways[0][0] == ("" if case == "filtered" else "--plan")
    assert seqe("analyze", "t.csv", "--plan", "plan.json", "--path", "bh").status == 0


@pytest.mark.parametrize(
    ("kind", "values"), [("e", 1 / pvalues(1, 60, share=1)), ("knockoff", np.arange(1.0, 61))]
)
def test_selected_values_of_other_kinds_stay_conditional_too(kind, values):
    assert analyze(values, kind=kind).verdict == "void"
    (doubt,) = analyze(values, kind=kind, complete=True).judgement.doubts
    assert (doubt.severity, doubt.condition.endswith("are valid")) == ("caution", True)


@pytest.mark.parametrize("per_day", [3, 40])
def test_a_sorted_log_with_tied_dates_has_its_ties_shuffled(per_day):
    dates = (pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(400) // per_day, "D")).astype(
        str
    )
    log = pd.DataFrame({"date": dates, "pvalue": pvalues(3, 400)}).sort_values("pvalue")
    by_date = analyze_file(log, order_by="date")
    assert by_date.verdict == "void"
    for start, options in ((analyze_file(log), {}), (by_date, {"order_by": "date"})):
        study = analyze_file(log, **options | dict(start.warnings[0].remedies[0].changes))
        assert study.verdict == "holds"
        assert log["date"].iloc[study.stream.rows - 1].is_monotonic_increasing


def test_a_set_that_the_bound_cannot_weigh_is_offered_one_that_can(seqe):
    command = ["explore", "example:ab-tests", "--top=1"]
    out = seqe(*command).out
    assert out.startswith("The one test in this set is too weak for this bound.")
    assert seqe(*following(offered(out)[0], command)).out.startswith(
        "The one test in this set is real"
    )


def test_a_plan_forgets_an_early_alarm_that_was_chance():
    n_alarms = n_left = 0
    for seed in range(80):
        frame = pd.DataFrame({"pvalue": pvalues(seed, 200, share=0.8, mu=3.5)})
        study = analyze_file(frame[:8])
        if study.verdict != "holds":
            n_alarms += 1
            for n in (9, 12, 30, 200):  # the plan is saved anew each time
                study = analyze_file(frame[:n], plan=study.plan())
            n_left += study.verdict != "holds"
    assert (n_alarms >= 8, n_left) == (True, 0)


def test_a_plan_remembers_a_list_of_hits_until_the_evidence_clears_it():
    hits = study_frame(400).query("pvalue < 0.05")[:30]
    later = study_frame(900, seed=2)[400:]
    plan = analyze_file(hits).plan()
    for n_more in (1, 500):
        grown = analyze_file(pd.concat([hits, later[:n_more]]), plan=plan)
        assert (grown.verdict, grown.warnings[0].code) == ("void", "filtered")
