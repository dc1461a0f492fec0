"""Restricts an analysis to some rows of its file, and refuses to choose rows by their results.

A subset is a study of its own only if its rows could have been named before the tests were run.
Any other set of tests is a question for `Explorer`, whose bounds allow for the choice.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from seqe_core.base.file_facts import ImpliedTotal
from seqe_core.base.text import counted, joined, listed, quoted
from seqe_core.base.vocabulary import VERDICT, any_of
from seqe_core.base.vocabulary.outcomes import OUTCOME_COUNT, OUTCOME_MEASURE
from seqe_core.base.vocabulary.pvalue_names import is_result, read_name
from seqe_core.checks.measures import clear_correlation, outnumbers, ranks, spread_positions
from seqe_core.errors import InputError
from seqe_core.io.columns.profile import profile
from seqe_core.io.conditions import Condition, read_condition
from seqe_core.io.extract.reading import Reading
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools, Floats, Ints
from seqe_core.stats.simes import as_pvalues
from seqe_core.stream import Stream

_DESIGN_ROLES = ("arm", "metric", "look", "df", "trials", "control-trials")
_MOST_FLAGS = 6
"""A column with more labels is no flag such as yes and no, or up to three stars."""
_FEWEST_COUNTED = 10
"""The adjusted values of fewer rows may fit a wrong total by chance."""


def read_subset(
    table: Table,
    options: ReadOptions,
    read: Callable[[Table, ReadOptions], Reading],
    read_whole: Callable[[], Reading],
) -> Reading:
    """Read the rows that meet `options.where` as if they were a file, but keep their numbers.

    `read_whole` reads all rows. They show whether a column holds results, and whether the file
    is complete.
    """
    whole = if_readable(read_whole)
    rows = chosen_rows(table, options, whole)
    if whole and not any(notice.code == "brackets-guessed" for notice in whole.stream.notices):
        # All rows show better than a few what the file holds. A mere guess is not passed on.
        options = replace(options, kind=whole.options.kind)
    reading = read(_take(table, rows), options)
    stream = reading.stream
    if reading.table.n_rows == len(rows):  # a matrix, say, is read with other rows than its file's
        stream = replace(stream, file_rows=rows + 1)
    if whole:
        # A few rows of a screen are all that was asked for, not all that is left of it.
        facts = replace(stream.facts, total=_total(stream, whole.stream), is_screen=False)
        stream = replace(stream, facts=facts, whole=whole.stream)
        if whole.stream.computation:  # it was the whole file that showed the kind, not the user
            reading = replace(reading, proposals=whole.proposals)
    rules = joined(list(options.where or ()))
    how = f"Kept {len(rows):,} of {counted(table.n_rows, 'row')}, where {rules}."
    return replace(reading, stream=stream, how=(*reading.how, how))


def chosen_rows(table: Table, options: ReadOptions, whole: Reading | None) -> Ints:
    """Find the rows that meet all of `options.where`, counted from 0."""
    kept, texts = np.ones(table.n_rows, dtype=bool), options.where or ()
    for condition in [read_condition(text, table) for text in texts]:
        refuse_results(condition, table, options, whole, "where")
        kept &= condition.met(table, options)
        if not kept.any():
            values = pc.unique(table.text(condition.column)).to_pylist()
            raise InputError(
                f"No row has {joined([quoted(text) for text in texts])}. The column "
                f"{quoted(condition.column)} holds {listed(values)}.",
                setting="where",
            )
    return np.flatnonzero(kept)


def if_readable(read_whole: Callable[[], Reading]) -> Reading | None:
    """Read a whole file, unless only its parts can be read, as when an A/B test recurs in each."""
    try:
        return read_whole()
    except InputError:
        return None


def _take(table: Table, rows: Ints) -> Table:
    return replace(
        table,
        columns={name: cells.take(rows) for name, cells in table.columns.items()},
        lines=None if table.lines is None else np.asarray(table.lines)[rows],
        misshapen=None if table.misshapen is None else table.misshapen[rows],
        repeated={name: cells[rows] for name, cells in table.repeated.items()},
        file_rows=rows + 1,
    )


def _total(part: Stream, whole: Stream) -> ImpliedTotal | None:
    """Count the tests of a subset. Any test that the file lacks may belong to it."""
    if (total := whole.facts.total) is None:
        return None
    most = replace(total, n_tests=len(part) + total.n_tests - len(whole))
    # One of several stacked comparisons was adjusted alone, and so shows its own number.
    own = part.facts.total
    if own and own.is_exact and len(part) >= _FEWEST_COUNTED and own.n_tests < most.n_tests:
        return own
    return most


def refuse_results(
    condition: Condition, table: Table, options: ReadOptions, whole: Reading | None, setting: str
) -> None:
    """Raise an error if the condition's column holds results, by its name, use or values."""
    name = condition.column
    if _names_result(name, table) or (whole and _was_tested(name, table, whole)):
        seen = f"The column {quoted(name)} holds results."
    elif whole and name in whole.table.columns and _follows_results(condition, options, whole):
        seen = f"The values in {quoted(name)} follow the results."
    else:
        return
    raise InputError(
        f"{seen} Rows that are chosen by their results are no subset, and would give a claim that "
        "is too high. Use Explore on the whole file: it bounds any set of tests, however chosen.",
        setting=setting,
    )


