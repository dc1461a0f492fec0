"""Draws simulated streams of tests, and compares each bound with the truth in them."""

import math
from dataclasses import replace

import numpy as np

from seqe_core.analysis import Analyzer
from seqe_core.simulation.design import Design, curve_relation
from seqe_core.stats.arrays import Bools, Floats
from seqe_core.stats.evalues import hedging_weights, plain_log_evalues
from seqe_core.stats.special import ndtr
from seqe_core.stream import build_stream


def draw_trial(design: Design, mu: float, share: float, trial: int) -> tuple[Floats, Bools]:
    """Draw the p-values of one trial, and say which tests have a real effect.

    Every trial has its own generator, so it is the same in any grid and on any worker.
    """
    rng = np.random.default_rng([design.seed, trial])
    non_null = rng.random(design.n) < share
    noise = rng.standard_normal(design.n)
    rho = design.rho
    if design.dependence == "equicorrelated":
        noise = math.sqrt(rho) * rng.standard_normal() + math.sqrt(1 - rho) * noise
    elif design.dependence == "ar1":
        from scipy.signal import lfilter  # slow to import

        noise[1:] *= math.sqrt(1 - rho**2)
        noise = lfilter([1], [1, -rho], noise)
    elif design.dependence == "clusters":
        common = rng.standard_normal(design.n)[np.arange(design.n) // design.cluster_size]
        noise = math.sqrt(rho) * common + math.sqrt(1 - rho) * noise
    noise[~non_null] *= math.sqrt(design.inflation)
    return ndtr(-(noise + mu * non_null)), non_null


def run_trials(design: Design, mu: float, share: float, trials: range) -> Floats:
    """Run some trials of one cell, and return their sums in an array with three axes.

    The first axis holds the sums of values, of their squares and of wrong bounds. The second has
    each of the design's curves, then the truth, then the hedging weight. The third is the test.
    """
    totals = np.zeros((3, len(design.methods) + 2, design.n))
    settings = [design.settings(curve, mu) for curve in design.methods]
    relations = [curve_relation(curve, design.path) for curve in design.methods]
    for trial in trials:
        pvalues, non_null = draw_trial(design, mu, share, trial)
        stream = build_stream(pvalues, "p")
        analyzers = {each: Analyzer(design.related(stream, each)) for each in set(relations)}
        results = [
            analyzers[each].run(chosen) for each, chosen in zip(relations, settings, strict=True)
        ]
        # Each curve has its own selections, since thresholds may wait for a cluster's end.
        own = [*results, results[0]]
        counts = np.array([result.selection.counts for result in own])
        true = np.array(
            [
                np.cumsum(result.selection.selected & non_null[result.stream.rows - 1])
                for result in own
            ]
        )
        bounds = np.array([*(bound for r in results for bound in r.bounds.values()), true[-1]])
        signal = design.settings("hedged", mu).signal
        hedged = replace(results[0].method_inputs(), values=pvalues, signal=signal)
        curves = np.vstack(
            [bounds / np.maximum(counts, 1), hedging_weights(plain_log_evalues(hedged))]
        )
        totals[0] += curves
        totals[1] += curves**2
        totals[2, :-1] += np.logical_or.accumulate(bounds > true, axis=1)
    return totals
