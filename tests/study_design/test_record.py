"""The record of a study's design: each fact's value, origin and reason, and how to change it."""

import ast
import re
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from seqe_core import analyze, analyze_file
from seqe_core.base.notice import ASKED
from seqe_core.present.file_account import NOT_USED, column_uses, design_rows
from seqe_core.present.statement import statement_of
from tests.helpers import FIXTURES, codes, pvalues
from tests.project.test_imports import MODULES
from tests.verdict.cases import limma

PAIR = ("online-simple", "admissible-online-simple")
ORDINARY = FIXTURES / "ordinary"


def log(n=300, **more):
    dates = pd.date_range("2024-01-01", periods=n).astype(str)
    columns = {"experiment": [f"e{i}" for i in range(n)], "date": dates, "p": pvalues(3, n)}
    return pd.DataFrame(columns).assign(**more)


def facts(study):
    return {row.name: (row.fact.value, row.fact.origin) for row in design_rows(study)}


def test_a_plain_list_is_all_assumption():
    assert facts(analyze(pvalues(1, 200), auto=True)) == {
        "finished": (False, "assumed"),
        "shares_samples": (False, "assumed"),
        "order": ("file order", "assumed"),
        "total": (None, "assumed"),
        "watched": (False, "assumed"),
    }


def test_the_user_beats_the_file_and_a_plan_takes_the_users_place():
    top = limma().nsmallest(400, "P.Value")
    shown = facts(analyze_file(top, auto=True))
    assert (shown["finished"], shown["shares_samples"]) == ((True, "layout"), (True, "layout"))
    assert shown["total"] == (2000, "values")
    told = analyze_file(top, auto=True, path="lord++", independent=True, total_tests=3000)
    expected = {"finished": False, "shares_samples": False, "total": 3000}
    for study, origin in ((told, "user"), (analyze_file(top, plan=told.plan()), "plan")):
        assert {name: facts(study)[name] for name in expected} == {
            name: (value, origin) for name, value in expected.items()
        }


def test_only_one_module_sets_the_facts_that_signs_tell():
    told = {"finished", "shares_samples", "separate_experiments"}
    setters = {
        name
        for name, file in MODULES.items()
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and told & {keyword.arg for keyword in call.keywords}
        if re.match(r"FileFacts\(|Sign\(|replace\(\S*facts", ast.unparse(call))
    }
    assert setters == {"seqe_core.study_design"}


def test_unknown_is_not_no():
    errors = pd.DataFrame({"p": pvalues(1, 200), "se": 0.1})
    assert facts(analyze_file(errors, auto=True))["shares_samples"] == (True, "assumed")
    assert facts(analyze_file(log(), auto=True))["shares_samples"] == (False, "names")


def test_only_one_row_for_each_experiment_shows_own_samples():
    tests = log().rename(columns={"experiment": "test_id"})
    for table in (tests.assign(experiment=["a", "b"] * 150), log(n_test=range(300)).iloc[:, 1:]):
        assert facts(analyze_file(table, auto=True))["shares_samples"] == (False, "assumed")


def test_sorting_beats_dates_and_the_way_back_follows_them():
    study = analyze_file(log().sort_values("p"), auto=True)
    assert facts(study)["finished"] == (True, "values")
    changes = dict(study.choice.design.finished.otherwise[0].changes)
    back = analyze_file(log().sort_values("p"), auto=True, **changes)
    assert (back.claim(), back.verdict) == (analyze(log()["p"]).claim(), "holds")


def test_an_order_asks_for_a_stream_even_if_the_file_has_it_already():
    table = pd.DataFrame({"run": range(200), "p": pvalues(1, 200), "se": 0.1})
    assert facts(analyze_file(table, auto=True, order_by="run"))["finished"] == (False, "user")


def test_tests_with_ids_alone_do_not_show_separate_experiments():
    table = log().drop(columns="date").assign(se=0.1)
    assert not analyze_file(table, auto=True).path.finished
    for other in (table.rename(columns={"experiment": "test_id"}), table.assign(experiment="a")):
        assert analyze_file(other, auto=True).path.finished


@pytest.mark.parametrize("name", ["end_date", "completed_on", "Datum"])
def test_any_dates_keep_a_log_a_stream(name):
    days = [f"{1 + i % 12}/{1 + i // 30}/2024" for i in range(300)]  # day and month are unclear
    table = pd.DataFrame({name: days, "p": pvalues(1, 300), "se": 0.1})
    assert facts(analyze_file(table, auto=True))["finished"] == (False, "names")
    assert analyze_file(table.assign(**{name: days[0]}), auto=True).path.finished
    numbered = table.drop(columns=name).assign(timestamp=1_700_000_000 + 9000 * np.arange(300))
    assert not analyze_file(numbered, auto=True).path.finished


