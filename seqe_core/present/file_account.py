"""Accounts for a file: what its study is taken to be, and what each column was used for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from seqe_core.analysis import Result
from seqe_core.base.file_facts import Origin
from seqe_core.base.notice import remedy
from seqe_core.base.text import listed, quoted
from seqe_core.io.columns.context import TableContext
from seqe_core.io.conditions import read_condition
from seqe_core.io.identify.ranking import Form
from seqe_core.io.layouts.matching import recognise
from seqe_core.study import Study
from seqe_core.study_design import FIXED_BY_PLAN, Fact

NOT_USED = "Not used"
_MOST_LISTED = 12
_LABELS = {
    "results": "Results",
    "finished": "Study",
    "shares_samples": "Samples",
    "order": "Order",
    "total": "Tests",
    "watched": "Peeking",
}
_SOURCES = {Origin.USER: "You said so", Origin.PLAN: "The plan", Origin.ASSUMED: "Assumed"}
_USES_OF_OPTIONS = {
    "id_column": "IDs",
    "order_by": "Order of the tests",
    "threshold_column": "Thresholds",
    "evalue_column": "Your e-values",
}


@dataclass(frozen=True)
class DesignRow:
    """One fact of a study's design, with the words for a table."""

    name: str
    """Its field in `StudyDesign`, or "results" for the reading of a file."""
    label: str
    fact: Fact[object]
    source: str
    """Whether the file showed it, the user or a plan said it, or it is assumed."""


def design_rows(result: Result) -> list[DesignRow]:
    """List the facts of the design that an analysis follows."""
    design = result.choice.design
    design = design.as_planned() if result.follows_plan else design
    facts = {"results": _results(result)} if isinstance(result, Study) else {}
    facts |= vars(design)
    return [
        DesignRow(name, _LABELS[name], fact, _SOURCES.get(fact.origin, "The file"))
        for name, fact in facts.items()
    ]


def _results(study: Study) -> Fact[object]:
    """Say where the tests come from, and offer the other ways in which the file can be read."""
    followed, *others = study.reading.proposals
    form, origin, reason = followed.form, followed.origin, followed.reason
    words = f"from {form.words}" if form.kind else form.words
    if form is Form.COLUMN:
        words = f"column {quoted(followed.columns[0])}"
    ways = [
        remedy(f"Compute the tests from the {each.form.words}", kind=each.form.kind, column=None)
        for each in others
    ]
    if study.follows_plan:
        return Fact(form, words, Origin.PLAN, FIXED_BY_PLAN)
    if origin is Origin.USER and form is not Form.MEASUREMENTS:
        ways.append(remedy("Let the file show it", kind=None, column=None, all_columns=False))
    return Fact(form, words, origin, reason, tuple(ways))


def design_table(rows: Sequence[DesignRow]) -> pd.DataFrame:
    """Tabulate each fact of the design with its value, its source and its reason."""
    cells = [(row.label, row.fact.words, row.source, row.fact.reason) for row in rows]
    return pd.DataFrame(cells, columns=["Fact", "Taken as", "Known from", "Why"])


def column_uses(study: Study) -> dict[str, str]:
    """Say what each column of the file was used for, or `NOT_USED`, in the file's order."""
    spelling = {name.casefold(): name for name in study.reading.uses}
    found: dict[str, list[str]] = {name: [] for name in study.reading.uses}

    def in_file(name: str) -> str | None:
        # The user may have typed it in another case, and "CI: lower" is a part of the file's "CI".
        spellings = (name.casefold(), name.casefold().rpartition(": ")[0])
        return name if name in found else next(filter(None, map(spelling.get, spellings)), None)

    for name, use in _uses_for_the_claim(study):
        if name and (name := in_file(name)):
            found[name].append(use)
    lesser = {in_file(name): use for name, use in _lesser_uses(study).items()}
    return {
        name: "; ".join(dict.fromkeys(uses)) or lesser.get(name, NOT_USED)
        for name, uses in found.items()
    }


def unused_options(study: Study) -> dict[str, Any]:
    """Give the stated options for computing tests, or parts of them, that had no effect."""
    options, computation = study.request.options, study.reading.stream.computation
    used = {name.casefold() for name, _ in _uses_for_the_claim(study) if name}
    parts = computation.columns if computation else {}
    roles = [
        f"{role}={name}"
        for role, name in options.role_columns.items()
        if name and name.casefold() not in used
    ]
    unused = {
        "se_column": "standard error" not in parts and options.se_column,
        "interval_level": "lower" not in parts and options.interval_level,
        "control": study.reading.proposals[0].form is not Form.ARMS and options.control,
        "roles": tuple(roles),
    }
    return {name: value for name, value in unused.items() if value}


def _uses_for_the_claim(study: Study) -> Iterator[tuple[str | None, str]]:
    table, stream, options = study.reading.table, study.reading.stream, study.reading.options
    yield from (each for each in study.reading.uses.items() if each[1])
    for role, name in stream.computation.columns.items() if stream.computation else ():
        yield name, role.replace("-", " ").capitalize()
    yield from ((getattr(options, option), use) for option, use in _USES_OF_OPTIONS.items())
    yield from (
        (read_condition(text, table).column, "Choosing rows") for text in options.where or ()
    )
    yield stream.relation_column, f"Each test's {stream.relation}"
    if total := stream.facts.total:
        yield from ((name, "Number of tests") for name in (total.column, total.weights))
    yield from ((each.column, "A saved set") for each in study.sets)


def _lesser_uses(study: Study) -> dict[str, str]:
    """Name the uses that are worth saying only for a column that has no other."""
    stream = study.reading.stream
    uses: dict[str, str] = {}
    if match := stream.facts.description and recognise(study.reading.table):
        layout, find = match.layout, match.header.all
        marks = [rule.column for rule in (*layout.no_tests, layout.least_of) if rule]
        marks += [layout.passed, layout.units, layout.contrast]
        uses |= dict.fromkeys(match.signature_columns, "Recognising the program")
        uses |= {name: "The program's marks on rows" for each in marks for name in find(each)}
    uses |= {name: "Kind of study" for sign in stream.facts.signs for name in sign.columns}
    if isinstance(stream.context, TableContext):
        uses |= stream.context.uses()
    return uses | {stream.facts.name_column or "": "Names"}


def columns_table(study: Study) -> pd.DataFrame:
    """Tabulate the columns by their use, with those that were not used last."""
    columns = defaultdict(list)
    for name, use in column_uses(study).items():
        columns[use].append(name)
    uses = sorted(columns, key=lambda use: (use != "The tests", use == NOT_USED))
    rows = [(use, listed(columns[use], _MOST_LISTED)) for use in uses]
    return pd.DataFrame(rows, columns=["Used for", "Columns"])
