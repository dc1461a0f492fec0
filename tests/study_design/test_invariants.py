"""Spelling, the order of columns, and columns that add nothing never change the decision."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import false_discovery_control, norm, rankdata
from scipy.stats import t as student

from seqe_core import analyze_file

N = 150
_rng = np.random.default_rng(1)
_Z = _rng.normal(size=N) + 4 * (_rng.random(N) < 0.2) * _rng.choice([-1, 1], N)
_SE, _BASE = _rng.uniform(0.2, 0.4, N), _rng.normal(8, 1, N)
_P = 2 * norm.sf(abs(_Z))
_USERS = _rng.integers(4000, 6000, N)
_WON = _rng.binomial(_USERS, 0.1), _rng.binomial(_USERS, 0.1 + 0.03 * (_Z > 3))
_P_OF_COUNTS = 2 * norm.sf(abs(_WON[1] - _WON[0]) / np.sqrt(0.9 * sum(_WON)))

# Each column: its cells, and names that mean the same. Words are separated by "_".
COLUMNS = {
    "id": ([f"h{i}" for i in range(N)], ["id", "name", "label"]),
    "p": (_P, ["p", "pval", "p_value", "p_val", "raw_p"]),
    "p of t": (2 * student.sf(abs(_Z), 40), ["p", "p_value"]),
    "p of counts": (_P_OF_COUNTS, ["p", "p_value"]),
    "adjusted": (false_discovery_control(_P), ["padj", "fdr", "q_value", "adj_p_val", "p_bh"]),
    "unnamed adjusted": (false_discovery_control(_P), ["adj", "p_by", "p_multtest", "zz"]),
    "effect": (_Z * _SE, ["effect", "estimate", "beta", "coef"]),
    "error": (_SE, ["se", "std_err", "std_error", "standard_error", "stderr"]),
    "unnamed error": (_SE, ["se", "err", "bse", "xx"]),
    "unnamed chromosome": ([f"chr{i // 10 + 1}" for i in range(N)], ["chr", "seq", "ww"]),
    "unnamed position": (np.arange(N) * 90_001 + 5000, ["pos38", "coordinate", "yy"]),
    "logarithm of a ratio": (_Z * _SE, ["log2_ko_wt", "lg2_fc", "fold_enrichment"]),
    "t": (_Z, ["t", "t_stat", "t_value"]),
    "df": (np.full(N, 40), ["df", "dof"]),
    "fold change": (
        _Z * _SE,
        ["avg_log_fc", "avg_lfc", "avg_log2_fc", "log2_fold_change", "lfc", "l2fc", "log2_ratio"],
    ),
    "mean a": (_BASE, ["mean_wt", "wt_mean", "avg_wt", "wt_average", "mean_a", "median_wt"]),
    "mean b": (_BASE + _Z * _SE, ["mean_ko", "ko_mean", "avg_ko", "mean_b", "lsmean_ko"]),
    "chromosome": (np.arange(N) // 10 + 1, ["chr", "chrom", "chromosome", "chr_name", "snp_chr"]),
    "position": (
        np.arange(N) * 90_001 + 5000,
        ["pos", "position", "bp", "base_pair", "base_pair_location", "pos_hg38", "chrom_start"],
    ),
    "date": (
        pd.date_range("2024-01-01", periods=N).astype(str),
        ["date", "start_date", "started_at", "created", "launch_date", "timestamp"],
    ),
    "experiment": (
        [f"e{i}" for i in range(N)],
        ["experiment", "experiment_id", "exp_id", "experiment_name", "ab_test"],
    ),
    "control users": (_USERS, ["control_users", "control_visitors", "users_control"]),
    "control won": (_WON[0], ["control_conversions", "conversions_control"]),
    "variant users": (_USERS, ["variant_users", "treatment_visitors"]),
    "variant won": (_WON[1], ["variant_conversions", "treatment_conversions"]),
}
_COUNTS = ["control users", "control won", "variant users", "variant won"]
STREAM, TABLE = ("lord++", "admissible-online-simple"), ("bh", "positive-dependence")
# Each table: its columns, a p-value column that adds nothing to them, and the right decision.
TABLES = {
    "plain list": (["id", "p"], None, STREAM),
    "list with effects": (["id", "effect", "p"], None, STREAM),
    "dated log": (["id", "date", "effect", "error"], "p", STREAM),
    "dated log with a correction": (["date", "p", "adjusted"], None, STREAM),
    "undated experiments": (["experiment", "effect", "error"], "p", STREAM),
    "A/B log": (["experiment", *_COUNTS], "p of counts", STREAM),
    "fold changes": (["id", "fold change", "p"], None, TABLE),
    "variants": (["chromosome", "position", "p"], None, TABLE),
    "places": (["unnamed chromosome", "unnamed position", "p"], None, TABLE),
    "ratios": (["id", "logarithm of a ratio", "p"], None, TABLE),
    "estimates": (["id", "effect", "error"], "p", TABLE),
    "tested estimates": (["id", "effect", "unnamed error", "p"], None, TABLE),
    "t statistics": (["id", "t", "df"], "p of t", TABLE),
    "adjusted": (["id", "p", "adjusted"], None, TABLE),
    "corrected": (["id", "p", "unnamed adjusted"], None, TABLE),
    "group means": (["id", "mean a", "mean b", "p"], None, TABLE),
}
IRRELEVANT = {
    "comment": _rng.choice(["fine", "see wiki", "checked"], N),
    "author": _rng.choice(["team a", "team b"], N),
    "length": _rng.integers(100, 9000, N),
    "temperature": _rng.normal(20, 3, N),
    "gc": _rng.uniform(0.3, 0.6, N),
    "rho_alord": 0.01 + 0.01 * (_P < 0.01) + _rng.uniform(0, 0.002, N),
    "fdr_level": np.full(N, 0.1),
}
CASES = {
    "snake": "_".join,
    "upper": lambda words: "_".join(words).upper(),
    "title": lambda words: " ".join(words).title(),
    "dotted": ".".join,
    "camel": lambda words: words[0] + "".join(word.title() for word in words[1:]),
}


@st.composite
def spellings(draw, columns, redundant):
    """Draw one of the many files that say the same."""
    columns = [*columns, *([redundant] if redundant and draw(st.booleans()) else [])]
    cells = {draw(st.sampled_from(COLUMNS[each][1])): COLUMNS[each][0] for each in columns}
    extra = draw(st.sets(st.sampled_from(sorted(IRRELEVANT)), max_size=2))
    cells |= {name: IRRELEVANT[name] for name in sorted(extra)}
    spell = CASES[draw(st.sampled_from(sorted(CASES)))]
    names = draw(st.permutations(list(cells)))
    return pd.DataFrame({spell(name.split("_")): cells[name] for name in names})


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_the_decision_follows_what_a_table_holds(kind, data):
    columns, redundant, expected = TABLES[kind]
    study = analyze_file(data.draw(spellings(columns, redundant)), auto=True)
    assert (study.path.name, study.settings.lead.name) == expected
    assert (len(study.stream), study.verdict) == (N, "holds")


@pytest.mark.parametrize("column", ["fold change", "position", "error", "adjusted"])
def test_synonyms_give_the_same_claim(column):
    cells, names = COLUMNS[column]
    others = {"chr": COLUMNS["chromosome"][0], "p": _P}
    found = {analyze_file(pd.DataFrame({**others, n: cells}), auto=True).claim() for n in names}
    assert found == {analyze_file(pd.DataFrame({"p": _P}), auto=True, path="bh").claim()}


@pytest.mark.parametrize("name", ["rho_alord", "rho", "r", "delta_lond", "alpha_change"])
def test_thresholds_are_no_effects(name):
    table = pd.DataFrame({"p": _P, name: IRRELEVANT["rho_alord"]})
    study = analyze_file(table)
    assert study.stream.context.effects(study.stream.rows) is None
    assert (study.verdict, study.claim()) == ("holds", analyze_file(table[["p"]]).claim())


@pytest.mark.parametrize(
    "cells",
    [
        _P.round(1),
        np.minimum(2 * _P, 1),
        COLUMNS["p of t"][0],
        np.sqrt(_P),
        0.05 * rankdata(_P) / N,
        _rng.uniform(0.98, 1.02, N),
    ],
    ids=["rounded", "doubled", "from t", "rising", "critical values", "near 1"],
)
def test_a_column_that_only_goes_with_the_pvalues_shows_nothing(cells):
    study = analyze_file(pd.DataFrame({"p": _P, "effect": _Z, "xx": cells}), auto=True)
    assert (study.path.name, study.stream.facts.signs) == ("lord++", ())


@pytest.mark.parametrize("method", ["bh", "by"])
def test_an_adjusted_column_of_any_name_shows_that_rows_are_missing(method):
    table = pd.DataFrame({"p": _P, "xx": false_discovery_control(_P, method=method)})
    study = analyze_file(table.nsmallest(40, "p"), auto=True)
    assert (study.path.name, study.settings.total_tests) == ("bh", N)


@pytest.mark.parametrize("name", IRRELEVANT)
def test_a_remark_on_each_arm_names_no_experiments(name):
    report = pd.DataFrame({"metric": np.arange(N) // 2, "variant": ["control", "B"] * (N // 2)})
    report = report.assign(users=5000, conversions=np.where(np.arange(N) % 10 == 1, 700, 500))
    plain = analyze_file(report, auto=True)
    remarked = analyze_file(report.assign(**{name: IRRELEVANT[name]}), auto=True)
    assert plain.claim().true_discoveries == N // 10
    assert (remarked.claim(), remarked.settings) == (plain.claim(), plain.settings)


def test_a_column_that_is_needed_names_experiments_even_if_many_lack_an_arm():
    arms = [(f"e{i}", arm) for i in range(N) for arm in ("B", "control")[: 1 + i % 2]]
    log = pd.DataFrame(arms, columns=["xx", "variant"]).assign(users=5000, conversions=500)
    assert len(analyze_file(log, auto=True, skip_invalid=True).stream) == N // 2


@pytest.mark.parametrize("results_first", [True, False])
def test_results_count_on_either_side_of_many_samples(results_first):
    samples = pd.DataFrame(_rng.poisson(50, (N, 500))).add_prefix("S")
    parts = [pd.DataFrame({"lfc": _Z * _SE, "p": _P}), samples]
    study = analyze_file(pd.concat(parts if results_first else parts[::-1], axis=1), auto=True)
    assert (study.path.name, study.stream.facts.description) == ("bh", "a table of fold changes")
