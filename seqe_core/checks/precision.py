"""Are the values exact enough? Rounded p-values are corrected where their step is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import counted
from seqe_core.checks.measures import outnumbers, spread_positions
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stream import Stream

MOST_DECIMALS = 6
_QUICK_LOOK = 64
# An even step needs this many gaps of a few steps each, all whole to within the slack of printing.
FEWEST_GAPS, WIDEST_GAP, GAP_SLACK = 15, 8.5, 0.15


@dataclass(frozen=True)
class Grid:
    """All p-values are multiples of `step`."""

    step: float
    has_zeros: bool

    def raised(self, pvalues: Floats) -> Floats:
        """Valid whether they were rounded, cut off, or counted as b out of B permutations."""
        # Rounded, so that 0.04 + 0.01 is not above 0.05.
        return np.minimum((pvalues + self.step).round(12), 1)


def has_decimals(values: Floats, decimals: int) -> Bools:
    scaled = values * 10.0**decimals
    return np.abs(scaled - scaled.round()) <= 1e-7 * scaled  # single precision is that far off


def zeros_are_underflow(stream: Stream) -> bool:
    """A logarithm or a z-score can be too extreme for its p-value to be stored."""
    return stream.written_values is not None and bool(np.abs(stream.written_values).max() > 1)


def find_grid(stream: Stream) -> Grid | None:
    if stream.kind != "p" or zeros_are_underflow(stream):
        return None
    values = stream.values
    has_zeros = bool(values.min() == 0)
    steps = [decimal_step(values), _even_step(values) if has_zeros else 0.0]
    if not max(steps) or not ((values > 0) & (values < 1)).any():
        return None
    return Grid(max(steps), has_zeros)


def decimal_step(values: Floats) -> float:
    for decimals in range(1, MOST_DECIMALS + 1):
        if all(has_decimals(part, decimals).all() for part in (values[:_QUICK_LOOK], values)):
            return 10.0**-decimals
    return 0.0


def _even_step(values: Floats) -> float:
    """1/B for permutation p-values b/B, which need not be a power of ten."""
    gaps = np.diff(np.unique(values))
    if not len(gaps) or (smallest := float(gaps.min())) < 10.0**-MOST_DECIMALS:
        return 0.0
    near = gaps[gaps < WIDEST_GAP * smallest]  # further apart, errors of printing would add up
    multiples = near / smallest
    if len(near) < FEWEST_GAPS or (np.abs(multiples - multiples.round()) > GAP_SLACK).any():
        return 0.0
    return float(f"{near.sum() / multiples.round().sum():.6g}")


def _is_partly_coarser(pvalues: Floats, grid: Grid | None) -> bool:
    """Do some values have far fewer decimals than the rest, as in a table merged from two?"""
    large = pvalues[(pvalues > 0.1) & (pvalues < 1)]
    for decimals in range(2, 5):
        if grid and grid.step > 10.0 ** -(decimals + 1.5):
            break
        coarse = int(has_decimals(large, decimals).sum())
        fine = int((~has_decimals(large, decimals + 1)).sum())
        if fine >= 0.05 * len(large) and outnumbers(coarse, fine, 0.04, 1e-4):
            return True
    return False


def check_precision(stream: Stream) -> list[Notice]:
    grid = find_grid(stream)
    rounded = _zeros(stream, grid) if stream.kind == "p" else _infinite_evalues(stream)
    if stream.n_censored:
        limits = (
            f"{counted(stream.n_censored, 'value is', 'values are')} given only as a limit. "
            '"<0.001" counts as 0.001, and ">0.05" or "n.s." as 1, which is safe but can cost '
            "discoveries."
        )
        rounded = (
            replace(rounded, message=f"{rounded.message} {limits}")
            if rounded
            else Notice("rounded", "Some values are censored", limits, "note")
        )
    explains_ties = stream.kind != "p" or (grid and grid.has_zeros)
    return list(filter(None, [None if explains_ties else _discrete(stream.values), rounded]))


def correction_notice(grid: Grid, why: str) -> Notice:
    return Notice(
        "rounded",
        "Rounded p-values were corrected",
        f"All p-values are multiples of {grid.step:g}, and {why}. Taken as written they would "
        f"overstate the claim, so each is tested as {grid.step:g} larger. Full precision would "
        "find more.",
        "note",
    )


def _zeros(stream: Stream, grid: Grid | None) -> Notice | None:
    values = stream.values
    n_zeros = int(np.count_nonzero(values == 0))
    if not n_zeros:
        return None
    seen = f"{counted(n_zeros, 'is', 'are')} exactly 0"
    sample = values[spread_positions(len(values))]
    mixed = _is_partly_coarser(sample, grid)
    if grid and not mixed:
        return correction_notice(grid, f"{seen}, which a p-value never is")
    smallest = float(values[values > 0].min(initial=1))
    finely_rounded = smallest < 1 and has_decimals(sample, 7).all()
    if zeros_are_underflow(stream) or (not mixed and (smallest <= 1e-6 or finely_rounded)):
        message = f"Of the p-values, {seen}. They look too small to store, and count as certain."
        return Notice("rounded", "Some p-values are exactly 0", message, "note")
    doubt = "some rows have far fewer decimals than others" if mixed else "none of the rest is tiny"
    return Notice(
        "rounded",
        "Some p-values seem to be rounded to 0",
        f"Of the p-values, {seen}, and {doubt}. A zero counts as certain, which overstates the "
        "claim if it was merely rounded. Export the values with full precision.",
        "caution",
        "the p-values written as 0 are vanishingly small",
        (remedy("The zeros are not from rounding", grid="exact"),),
    )


def _infinite_evalues(stream: Stream) -> Notice | None:
    finite = stream.values[np.isfinite(stream.values)]
    if len(finite) == len(stream):
        return None
    overflowed = finite.max(initial=0) >= 1e12
    return Notice(
        "rounded",
        "Some e-values are infinite",
        f"{counted(len(stream) - len(finite), 'value is', 'values are')} infinite. Such a test "
        "counts as certainly real, which overstates the claim if it came from a rounded p-value.",
        "note" if overflowed else "caution",
        "the infinite e-values are really that large",
        () if overflowed else (remedy("They are not from rounding", grid="exact"),),
    )


def _discrete(pvalues: Floats) -> Notice | None:
    ones = np.count_nonzero(pvalues == 1)
    sample = pvalues[spread_positions(len(pvalues))]
    sample = sample[sample > 0.001]  # ties further down come from rounding or censoring
    n_distinct = len(np.unique(sample))
    if ones >= max(5, 0.05 * len(pvalues)):
        seen = f"{ones / len(pvalues):.0%} of the p-values are exactly 1"
    elif len(sample) >= 20 and n_distinct <= len(sample) / 2:
        seen = f"The p-values are heavily tied ({n_distinct:,} distinct among {len(sample):,})"
    else:
        return None
    return Notice(
        "discrete",
        "The p-values are discrete",
        f"{seen}. Exact tests on small counts do that, and make a bound cautious. Check that "
        "these are raw, unrounded p-values.",
        "note",
    )


def check_step(
    grid: Grid, inputs: MethodInputs, bounds: Callable[[MethodInputs], Ints]
) -> Notice | None:
    """For a grid without zeros, which may be exact: would it matter if it were not?

    `bounds` gives the true discoveries of the sets in question, the path's own first.
    """
    values, step = inputs.values, grid.step
    ones = int(np.count_nonzero(values == 1))
    # Rounding to the nearest leaves 1 half as common as the values below it; cutting off, absent.
    nearly_ones = int(np.count_nonzero(values > 1 - 10.5 * step)) - ones
    if outnumbers(ones, nearly_ones, 0.05, 1e-3):
        return None
    slip = step if outnumbers(nearly_ones, ones, 20, 0.01) else step / 2
    last_passing = np.floor(inputs.thresholds / step + 1e-9) * step
    chances = np.where(last_passing > 0, last_passing + slip, inputs.thresholds)
    if_rounded = replace(
        inputs,
        values=np.minimum(values + slip, 1),
        thresholds=np.minimum(chances, 1),
        threshold_cap=inputs.threshold_cap + slip,
    )
    claimed = bounds(inputs)
    lost = claimed - bounds(if_rounded)
    # A bound keeps a margin of some standard deviations of the false count, which absorbs a little.
    absorbed = np.sqrt(1 + np.abs(np.count_nonzero(inputs.selected) - claimed)) / 4
    if not (lost > np.minimum(np.maximum(absorbed, 1), claimed / 2)).any():
        return None
    return Notice(
        "rounded",
        "The claim depends on how the p-values were rounded",
        f"All p-values are multiples of {step:g}. That is harmless if they are exact, as from a "
        "permutation test, or were rounded up. If some were rounded down, the bound is too high.",
        "caution",
        "no p-value was rounded down",
        (remedy("Allow for rounding", grid="rounded"), remedy("They are exact", grid="exact")),
    )
