"""Gathers what a table's layout and labels show about its study."""

import pyarrow.compute as pc

from seqe_core.base.file_facts import FileFacts
from seqe_core.io.layouts import general_signs
from seqe_core.io.layouts.matching import Header, Match
from seqe_core.io.table import Table


def matrix_facts(match: Match | None) -> FileFacts:
    """Describe the study behind a matrix of p-values."""
    return FileFacts(
        program=match.layout.program if match else None,
        description=match.description if match else "a matrix of p-values",
        finished=True,
        shares_samples=True,
    )


def find_facts(table: Table, match: Match | None, id_column: str) -> FileFacts:
    """Describe the study by the layout that fits, or else by general signs."""
    header = match.header if match else Header(table)
    names = (match and header.first(match.layout.name)) or general_signs.find_symbols(table, header)
    name_column = None if names == id_column else names
    dates = general_signs.find_dates(table, header)
    dates_repeat = bool(dates and pc.count_distinct(table.text(dates)).as_py() < table.n_rows)
    if match:
        return FileFacts(
            program=match.layout.program,
            description=match.description,
            finished=match.layout.finished,
            shares_samples=match.layout.shares_samples,
            is_screen=match.layout.finished and match.layout.is_screen,
            best_of_many=bool(match.layout.best_of_many),
            effect_column=header.only(match.layout.effect),
            name_column=name_column,
            date_column=None if match.layout.finished else dates,
            dates_repeat=dates_repeat,
        )
    features = general_signs.describe_features(table, header)
    # A dated log may report each experiment's result as a fold change.
    is_log = dates is not None and general_signs.names_experiments(header) and names is None
    if features and not is_log:
        return FileFacts(
            description=features,
            finished=True,
            shares_samples=True,
            is_screen=True,
            effect_column=general_signs.find_fold_change(table, header),
            name_column=name_column,
        )
    is_separate = (
        is_log and not features and general_signs.has_one_row_per_experiment(table, header)
    )
    return FileFacts(
        description="a log of separate experiments" if is_separate else None,
        separate_experiments=is_separate,
        name_column=name_column,
        date_column=dates,
        dates_repeat=dates_repeat,
    )
