"""Puts the bounds for the sets of a file into sentences, a table and JSON."""

from typing import Any

import numpy as np
import pandas as pd

from seqe_core.analysis import Claim
from seqe_core.base.text import counted, quoted
from seqe_core.present.assumptions import on_condition, why_void
from seqe_core.present.tables import claim_cells
from seqe_core.sets.file_bounds import FileBounds
from seqe_core.verdict import Judgement


def sets_file_sentence(bounds: FileBounds, judgement: Judgement) -> str:
    """Say how many sets have a real effect, and how their IDs were matched."""
    matching, n_real = bounds.matching, int(np.count_nonzero(bounds.true_discoveries))
    sets = f"the {counted(len(bounds.sizes), 'set')} in {quoted(bounds.sets.name)}"
    what = "discovery" if bounds.discoveries_only else "effect"
    if judgement.void:
        claim = f"No guarantee for {sets}: {why_void(judgement)}."
    elif n_real:
        have = counted(n_real, "has", "have")
        claim = on_condition(f"Of {sets}, at least {have} a real {what}.", judgement)
    else:
        claim = f"None of {sets} is strong enough for this bound."
    by = "ID" if matching.column is None else f"the column {quoted(matching.column)}"
    case = ", ignoring capitals" if matching.ignores_case else ""
    n_unknown = bounds.n_ids - len(matching.places)
    unknown = counted(n_unknown, "is", "are") if n_unknown else "none is"
    return f"{claim} Matched by {by}{case}: of {counted(bounds.n_ids, 'ID')}, {unknown} unknown."


def sets_file_table(
    bounds: FileBounds, judgement: Judgement, most: int | None = None
) -> pd.DataFrame:
    """List the sets, or the first `most`, with the largest guaranteed share first."""
    rows = bounds.table.iloc[bounds.ranking[:most]].to_dict("records")
    heading = "Discoveries" if bounds.discoveries_only else "Tests"
    return pd.DataFrame(
        {"Set": row["set"]}
        | claim_cells(Claim(row["size"], row["true_discoveries"]), judgement, heading)
        | {"Unknown IDs": row["n_unknown"]}
        for row in rows
    )


def summarise_sets_file(bounds: FileBounds, judgement: Judgement) -> list[dict[str, Any]]:
    """Give each set's claim as it stands in JSON output, in the form that saved sets have."""
    rule = f"{'discoveries, ' if bounds.discoveries_only else ''}IDs in {quoted(bounds.sets.name)}"
    figures = zip(bounds.sizes.tolist(), bounds.true_discoveries.tolist(), strict=True)
    return [
        {
            "name": name,
            "rule": rule,
            "size": size,
            **Claim(size, true).summary(),
            "unknown_ids": (unknown := bounds.unknown_ids(name)),
            "n_unknown": len(unknown),
            "verdict": judgement.verdict,
        }
        for name, (size, true) in zip(bounds.sets.members, figures, strict=True)
    ]
