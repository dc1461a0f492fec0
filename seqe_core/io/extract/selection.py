"""Follows a reading of a table to its tests: computed ones, a matrix's cells, or one column."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from seqe_core import study_design
from seqe_core.base import vocabulary as roles
from seqe_core.base.file_facts import FileFacts, Origin
from seqe_core.base.notice import Notice, remedy
from seqe_core.base.text import quoted
from seqe_core.io.columns.candidates import detect_id_column
from seqe_core.io.columns.labels import joined_labels
from seqe_core.io.extract import matrix
from seqe_core.io.extract.computed.result import ComputedTests
from seqe_core.io.identify.arm_columns import ArmColumns, is_short_report, report_labels
from seqe_core.io.identify.estimate_columns import EstimateColumns
from seqe_core.io.identify.ranking import Form, Proposal, numbers_beside
from seqe_core.io.identify.unnamed import (
    columns_with_p_in_text,
    with_p_from_text,
)
from seqe_core.io.layouts.facts import find_facts, table_facts
from seqe_core.io.layouts.matching import Match
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, with_column
from seqe_core.notices import reading as notices
from seqe_core.study_design import showing


@dataclass(frozen=True, eq=False, kw_only=True)
class Located:
    """A table with one test in each row, and the columns to read from it."""

    table: Table
    column: str
    """The column that holds each test's result."""
    header: str
    """The name that says what the column holds. In a matrix it is that of the file's columns."""
    id_column: str = ""
    """As the user would name it. The empty string stands for row numbers."""
    ids_from: str = ""
    """The column of `table` that holds the IDs."""
    facts: FileFacts = field(default_factory=FileFacts)
    match: Match | None = None
    """The layout of the program that wrote `table`."""
    is_certain: bool = True
    """The user, the layout or the file's other columns showed the column, so it is no guess."""
    remark: str = ""
    """How the column was found, if its name does not explain that."""
    notices: tuple[Notice, ...] = ()
    uses: Mapping[str, str] = field(default_factory=dict)
    """What other columns were used for, in words."""

    @property
    def is_matrix(self) -> bool:
        return isinstance(self.table, matrix.LongTable)


def select_tests(table: Table, proposal: Proposal, options: ReadOptions) -> Located | ComputedTests:
    """Follow a reading: compute its tests, or find the cells that hold their results."""
    if proposal.form.kind:
        return _compute(table, proposal, options)
    if proposal.form is Form.MATRIX:
        return _select_cells(table, proposal.match, options)
    return _with_study(_select_column(table, proposal), options)


def _compute(table: Table, proposal: Proposal, options: ReadOptions) -> ComputedTests:
    # Imported here, so that a file of p-values does not wait for code that it never needs.
    from seqe_core.io.extract.computed import (
        ab_tables,
        estimates,
        feature_tests,
        regression_table,
        t_statistics,
    )

    if isinstance(proposal.parts, ArmColumns):
        return ab_tables.from_ab_table(table, proposal.parts, options)
    if isinstance(proposal.parts, EstimateColumns):
        return estimates.from_estimates(proposal.parts, options)
    if proposal.form is Form.MODELS:
        return regression_table.from_regression_table(table, [*proposal.columns], options)
    if proposal.form is Form.STATISTICS:
        return t_statistics.from_statistics(table, [*proposal.columns], options)
    return feature_tests.from_measurements(table, options)


def _select_cells(table: Table, match: Match | None, options: ReadOptions) -> Located:
    cells = matrix.unroll(table, options)
    known = (match.description, match.layout.program) if match else ("a matrix of p-values", None)
    uses = dict.fromkeys(match.signature_columns if match else (), "Recognising the program")
    return Located(
        table=cells,
        column=matrix.VALUE,
        header=matrix.common_header(cells.value_columns),
        id_column=cells.label_column,
        ids_from=matrix.ID,
        facts=table_facts(*known),
        is_certain=options.column is not None or bool(match and match.layout.is_matrix),
        notices=tuple(match.notices(*cells.value_columns, is_chosen=True)) if match else (),
        uses=uses | dict.fromkeys(cells.own_labels, "IDs"),
    )


def _select_column(table: Table, proposal: Proposal) -> Located:
    column = header = proposal.columns[0]
    match, remark, doubt = proposal.match, "", None
    if proposal.is_guess and proposal.origin is Origin.VALUES and len(table.columns) > 1:
        doubt = notices.COLUMN_GUESSED
    elif proposal.is_guess and roles.SIDE_TEST.fits(column):
        doubt = notices.SIDE_TEST
    confirm = remedy("It is the right column", column=column)
    doubts = [doubt(confirm, column=quoted(column))] if doubt else []
    if match:
        doubts += match.notices(column, is_chosen=proposal.origin is Origin.USER)
    if proposal.adjusted:
        header, remark = "p-value", f"from which {quoted(proposal.adjusted)} was computed"
    elif columns_with_p_in_text(table, [column]):
        (table, header), remark = with_p_from_text(table, column), "taken from its text"
    return Located(
        table=table,
        column=column,
        header=header,
        match=match,
        is_certain=not proposal.is_guess,
        remark=remark,
        notices=tuple(doubts),
    )


def _with_study(found: Located, options: ReadOptions) -> Located:
    """Add the IDs of the tests, and what the table shows about their study."""
    table, match = found.table, found.match
    if options.id_column is not None:
        id_column = options.id_column and table.find(options.id_column, "id_column")
    else:
        known = match.header.first(match.layout.ids) if match else None
        id_column = known or detect_id_column(table, found.column) or ""
    facts = find_facts(table, match, id_column, found.column)
    found = replace(found, id_column=id_column, ids_from=id_column, facts=facts)
    # With p-values beside them, other numbers show the same about a study as they do alone.
    if match or len(table.columns) == 1 or not (beside := numbers_beside(table)):
        return found
    if isinstance(beside.parts, ArmColumns):
        return _beside_ab_numbers(found, beside.parts, options)
    kind = None if beside.form is Form.STATISTICS else beside.form.kind
    facts = showing(facts, study_design.ESTIMATES, columns=beside.columns)
    return replace(found, facts=replace(facts, raw_kind=kind))


def _beside_ab_numbers(found: Located, arms: ArmColumns, options: ReadOptions) -> Located:
    """Check the arms behind the file's own p-values, and name a report's tests by their metric."""
    from seqe_core.io.extract.computed.ab_tables import check_splits

    facts = replace(showing(found.facts, study_design.AB_NUMBERS), raw_kind=Form.ARMS.kind)
    doubts = (*found.notices, *check_splits(found.table, arms))
    uses = dict.fromkeys(arms.names, "Checking the arms")
    found = replace(found, facts=facts, notices=doubts, uses=uses)
    facts = showing(facts, study_design.SHORT_REPORT, study_design.COMMON_SAMPLES)
    if not facts.finished or not is_short_report(found.table):  # with dates it is a log
        return found
    found = replace(found, facts=replace(facts, description="an A/B report"))
    if not (names := report_labels(found.table, arms, options)):
        return found
    table, ids = with_column(found.table, "computed ID", joined_labels(found.table, names))
    uses |= dict.fromkeys(names[1:], "Names the tests")
    return replace(found, table=table, id_column=names[0], ids_from=ids, uses=uses)
