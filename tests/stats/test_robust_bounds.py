"""The bounds for dependent tests, inflated nulls and finished tables, and `all-round`."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from scipy.stats import binom, norm

from benchmarks.synthetic import shared_noise
from seqe_core import Explorer, HypothesisSet, InputError, analyze, analyze_file
from seqe_core.stats.gamma import GAMMAS, fitted
from seqe_core.stats.inflation import inflated
from tests import oracles
from tests.helpers import FIXTURES, FOR_PVALUES, pvalues

BATCHES = pd.read_csv(FIXTURES / "reference_batches.csv", converters={"pval": float})
FOR_CLUSTERS = [name for name, method in FOR_PVALUES.items() if method.takes_clusters]
ADMISSIBLE = "admissible-online-simple"
N, ALPHA = 8, 0.3


@pytest.mark.parametrize("column", [name for name in BATCHES if name.startswith("d:")])
def test_bounds_match_the_reference(column):
    _, method, *option = column.split(":")
    given = {"total": {"total_tests": 400}, "cluster": {"clusters": BATCHES["batch"]}}
    result = analyze(BATCHES["pval"], methods=[method], **(given[option[0]] if option else {}))
    assert result.bounds[method].tolist() == BATCHES[column].tolist()


@pytest.mark.parametrize("path", ["lord++", "saffron", "addis", "lond", "alpha-spending"])
def test_a_known_length_matches_onlinefdr(path):
    found = analyze(BATCHES["pval"], path=path, total_tests=400).selection.thresholds
    np.testing.assert_allclose(found, BATCHES[f"threshold:{path}:total"], rtol=1e-9)


@pytest.mark.parametrize("path", ["lord++", "saffron"])
def test_clusters_get_the_batch_thresholds(path):
    found = analyze(BATCHES["pval"], path=path, clusters=BATCHES["batch"]).selection.thresholds
    np.testing.assert_allclose(found, BATCHES[f"threshold:{path}:batch"], rtol=1e-9)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_a_long_fitted_gamma_sums_to_one(gamma):
    assert fitted(GAMMAS[gamma], 3_000_000).terms(1, 3_000_000).sum() == pytest.approx(1, 1e-12)


def small_case(seed):
    rng = np.random.default_rng(seed)
    return rng.random(N) ** rng.choice([1, 4, 10, 25], N), np.sort(rng.integers(0, 5, N))


def against_enumeration(result, rejects):
    """Our bound and that of closed testing, for every set. Rows are those of the input."""
    surviving = [set(rows) for rows in oracles.subsets(N) if not rejects(rows)]
    explorer = Explorer(result)
    sets = oracles.subsets(N)[::3]
    asked = (HypothesisSet(ids=[str(row + 1) for row in rows]) for rows in sets)
    ours = np.array([explorer.query(rules).claim.true_discoveries for rules in asked])
    certified = result.stream.rows[explorer.certified] - 1
    assert all(oracles.closed_bound([row], surviving) for row in certified)
    alone = [explorer.query(HypothesisSet(ids=[str(row + 1)])).claim for row in range(N)]
    assert sorted(certified) == [row for row in range(N) if alone[row].true_discoveries]
    return ours, np.array([oracles.closed_bound(rows, surviving) for rows in sets])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("total", [None, N, 30])
@pytest.mark.parametrize("method", ["positive-dependence", "any-dependence"])
def test_simes_bounds_equal_closed_testing(method, total, seed):
    values, _ = small_case(seed)
    level = ALPHA / (oracles.harmonic(total or 20_000_000) if method == "any-dependence" else 1)
    result = analyze(values, methods=[method], alpha=ALPHA, total_tests=total, path="fixed")
    ours, exact = against_enumeration(
        result, lambda rows: oracles.simes_rejects(values, rows, level, total)
    )
    assert ours.tolist() == exact.tolist()


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("method", [ADMISSIBLE, "hedged"])
def test_clustered_bounds_equal_closed_testing(method, seed):
    values, labels = small_case(seed)
    settings = {"alpha": ALPHA, "a": 0.3, "signal": 2, "path": "fixed"}
    result = analyze(values, clusters=labels, methods=[method], **settings)
    theta = np.log(1 - np.log(ALPHA) / 0.3)
    evalues = oracles.unit_mean_bets(values <= 0.1, np.full(N, 0.1), theta)[:, 0]
    if method == "hedged":
        plain = oracles.calibrate(values, 2)
        taus = oracles.hedging_weights(plain)[np.searchsorted(labels, labels)]
        evalues = 1 - taus + taus * plain
    ours, exact = against_enumeration(
        result, lambda rows: oracles.tempered_rejects(evalues, labels, rows, ALPHA)
    )
    assert ours.tolist() == exact.tolist()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("form", ["online", "clustered", "finished"])
def test_all_round_never_exceeds_closed_testing(form, seed):
    values, labels = small_case(seed)
    if seed % 2:  # so that the ladder, and not the strength of single results, does the work
        values = np.random.default_rng(seed).uniform(0.002, 0.06, N)
    thetas = 2.0 ** np.arange(1, -5, -1)
    bets = oracles.unit_mean_bets(values <= 0.1, np.full(N, 0.1), thetas)
    rungs = np.array(list(oracles.rungs(values))).T

    def rejects(rows):
        if form == "finished":
            return oracles.simes_rejects(values, rows, ALPHA / 4, 12) or oracles.counts_reject(
                values, rows, 0, 3 * ALPHA / 4
            )
        if form == "online":
            return (
                oracles.simes_rejects(values, rows, ALPHA / 4, None)
                or (np.cumprod(bets[rows], axis=0).mean(axis=1) >= 2 / ALPHA).any()
                or (np.cumprod(rungs[rows], axis=0) >= 560 / ALPHA).any()
            )
        guards = [(e, ALPHA / 12) for e in bets.T] + [(e, ALPHA / 560) for e in rungs.T[:70]]
        level = ALPHA / 4 / oracles.harmonic(20_000_000)
        return oracles.simes_rejects(values, rows, level, None) or any(
            oracles.tempered_rejects(e, labels, rows, share) for e, share in guards
        )

    options = {
        "online": {"path": "fixed"},
        "clustered": {"path": "fixed", "clusters": labels},
        "finished": {"path": "bh", "total_tests": 12},
    }[form]
    result = analyze(values, methods=["all-round"], alpha=ALPHA, **options)
    ours, exact = against_enumeration(result, rejects)
    assert (ours <= exact).all()
    assert ours.any() or form == "clustered"


def test_clusters_of_one_cost_all_round_nothing_on_its_ladder():
    values = np.random.default_rng(1).uniform(0, 0.4, 500)  # only the ladder can see these
    claims = [
        Explorer(analyze(values, clusters=labels), method="all-round").query(HypothesisSet()).claim
        for labels in (None, range(500))
    ]
    assert claims[0] == claims[1]
    assert claims[0].true_discoveries > 400


@pytest.mark.parametrize("path", ["lord++", "saffron", "addis", "lond", "alpha-spending", "fixed"])
def test_clustered_results_never_look_past_a_clusters_end(path):
    values = pvalues(3, 600, share=0.5)
    labels = np.sort(np.random.default_rng(0).integers(0, 150, 600))
    names = [n for n in FOR_CLUSTERS if path != "lord++" or "adaptive" not in n]
    whole = analyze(values, clusters=labels, path=path, methods=names)
    ends = np.flatnonzero(np.diff(labels)) + 1
    for n in ends[[0, 40, 120]]:
        other = analyze(
            [*values[:n], 1e-9, 1e-9], clusters=[*labels[:n], -1, -1], path=path, methods=names
        )
        pd.testing.assert_frame_equal(other.table[:n], whole.table[:n], check_exact=True)
    assert set(np.flatnonzero(np.diff(whole.bounds[ADMISSIBLE])) + 2) <= {*ends, 600}


def test_scattered_clusters_are_gathered_at_their_first_row():
    result = analyze(
        [0.4, 0.2, 0.9, np.nan, 0.5, 0.1, 0.7], clusters=["b", "a", "", "b", "b", "", "a"]
    )
    assert result.table["row"].tolist() == [1, 5, 2, 7, 3, 6]
    assert result.stream.clusters.sizes.tolist() == [2, 2, 1, 1]
    assert "2 tests have no value" in result.warnings[0].message
    assert result.settings.methods == ("closed-online-simple", ADMISSIBLE)


def test_a_huge_cluster_may_lift_thresholds_above_one():
    values = np.concatenate([np.full(300, 1e-9), np.random.default_rng(0).random(300)])
    result = analyze(values, clusters=np.repeat([0, 1, 2], 200), inflation=1.2)
    assert result.selection.thresholds.max() > 1
    assert result.claim().true_discoveries <= 300


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(
            ({"clusters": [1], "methods": [m]}, "with clusters")
            for m in FOR_PVALUES
            if m not in FOR_CLUSTERS
        ),
        ({"clusters": [1], "methods": ["closed-online-adaptive"]}, "can reach 1"),
        ({"clusters": [1], "kind": "knockoff"}, "take no clusters"),
        ({"path": "bh", "methods": [ADMISSIBLE]}, "all-round, positive-dependence, any-dependence"),
        ({"kind": "e", "inflation": 1.1}, "p-values only"),
        ({"kind": "e", "methods": ["positive-dependence"]}, "needs p-values"),
        ({"inflation": 0.9}, "inflation must be"),
        ({"total_tests": 2.5}, "whole number"),
        ({"path": "saffron", "inflation": 1.1, "methods": ["online-adaptive"]}, "exceeds λ"),
    ],
)
def test_what_has_no_guarantee_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        analyze([0.5], **options)


def test_a_total_must_cover_the_file():
    with pytest.raises(InputError, match="total of 2 tests is less than the 3"):
        analyze([0.1, 0.2, 0.3], total_tests=2)


def test_inflation_keeps_the_discoveries_and_charges_more():
    assert inflated(0.01, 1.1) == pytest.approx(0.014051, abs=1e-6)
    values = pvalues(2, 400)
    result = analyze(values, path="fixed", threshold=0.01, inflation=1.1)
    bets = oracles.unit_mean_bets(
        values <= 0.01, np.full(400, 0.0140508), np.log(1 + np.log(10) / 3)
    )
    assert result.bounds[ADMISSIBLE].tolist() == oracles.plain_guard(
        bets[:, 0], values <= 0.01, 0.1
    )


@pytest.mark.parametrize("total", [None, 900])
def test_the_path_bh_is_benjamini_hochberg_in_any_order(total):
    values = pvalues(4, 500)
    expected = oracles.benjamini_hochberg(values, 0.1, total or 500)
    result = analyze(values, path="bh", total_tests=total)
    assert (
        sorted(result.table.query("selected == 1")["row"] - 1) == np.flatnonzero(expected).tolist()
    )
    assert result.table["pvalue"].is_monotonic_increasing
    assert analyze(np.sort(values), path="bh", total_tests=total).claim() == result.claim()
    listed = Explorer(analyze(values, total_tests=total)).query(HypothesisSet(bh=True))
    assert listed.positions.tolist() == np.flatnonzero(expected).tolist()


def wrong_share(trials, draw, **settings):
    """For each method, the share of trials in which its bound was ever above the truth."""
    wrong = []
    for seed in range(trials):
        values, real, options = draw(np.random.default_rng(seed))
        result = analyze(values, **options, **settings)
        true = np.cumsum(result.selection.selected & real[result.stream.rows - 1])
        wrong.append([(bound > true).any() for bound in result.bounds.values()])
    return np.mean(wrong, axis=0)


def allowed(trials):
    """With 1,000 trials, a rate of 13% fails."""
    return binom.ppf(0.999, trials, 0.1) / trials


def with_signal(rng, noise):
    real = rng.random(len(noise)) < 0.1
    return ndtr(-noise - 4 * real), real, {}


def equicorrelated(rng):
    return with_signal(rng, shared_noise(rng, 300, 300, 0.5))


def latent_factors(rng):
    loadings = np.random.default_rng(1).dirichlet([1, 1, 1], 300) ** 0.5
    return with_signal(rng, 0.8 * loadings @ rng.normal(size=3) + 0.6 * rng.normal(size=300))


def taking_turns(rng):
    """Ten groups, of which exactly one has p-values below 0.1: negative dependence."""
    values = (rng.random() + np.repeat(np.arange(10), 30) / 10) % 1
    return values, np.zeros(300, dtype=bool), {}


def worst_for_simes(rng):
    """Uniform p-values, but k of them sit just below k·0.1/n with probability 0.1/k."""
    n, values = 50, rng.uniform(0.1, 1, 50)
    chances = 0.1 / np.arange(1, n + 1)
    k = rng.choice(n + 1, p=[1 - chances.sum(), *chances])
    values[rng.permutation(n)[:k]] = 0.1 * (k - rng.random(k)) / n
    return values, np.zeros(n, dtype=bool), {"total_tests": n}


@pytest.mark.parametrize(
    ("draw", "holding", "failing"),
    [
        (equicorrelated, ["positive-dependence", "any-dependence"], ADMISSIBLE),
        (latent_factors, ["positive-dependence", "any-dependence"], ADMISSIBLE),
        (taking_turns, ["any-dependence"], ADMISSIBLE),
        (worst_for_simes, ["any-dependence"], "positive-dependence"),
    ],
)
@pytest.mark.slow
def test_coverage_under_dependence(draw, holding, failing):
    *held, control = wrong_share(1000, draw, path="fixed", methods=[*holding, failing])
    assert max(held) <= allowed(1000) < control


@pytest.mark.parametrize(("path", "method"), [("fixed", "hedged"), ("saffron", "all-round")])
@pytest.mark.slow
def test_coverage_under_identical_tests_in_unequal_clusters(path, method):
    def draw(rng, told=True):
        labels = np.repeat(np.arange(30), rng.integers(1, 20, 30))
        values, real, _ = with_signal(rng, rng.normal(size=30))
        return values[labels], real[labels], {"clusters": labels} if told else {}

    settings = {"path": path, "methods": [ADMISSIBLE, method]}
    assert wrong_share(600, draw, **settings).max() <= allowed(600)
    assert wrong_share(600, lambda rng: draw(rng, False), **settings)[0] > allowed(600)


@pytest.mark.slow
def test_coverage_under_inflated_nulls():
    def draw(rng):
        return 2 * ndtr(-abs(rng.normal(0, 1.3**0.5, 1000))), np.zeros(1000, dtype=bool), {}

    settings = {"path": "fixed", "threshold": 0.05, "methods": [ADMISSIBLE]}
    assert wrong_share(1000, draw, inflation=1.3, **settings) <= allowed(1000)
    assert wrong_share(200, draw, **settings) > 0.5


@pytest.mark.parametrize("path", ["lord++", "bh"])
@pytest.mark.slow
def test_all_round_covers_the_worst_set_chosen_afterwards(path):
    # Some set's bound is wrong exactly if that of the set of all nulls is.
    wrong = 0
    for seed in range(1000):
        values, real, _ = with_signal(rng := np.random.default_rng(seed), rng.normal(size=200))
        explorer = Explorer(analyze(values, path=path, methods=["all-round"]))
        nulls = HypothesisSet(ids=[str(row + 1) for row in np.flatnonzero(~real)])
        wrong += explorer.query(nulls).claim.true_discoveries > 0
    assert 0 < wrong / 1000 <= allowed(1000)


@pytest.mark.slow
def test_coverage_for_a_sorted_and_filtered_table():
    def draw(rng):
        values, real, _ = with_signal(rng, rng.normal(size=1000))
        kept = np.argsort(values)[:200]
        return values[kept], real[kept], {}

    assert wrong_share(1000, draw, path="bh", total_tests=1000) <= allowed(1000)
    assert wrong_share(100, draw, path="bh") > 0.5


@pytest.mark.parametrize(
    ("file", "options", "size", "strip"),
    [
        ("real/upworthy.csv", {}, 1159, [1121, 555, 325]),
        ("real/asos.csv", {"path": "fixed", "threshold": 0.05}, 105, [82, 40, 38]),
        (
            "real/asos.csv",
            {"path": "fixed", "threshold": 0.05, "cluster_column": "experiment_id"},
            105,
            [55, 40, 38],
        ),
    ],
)
def test_the_known_values_on_real_data(shared, file, options, size, strip):
    result = analyze_file(shared / file, **options).result
    keys = ("independent", "positive-dependence", "any-dependence")
    assert result.n_discoveries == size
    assert [result.robustness[key].true_discoveries for key in keys] == strip


@pytest.mark.parametrize(
    ("file", "total", "size", "all_round", "positive"),
    [
        ("real/upworthy.csv", 3824, 1640, 1471, 902),
        ("real/hedenfalk.csv", 3170, 218, 181, 54),
        ("files/deseq2_short_header.tab", 20_000, 3155, 2889, 1837),
    ],
)
def test_the_known_values_on_finished_tables(shared, file, total, size, all_round, positive):
    result = analyze_file(shared / file, path="bh", total_tests=total)
    values, found = result.stream.values, result.selection.selected
    assert positive == oracles.fully_closed_bound(values, found, total)
    expected = [all_round, positive, oracles.fully_closed_bound(values, found, total, True)]
    keys = ("independent", "positive-dependence", "any-dependence")
    assert result.n_discoveries == size
    assert [result.robustness[key].true_discoveries for key in keys] == expected


@pytest.mark.parametrize(
    ("file", "rules", "size", "true"),
    [
        ("upworthy", {"discoveries": True}, 1159, 1117),
        ("upworthy", {"top": 20}, 20, 20),
        ("upworthy", {"bh": True}, 1640, 1449),
        ("hedenfalk", {"bh": True}, 218, 171),
        ("hedenfalk", {}, 3170, 815),
    ],
)
def test_all_round_on_real_sets(shared, file, rules, size, true):
    study = analyze_file(shared / "real" / f"{file}.csv", explore_method="all-round")
    claim = study.explorer().query(HypothesisSet(**rules)).claim
    assert (claim.size, claim.true_discoveries) == (size, true)


def test_the_top_curve_is_made_of_single_queries():
    explorer = Explorer(analyze(pvalues(1, 400)), method="all-round")
    curve = explorer.top_curve()
    claims = [explorer.query(HypothesisSet(top=int(k))).claim for k in curve["size"]]
    assert curve["true_discoveries"].tolist() == [claim.true_discoveries for claim in claims]
    assert curve["size"].min() == 1 < explorer.result.n_discoveries < curve["size"].max()


def test_inflation_reaches_the_methods_that_read_pvalues():
    values = pvalues(2, 400)
    widened = 2 * norm.cdf(norm.ppf(values / 2) / 1.5**0.5)
    settings = {"methods": ["positive-dependence"], "path": "fixed", "threshold": 0.5}
    claims = [
        analyze(values, inflation=1.5, **settings),
        analyze(widened, **settings),
        analyze(values, **settings),
    ]
    allowing, expected, plain = (result.claim().true_discoveries for result in claims)
    assert allowing == expected < plain