def _names_result(name: str, table: Table) -> bool:
    """Tell by its name whether a column holds results. "Variant effect" may well hold labels."""
    cells = profile(table, name)
    if not cells.is_label:
        return is_result(name) or any_of(OUTCOME_COUNT, OUTCOME_MEASURE).fits(name)
    is_count = cells.is_numeric and OUTCOME_COUNT.fits(name)
    return is_count or read_name(name).is_p or (is_result(name) and VERDICT.fits(name))


def _was_tested(name: str, table: Table, whole: Reading) -> bool:
    """Tell whether the tests were read or computed from a column."""
    stream = whole.stream
    if name not in whole.table.columns:  # it went into the cells of a matrix, or into measurements
        is_block = stream.comparison and name in stream.comparison.block_columns
        return profile(table, name).is_numeric and not is_block
    used = stream.computation.columns if stream.computation else {}
    numbers = [column for role, column in used.items() if role not in _DESIGN_ROLES]
    return name in (whole.options.column, stream.facts.effect_column, *numbers)


def _follows_results(condition: Condition, options: ReadOptions, whole: Reading) -> bool:
    """Tell a column that was made from the results from one that merely predicts real effects."""
    table, name = whole.table, condition.column
    stream = whole.stream.take(spread_positions(len(whole.stream)))
    pvalues, rows = _comparable_pvalues(stream), stream.rows - 1
    numbers = parse_numbers(table.columns[name].take(rows)).values
    known = ~np.isnan(numbers)
    if known.mean() > 0.5 and _moves_with(numbers[known], pvalues[known]):
        return True
    labels = table.text(name, rows).combine_chunks().dictionary_encode()
    groups = []
    if len(labels.dictionary) <= _MOST_FLAGS:
        groups = [np.asarray(labels.indices) == code for code in range(len(labels.dictionary))]
    elif condition.is_ordering and known.any():
        met = condition.met(table, options)[rows]
        groups = [met, ~met]
    return any(_ends_at_a_cut(pvalues, members) for members in groups)


def _comparable_pvalues(stream: Stream) -> Floats:
    if stream.evidence.has_own_order:
        return ranks(stream.weakness)
    if stream.naive_pvalues is not None:
        return stream.naive_pvalues
    return stream.values if stream.evidence.is_pvalue else as_pvalues(stream.values)


def _moves_with(numbers: Floats, pvalues: Floats) -> bool:
    """Test whether numbers, or their distances from "no effect", rank the tests as p-values do.

    A sample size predicts the small p-values only. What also ranks the large ones, which are
    mostly null, was computed from the same data.
    """
    places, strength = ranks(numbers), ranks(pvalues)
    no_effect = np.median(places[strength >= np.quantile(strength, 0.8)])
    weak = (pvalues > 0.2) & (pvalues < 1)
    return any(
        clear_correlation(scores, strength, 0.92)
        or clear_correlation(ranks(scores[weak]), ranks(pvalues[weak]), 0.45)
        for scores in (places, ranks(np.abs(places - no_effect)))
    )


def _ends_at_a_cut(pvalues: Floats, members: Bools) -> bool:
    """Test whether a group's p-values end at a cut-off. Those of real effects thin out gently."""
    inside, outside = pvalues[members], pvalues[~members]
    if min(len(inside), len(outside)) < 3:
        return False
    last, next_up = inside.max(), outside.min()
    if last < next_up and math.comb(len(pvalues), min(len(inside), len(outside), 20)) > 1000:
        # Very strong effects may lead a file too, but they stop well short of the null tests.
        is_dense = np.count_nonzero(inside > next_up / 4) >= 3
        return bool(last > 0.005 or is_dense or next_up * len(outside) > 5)
    for cut in (0.01, 0.05, 0.1, last):
        if pvalues.max() < min(3 * cut, 0.5):  # the file itself was cut about there
            continue
        below, above = (members[(pvalues > low) & (pvalues <= 2 * low)] for low in (cut / 2, cut))
        if len(below) and len(above):
            usual_ratio = 3 * len(below) / len(above)
            if outnumbers(int(below.sum()), int(above.sum()), usual_ratio, 1e-3):
                return True
    return False