@pytest.mark.parametrize("table", [log(), limma(), "example:peeked-ab-tests"], ids=range(3))
def test_each_offered_change_changes_its_fact(table):
    design = analyze_file(table, auto=True).choice.design
    for name in (each.name for each in fields(design)):
        before = getattr(design, name)
        assert before.otherwise or (name, before.value) == ("order", None)
        for way in before.otherwise:
            changes = {key: 5000 if value == ASKED else value for key, value in way.changes}
            after = getattr(analyze_file(table, **{"auto": True} | changes).choice.design, name)
            assert after.origin == "user", way
            assert after.otherwise or after.value is None, "there is a way back"


def test_the_details_show_the_record_and_every_column(seqe):
    out = " ".join(seqe(ORDINARY / "one_gwas_many_traits.csv", "--details").out.split())
    assert "Of these 192 discoveries, at least 138 are real" in out
    assert 'Study finished The file The table has standard errors ("se"), and no dates.' in out
    assert "Samples shared Assumed" in out
    assert 'The tests "p"' in out
    assert 'Not used "p1", "rg", "h2_obs", "gcov_int"' in out


def test_each_column_has_its_use():
    table = log(
        lift=np.linspace(-1, 1, 300), price=np.linspace(1, 2, 300), site=np.arange(300) // 2
    )
    table["team"] = ["a", "a", "b"] * 100
    study = analyze_file(table, order_by="DATE", cluster_column="site", where=["team=a"])
    assert column_uses(study) == {
        "experiment": "IDs",
        "date": "Order of the tests",
        "p": "The tests",
        "lift": "Effects, for checks and charts",
        "team": "Choosing rows",
        "price": NOT_USED,
        "site": "Each test's cluster",
    }
    matrix = analyze_file(FIXTURES / "misread" / "matrix.csv", all_columns=True)
    assert list(column_uses(matrix).values()).count("The tests") == len(
        matrix.reading.table.value_columns
    )
    assert NOT_USED not in column_uses(analyze_file("example:golub")).values()


def outcome(study):
    ids = study.stream.source_ids
    description = study.stream.facts.description
    return study.claim(), codes(study), study.settings, description, ids and ids.to_pylist()


def short_report():
    table = pd.DataFrame({"experiment": ["a", "a", "b", "b"], "metric": ["ctr", "cvr"] * 2})
    table = table.assign(control_users=1000, control_conversions=100, treatment_users=1500)
    return table.assign(treatment_conversions=[225, 160, 225, 155], p=[0.001, 0.6, 0.001, 0.8])


def weighted_top_list():
    table = pd.DataFrame({"pvalue": pvalues(2, 2000), "weight": [0.5, 1.5] * 1000})
    table["padj"] = false_discovery_control((table.pvalue / table.weight).clip(upper=1))
    return table.nsmallest(300, "padj").reset_index(drop=True)


def fold_changes():
    return pd.DataFrame({"t": np.linspace(-5, 5, 60), "df": 9, "lfc": np.linspace(-1, 1, 60)})


def odds_ratios():
    cells = [f"{2 * low:.2f} ({low:.2f}-{4 * low:.2f})" for low in np.linspace(0.3, 3, 40)]
    return pd.DataFrame({"id": range(40), "OR (95% CI)": cells})


def fixture(name):
    return lambda: pd.read_csv(next(FIXTURES.rglob(name)), dtype=str, keep_default_na=False)


@pytest.mark.parametrize(
    "make_table",
    [
        *(short_report, weighted_top_list, fold_changes, odds_ratios),
        *(fixture("regression_stars.csv"), fixture("markers_wide*")),
    ],
)
def test_a_column_that_is_not_used_can_go(make_table):
    table = make_table()
    table["owner"] = [f"person {i}" for i in range(len(table))]
    study = analyze_file(table, auto=True)
    unused = [column for column, use in column_uses(study).items() if use == NOT_USED]
    assert outcome(analyze_file(table.drop(columns=unused), auto=True)) == outcome(study)


def test_each_list_of_names_in_a_matrix_counts_as_ids():
    uses = column_uses(analyze_file(next(FIXTURES.rglob("markers_wide.csv.gz")), auto=True))
    assert [name for name, use in uses.items() if use == "IDs"] == [f"c{i}_names" for i in range(3)]


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"se_column": "spread"}, 'Standard errors: "spread" (not used).'),
        ({"control": "B"}, 'The control is: "B" (not used).'),
        ({"interval_level": 0.9}, "Level of the intervals: 0.9 (not used)."),
        ({"roles": ["df=count"]}, 'Roles of the columns: "df=count".'),
        (
            {"roles": ["sd=spread", "df=count"]},
            'Roles of the columns: "df=count". Roles of the columns: "sd=spread" (not used).',
        ),
    ],
)
def test_the_answer_says_which_options_had_no_effect(option, words):
    table = pd.DataFrame({"t": np.linspace(-4, 4, 50), "spread": 1.5, "count": 30})
    assert statement_of(analyze_file(table, auto=True, **option)).read.endswith(words)


