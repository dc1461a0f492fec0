"""Defines what every way to compute tests hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from seqe_core.base.file_facts import FileFacts
from seqe_core.base.notice import Notice
from seqe_core.base.text import counted
from seqe_core.io.table import Table
from seqe_core.stats.arrays import Bools
from seqe_core.stats.summary_tests import GREATER, LESS
from seqe_core.stream import Computation


@dataclass(frozen=True, eq=False, kw_only=True)
class ComputedTests:
    """A table in which one column holds the computed p-values or e-values."""

    table: Table
    column: str
    id_column: str
    """As the user would name it. The empty string stands for row numbers."""
    ids_from: str
    """The column of `table` that holds the IDs."""
    facts: FileFacts
    computation: Computation
    how: tuple[str, ...] = ()
    """Sentences on which columns were read, and as what."""
    notices: tuple[Notice, ...] = ()
    settled: Mapping[str, Any] = field(default_factory=dict)
    """Fields of `ReadOptions` that were detected, so that a plan and a command repeat them."""
    merged: Bools | None = None
    """Rows that went into the test of another row, such as controls and later looks."""
    invalid: Bools | None = None
    """Impossible rows, which the user asked to skip."""
    untested: Mapping[str, Bools] = field(default_factory=dict)
    """Rows that cannot be tested, by reason."""
    uses: Mapping[str, str] = field(default_factory=dict)
    """What the file's columns were used for, in words, beyond `computation.columns`."""
    cluster_by: str | None = None
    """The column by which tests share data, unless the user names another."""


def describe_computation(computation: Computation) -> str:
    """Say which test gave the values, in a sentence without its full stop."""
    side = {GREATER: ", for an increase", LESS: ", for a decrease"}.get(computation.alternative, "")
    if (typical := computation.typical_effect) is not None:
        size = f"{100 * typical:g}%" if computation.is_relative else f"{typical:g}"
        return f"Tests: {computation.test}{side}, with e-values for a typical effect of {size}"
    looks = f", allowing for {counted(computation.looks, 'look')}" if computation.looks else ""
    return f"Tests: {computation.test}{side}{looks}"
