"""Builds the tables that people read, with their headings in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from seqe_core.analysis import Claim, Result
from seqe_core.explore import Answer
from seqe_core.io.columns.candidates import find_candidates
from seqe_core.io.extract.reading import Reading, count_usable_pvalues
from seqe_core.io.sources.catalogue import KnownFile
from seqe_core.io.table import unique_names
from seqe_core.present.sentences import VERDICT_FLAGS, describe_set, fdp_percent
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.stats.walkthrough import GuardStep
from seqe_core.verdict import Judgement


def claim_cells(claim: Claim, judgement: Judgement, size_heading: str) -> dict[str, object]:
    """Give a claim as the cells of a row, whose headings carry the verdict."""
    flag = VERDICT_FLAGS[judgement.verdict]
    return {
        size_heading: claim.size,
        f"Real, at least{flag}": claim.true_discoveries,
        f"False share, at most{flag}": fdp_percent(claim),
    }


def comparison_table(result: Result, t: int | None = None) -> pd.DataFrame:
    """List each method's claim about the discoveries, or about those up to test `t`."""
    return pd.DataFrame(
        {"Method": method.label}
        | claim_cells(result.claim(method.name, t), result.judgement, "Discoveries")
        for method in result.settings.chosen_methods
    )


def sets_table(answers: Sequence[Answer], result: Result) -> pd.DataFrame:
    """List saved sets with their rules and bounds."""
    return pd.DataFrame(
        {"Set": answer.asked.name or "–", "Rule": describe_set(answer.asked, result.stream)}
        | claim_cells(answer.claim, answer.judgement or result.judgement, "Size")
        for answer in answers
    )


def groups_table(
    groups: pd.DataFrame, result: Result, judgement: Judgement | None = None
) -> pd.DataFrame:
    """Put the rows of `Explorer.by_group` under headings in words."""
    return pd.DataFrame(
        {"Group": row["group"] or "(empty)", "Tests": row["n_tests"]}
        | claim_cells(
            Claim(row["size"], row["true_discoveries"]), judgement or result.judgement, "In the set"
        )
        for row in groups.to_dict("records")
    )


def members_table(result: Result, positions: Ints, certified: Bools | None = None) -> pd.DataFrame:
    """List some tests with their values. `certified` has an entry for every test."""
    stream = result.stream
    table = {
        "ID": stream.ids(positions).to_pandas(),
        "Rank" if result.path.finished else "Test": positions + 1,
        "Row in file": stream.rows[positions],
        stream.value_label.capitalize(): stream.shown_values[positions],
    }
    if stream.computation and stream.effects is not None:
        table[stream.computation.effect_label] = stream.effects[positions]
    if stream.naive_pvalues is not None:
        table["Usual p-value"] = stream.naive_pvalues[positions]
    elif not stream.evidence.has_own_order:
        table["Threshold"] = result.selection.thresholds[positions]
    if certified is not None:
        table["Certified"] = np.where(certified[positions], "yes", "")
    return pd.DataFrame(table)


def discovery_positions(result: Result, t: int | None = None) -> Ints:
    """Find the places of the discoveries, or of those up to test `t`, counted from 0."""
    return np.flatnonzero(result.selection.selected[:t])


def skipped_table(reading: Reading, most_per_reason: int | None = None) -> pd.DataFrame:
    """List the rows that were skipped, with the reason and their cells."""
    parts = []
    for reason, rows in reading.stream.skipped.items():
        shown = rows[:most_per_reason]
        cells = reading.table.preview(shown - 1)
        table = pd.concat([pd.DataFrame({"Row": shown, "Skipped for": reason}), cells], axis=1)
        parts.append(table.set_axis(unique_names(table.columns), axis=1))
    return pd.concat(parts, ignore_index=True)


def usable_counts_table(reading: Reading, known: KnownFile) -> pd.DataFrame:
    """Count the usable values of each p-value column, beside the published count."""
    table = reading.table
    likely = {*known.p_columns, *find_candidates(table).names, reading.options.column}
    counts = {name: count_usable_pvalues(table, name) for name in table.names if name in likely}
    return pd.DataFrame(
        {
            "Column": name,
            "Usable p-values": count,
            "In the paper": known.published_count,
            "Match": "yes" if count == known.published_count else "no",
        }
        for name, count in counts.items()
    )


def walkthrough_table(steps: Sequence[GuardStep]) -> pd.DataFrame:
    """List the state of SeqE-Guard after each test of the walk-through."""
    return pd.DataFrame(
        {
            "Test": step.t,
            "E-value": step.evalue,
            "Product": step.product,
            "Removed": f"test {step.removed}" if step.removed else "",
            "Product then": step.remaining_product,
            "Active tests": ", ".join(map(str, step.active)),
            "Real, at least (d)": step.true_discoveries,
        }
        for step in steps
    )