def test_options_that_had_their_effect_are_not_marked():
    lift = np.linspace(-4, 4, 50)
    table = pd.DataFrame({"lift": lift, "spread": 1.5, "from": lift - 2, "to": lift + 2})
    limits = {"roles": ["lower=FROM", "upper=to"], "interval_level": 0.9}
    for options in ({"se_column": "spread"}, limits):
        assert "not used" not in statement_of(analyze_file(table, auto=True, **options)).read


@pytest.mark.parametrize(
    ("name", "cells", "is_doubted"),
    [
        ("peeked", ["no", "yes"], True),
        ("Stopped early?", [0, 1], True),
        ("earlyStop", [False, True], True),
        ("n_looks", [1, 6], True),
        ("notes", ["", "stopped early, clear winner"], True),
        ("stop_reason", ["planned end", "early_stopping"], True),
        ("did_peek", ["no", "yes"], True),
        ("interim_looks", ["no", "yes"], True),
        ("halted_early", [0, 1], True),
        ("looks_taken", [1, 3], True),
        ("notes", ["", "cut short"], True),
        ("peeked", ["no", "no"], False),
        ("early_adopters", ["no", "yes"], False),
        ("sequential_id", [1, 2], False),
        ("notes", ["", "ended before Easter"], False),
        ("n_looks", [1, 1], False),
        ("notes", ["", "never peeked"], False),
        ("status", ["shipped", "stopped"], False),
        ("videos_watched", [0, 7], False),
    ],
)
def test_a_column_that_tells_of_peeking_is_a_question(name, cells, is_doubted):
    table = log(**{name: cells * 150})
    study = analyze_file(table, auto=True)
    assert codes(study) == ({"watched"} if is_doubted else set())
    assert facts(study)["watched"] == ((True, "names") if is_doubted else (False, "assumed"))
    if is_doubted:
        assert f'By "{name}"' in study.warnings[0].message
        assert analyze_file(table, auto=True, fixed_length=True).verdict == "holds"
        allowed = analyze_file(table, auto=True, looks=6)
        assert "watched" not in codes(allowed)
        assert allowed.stream.values == pytest.approx(np.minimum(6 * table["p"], 1))


@pytest.mark.parametrize("share", [0, 0.35, 0.9])
def test_a_short_stream_leads_with_all_round_whatever_its_results(share):
    rng = np.random.default_rng(0)
    values = np.where(rng.random(100) < share, rng.random(100) ** 12, rng.random(100))
    options = {"auto": True, "complete": True}
    assert analyze(values[:99], **options).settings.methods == ("all-round", *PAIR)
    assert analyze(values, **options).settings.methods == PAIR
    assert analyze(values[:99]).settings.methods == PAIR


@pytest.mark.parametrize(("n_clusters", "is_short"), [(19, True), (20, False)])
def test_few_clusters_make_a_stream_short(n_clusters, is_short):
    table = pd.DataFrame({"site": np.arange(400) % n_clusters, "p": pvalues(1, 400)})
    study = analyze_file(table, auto=True, cluster_column="site")
    assert (study.settings.lead.name == "all-round") is is_short


def test_shared_samples_and_the_users_choice_keep_all_round_out():
    assert analyze_file(limma()[:50], auto=True, path="lord++").settings.methods == PAIR
    told = analyze_file(limma()[:50], auto=True, path="lord++", independent=True)
    assert told.settings.lead.name == "all-round"
    assert analyze_file(log(50, lags=[0] + [1] * 49), auto=True).settings.methods == PAIR
    assert analyze_file(log(50), auto=True, methods=["hedged"]).settings.methods == ("hedged",)
    assert analyze_file(log(50), auto=True, path="guarded").settings.lead.name == "guarded"


def test_a_plan_keeps_the_headline_of_its_size():
    young, grown = analyze_file(log()[:30], auto=True), analyze_file(log()[:150], auto=True)
    assert set(young.summary()["methods"]) == {"all-round", *PAIR}
    continued = analyze_file(log(), plan=young.plan(), auto=True)
    assert (continued.settings.lead.name, continued.verdict) == ("all-round", "holds")
    assert analyze_file(log(), plan=grown.plan(), auto=True).settings.methods == PAIR


def test_short_logs_get_their_figures(shared):
    short = analyze_file(shared / "ordinary" / "short_log.csv", auto=True)
    assert (short.path.name, short.n_discoveries, short.claim().true_discoveries) == (
        "lord++",
        1,
        1,
    )
    few = analyze_file(shared / "ordinary" / "few_clusters.csv", auto=True, fixed_length=True)
    assert few.n_discoveries == 31 and few.claim().true_discoveries >= 24
