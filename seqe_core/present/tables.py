"""Tables for reading, with headings in words."""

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
from seqe_core.simulation import CURVE_LABELS, Design, final_rows
from seqe_core.simulation.rule_comparison import FIXED_THRESHOLD
from seqe_core.stats.arrays import Bools, Ints
from seqe_core.stats.paths import PATHS
from seqe_core.stats.walkthrough import GuardStep
from seqe_core.verdict import Judgement


def _claim_cells(claim: Claim, judgement: Judgement, size_heading: str) -> dict[str, object]:
    flag = VERDICT_FLAGS[judgement.verdict]
    return {
        size_heading: claim.size,
        f"Real, at least{flag}": claim.true_discoveries,
        f"False share, at most{flag}": fdp_percent(claim),
    }


def comparison_table(result: Result, t: int | None = None) -> pd.DataFrame:
    return pd.DataFrame(
        {"Method": method.label}
        | _claim_cells(result.claim(method.name, t), result.judgement, "Discoveries")
        for method in result.settings.chosen_methods
    )


def sets_table(answers: Sequence[Answer], result: Result) -> pd.DataFrame:
    return pd.DataFrame(
        {"Set": answer.asked.name or "–", "Rule": describe_set(answer.asked, result.stream)}
        | _claim_cells(answer.claim, answer.judgement or result.judgement, "Size")
        for answer in answers
    )


def groups_table(
    groups: pd.DataFrame, result: Result, judgement: Judgement | None = None
) -> pd.DataFrame:
    return pd.DataFrame(
        {"Group": row["group"] or "(empty)", "Tests": row["n_tests"]}
        | _claim_cells(
            Claim(row["size"], row["true_discoveries"]), judgement or result.judgement, "In the set"
        )
        for row in groups.to_dict("records")
    )


def members_table(result: Result, positions: Ints, certified: Bools | None = None) -> pd.DataFrame:
    """`certified` has an entry for every test."""
    stream = result.stream
    table = {
        "ID": stream.ids(positions).to_pandas(),
        "Rank" if result.path.finished else "Test": positions + 1,
        "Row in file": stream.rows[positions],
        stream.value_label.capitalize(): stream.shown_values[positions],
    }
    if stream.kind != "knockoff":
        table["Threshold"] = result.selection.thresholds[positions]
    if certified is not None:
        table["Certified"] = np.where(certified[positions], "yes", "")
    return pd.DataFrame(table)


def discovery_positions(result: Result, t: int | None = None) -> Ints:
    return np.flatnonzero(result.selection.selected[:t])


def simulation_table(rows: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Final rows of a simulation, each figure with its Monte Carlo standard error."""

    def with_error(value: float, error: float) -> str:
        return f"{value:.1%}" if np.isnan(error) else f"{value:.1%} ± {error:.1%}"

    return pd.DataFrame(
        {
            "Method": CURVE_LABELS[row.method],
            "Violation rate": with_error(row.violation_rate, row.se_violation),
            "Allowed (α)": f"{100 * design.alpha:g}%",
            "Signal": row.mu,
            "Real effects": f"{100 * row.non_null_share:g}%",
            "Mean bound": with_error(row.mean_tdp, row.se_tdp),
        }
        for row in final_rows(rows).itertuples()
    )


def rule_label(path: str) -> str:
    details = {"fixed": f" of {FIXED_THRESHOLD:g}", "bh": ", at the end only"}
    return PATHS[path].label + details.get(path, "")


def rules_table(comparison: pd.DataFrame) -> pd.DataFrame:
    def promise(path: str, is_kept: bool) -> str:
        rate = PATHS[path].controls
        return f"{rate}{'' if is_kept else ', not proven here'}" if rate else "None"

    return pd.DataFrame(
        {
            "Rule": rule_label(row.Index),
            "Discoveries": row.discoveries,
            "Guaranteed real": row.guaranteed,
            "Chance of finding nothing": f"{row.nothing:.0%}",
            "Its own promise": promise(row.Index, row.keeps_level),
        }
        for row in comparison.itertuples()
    )


def skipped_table(reading: Reading, most_per_reason: int | None = None) -> pd.DataFrame:
    parts = []
    for reason, rows in reading.stream.skipped.items():
        shown = rows[:most_per_reason]
        cells = reading.table.preview(shown - 1)
        table = pd.concat([pd.DataFrame({"Row": shown, "Skipped for": reason}), cells], axis=1)
        parts.append(table.set_axis(unique_names(table.columns), axis=1))
    return pd.concat(parts, ignore_index=True)


def usable_counts_table(reading: Reading, known: KnownFile) -> pd.DataFrame:
    """Each p-value column's count of usable values, beside the published one."""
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
