"""Reads what a table's labels show about its study when no known program wrote it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seqe_core.errors import InputError
from seqe_core.io.extract.order import KeyType, sort_keys
from seqe_core.io.layouts.matching import Header
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.table import Table, to_mask

_ROWS_SEEN = 100
_COLUMNS_SEEN = 30
_MOST_EXPERIMENTS = 100_000

_FOLD_CHANGE = (
    "*FoldChange* or *log2FC* or logFC* or *_logFC* or LFC or L2FC or FC or log2Ratio or logRatio"
)
_CHROMOSOME = "chr or chrom or chromosome or chr_name or chr_id or seqnames or seqname"
_POSITION = (
    "pos or position or bp or base_pair_location or genpos or chr_pos or start or chromStart "
    "or pos_b3* or pos_hg* or bp_hg* or position_b3* or position_hg*"
)
_VARIANT_IDS = {
    "genetic variants": r"^rs\d+($|[:_;,])",
    "genomic positions": r"^(chr(\d{1,2}|[XYM])[:_]\d+|(\d{1,2}|[XY]):\d{4,})",
}
_SYMBOL = (
    "symbol or gene_symbol or hgnc_symbol or mgi_symbol or external_gene_name or gene_name "
    "or gene_names or gene"
)
# The day on which a test ended is left out, because it may depend on the result.
_START_DATE = (
    "start_date or date_started or started or started_at or started_on or start_time or start "
    "or launch_date or launched or launched_at or created or created_at or created_on "
    "or date_created or creation_date or test_date or experiment_date or run_date or assay_date "
    "or date or datetime or timestamp or day"
)
_EXPERIMENT = (
    "experiment_id or experiment_key or experiment_name or experiment or exp_id or ab_test_id "
    "or ab_test or test_id"
)
_SHARED_UNITS = (
    "*metric* or *outcome* or *endpoint* or *segment* or *cohort* or *dataset* or *batch* "
    "or *cluster* or control_id or control_group or *shared* or lag or lags or gene* or protein* "
    "or probe* or snp* or variant or variant_id or variant_name or arm or look"
)


def _some_cells(table: Table, name: str) -> pa.ChunkedArray:
    """Take the first and the last rows, which is cheap however long the table is."""
    ends = slice(_ROWS_SEEN // 2), slice(max(0, table.n_rows - _ROWS_SEEN // 2), None)
    return pa.chunked_array([chunk for end in ends for chunk in table.text(name, end).chunks])


def _holds_numbers(table: Table, name: str) -> bool:
    numbers = parse_numbers(_some_cells(table, name))
    return bool(np.count_nonzero(~np.isnan(numbers.values)) > numbers.unreadable.sum())


def find_fold_change(table: Table, header: Header) -> str | None:
    names = header.all(_FOLD_CHANGE)[:_COLUMNS_SEEN]
    return next((name for name in names if _holds_numbers(table, name)), None)


def find_symbols(table: Table, header: Header) -> str | None:
    """Find the column of gene symbols."""
    return next((name for name in header.all(_SYMBOL) if not _holds_numbers(table, name)), None)


def describe_features(table: Table, header: Header) -> str | None:
    """Say what the rows are, if they are features that one set of samples was measured on."""
    if find_fold_change(table, header):
        return "a table of fold changes"
    for name in table.names[:_COLUMNS_SEEN]:
        cells = table.text(name, slice(_ROWS_SEEN))
        for features, pattern in _VARIANT_IDS.items():
            if to_mask(pc.match_substring_regex(cells, pattern)).mean() > 0.5:
                return f"a table of {features}"
    position = header.first(_POSITION)
    if header.first(_CHROMOSOME) and position and _holds_numbers(table, position):
        return "a table of genomic positions"
    return None


def find_dates(table: Table, header: Header) -> str | None:
    """Find a column that says when each test began, and by which all rows can be ordered."""
    return next((name for name in header.all(_START_DATE) if _holds_dates(table, name)), None)


def _holds_dates(table: Table, name: str) -> bool:
    some = Table({name: _some_cells(table, name)})
    try:
        found = sort_keys(some, name)
    except InputError:  # day and month cannot be told apart
        return False
    if found.read_as is not KeyType.DATES or not np.ptp(found.keys) > 0:
        return False
    cells = table.columns[name]
    if cells.null_count or cells.type != pa.string():
        return not cells.null_count
    return bool(pc.all(pc.match_substring_regex(cells, r"\d\d")).as_py())


def names_experiments(header: Header) -> bool:
    return header.first(_EXPERIMENT) is not None


def has_one_row_per_experiment(table: Table, header: Header) -> bool:
    """Tell whether each row names another experiment, with no sign that any share their data."""
    names = header.all(_EXPERIMENT)
    if not names or header.first(_SHARED_UNITS) or table.n_rows > _MOST_EXPERIMENTS:
        return False
    return all(pc.count_distinct(table.columns[name]).as_py() == table.n_rows for name in names)
