import numpy as np
import pytest

from benchmarks.false_alarms import DESIGNS, alarms
from benchmarks.synthetic import analyze_frame
from benchmarks.traps import TRAPS, measure, measure_advice
from seqe_core import Design, analyze
from seqe_core.checks import check_stream
from seqe_core.simulation import draw_trial
from tests.helpers import codes, pvalues, slow

VALUES = pvalues(1, 3000)


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("filtered", VALUES[VALUES < 0.05]),
        ("filtered", VALUES[VALUES < 0.2]),
        ("dependent", draw_trial(Design(n=3000, dependence="ar1", rho=0.6), 3, 0.1, 0)[0]),
        ("dependent", np.repeat(VALUES, 2)),
        ("discrete", np.where(VALUES > 0.5, 1, VALUES)),
        ("discrete", np.ceil(VALUES * 50) / 50),
        ("rounded", VALUES.round(4)),
        ("wealth-exhausted", pvalues(1, 5000, share=0)),
    ],
)
def test_each_problem_is_named(code, values):
    assert code in codes(analyze(values))


def test_a_zero_evalue_is_mentioned_for_unhedged_methods_only():
    values = np.append(VALUES, 1)
    assert "zero-evalue" in codes(analyze(values, methods=["e-values"]))
    assert "zero-evalue" not in codes(analyze(values, methods=["hedged"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "share"), [(10, 0.3), (50, 0.3), (500, 0.1), (3000, 0.1), (3000, 0.5)]
)
def test_independent_streams_come_out_clean(n, share):
    warned = sum(bool(analyze(pvalues(seed, n, share)).warnings) for seed in range(300))
    assert warned / 300 < 0.02


@pytest.mark.parametrize("name", TRAPS)
def test_a_traps_notices_are_short(name):
    table, options = TRAPS[name](np.random.default_rng(1000))
    for notice in check_stream(analyze_frame(table, **options).stream):
        assert len(notice.title.split()) <= 8
        assert len(notice.message.split()) <= 45
        assert len(notice.condition.split()) <= 14


@pytest.mark.parametrize("name", TRAPS)
@pytest.mark.parametrize("seeds", [(range(1000, 1003)), slow(range(1000, 1020))], ids=["3", "20"])
def test_a_trap_is_rarely_wrong_and_said_to_hold(name, seeds):
    wrong, _ = measure(name, seeds)
    assert wrong <= max(0.1, 1 / len(seeds))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["Cut at p < 0.5", "Looks until significant", "Best of 5", "Side chosen by sign",
     "Last of up to 14 looks, 300 tests", "Variants share a control"],
)  # fmt: skip
def test_an_honest_next_step_rarely_leads_to_a_wrong_claim(name):
    assert measure_advice(name, range(1000, 1020)) <= 0.15


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("n", "share", "mu"), [(30, 0.3, 3), (1000, 0.5, 2)])
def test_valid_streams_hold(design, n, share, mu):
    if design == "Pathways with different shares" and mu == 2:
        pytest.xfail("Many weak effects in one pathway cannot be told from a shared error.")
    # The last three designs have runs of real effects or dependent tests, and so more alarms.
    most = 0.06 if design in list(DESIGNS)[-3:] else 0.02
    assert alarms(design, n, share, mu, range(1000, 1150)).total() / 150 <= most
