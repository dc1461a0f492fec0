"""Finds the groups in a table with one sample in each row, such as a sample sheet."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import pyarrow as pa

from seqe_core.base.text import joined, listed, quoted
from seqe_core.base.vocabulary import samples as words
from seqe_core.errors import InputError
from seqe_core.io.columns.profile import profile
from seqe_core.io.numbers import is_missing
from seqe_core.io.options import ReadOptions
from seqe_core.io.table import Table, with_new_rows
from seqe_core.stats.calibration.factors import numbered

MOST_GROUPS = 12
_MOST_ID_COLUMNS, _MOST_SPELLINGS = 20, 100


def labels_in(table: Table, column: str) -> list[str]:
    """Read a column as labels, with "" for a missing one. "None" may well name a treatment."""
    cells = table.text(column).to_pylist()
    missing = {cell for cell in set(cells) if is_missing(cell) and cell.lower() != "none"}
    return ["" if cell in missing else cell for cell in cells]


def label_columns(table: Table, wanted: Sequence[str] | None) -> list[str]:
    """List the columns that could hold the groups. If some are named so, only those."""
    found = []
    for name in table.names:
        is_named = words.GROUP.fits(name)
        if (profile(table, name).is_numeric and not is_named) or words.NEVER_GROUP.fits(name):
            continue
        if not wanted and table.n_distinct(name) > _MOST_SPELLINGS:
            continue
        counts = Counter(map(str.casefold, filter(None, labels_in(table, name))))
        repeats = sum(count > 1 for count in counts.values())
        is_wanted = wanted and all(group.casefold() in counts for group in wanted)
        if is_wanted or (repeats > 1 and len(counts) <= MOST_GROUPS):
            merit = bool(is_wanted), is_named, not words.BLOCK_OR_GROUP.fits(name)
            found.append((merit, name))
    best = max((merit for merit, _ in found), default=None)
    return [name for merit, name in found if merit == best]


def choose_label_column(table: Table, options: ReadOptions, where: str) -> str:
    """Take the column of groups that the user names, or the only likely one."""
    if options.label_column:
        return table.find(options.label_column, "label_column")
    found = label_columns(table, options.groups)
    # Columns such as "condition" and "genotype" may be two words for the same groups.
    if len({numbered(labels_in(table, name)).tobytes() for name in found}) == 1:
        return found[0]
    if not found:
        raise InputError(
            f"No column of {where} puts the samples into groups. Add one, such as "
            '"group", or name it.',
            setting="label_column",
            options=table.names[:_MOST_ID_COLUMNS],
        )
    groups = {name: dict.fromkeys(filter(None, labels_in(table, name))) for name in found[:6]}
    shown = [f"{quoted(name)} ({listed(each, 4)})" for name, each in groups.items()]
    raise InputError(
        f"Several columns of {where} could hold the groups: {joined(shown)}. Choose one, and "
        "two of its groups if it has more.",
        setting="label_column",
        options=found,
    )


def sample_key(name: str) -> str:
    """Spell a sample's name so that it also matches its file of reads, and what R makes of it."""
    name = re.sub(r"^(?:.*/)?(.+?)(?:[._](?:sorted|Aligned)[\w.]*)?\.[bs]am$", r"\1", name.strip())
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\W_]+", ".", name.casefold()))


def match_sheet(sheet: Table, names: Sequence[str]) -> tuple[Table, str, int]:
    """Find the sheet's column that holds most of `names`, and count how many it holds."""
    keys = set(map(sample_key, names))

    def n_matching(column: str) -> int:
        return len(keys & set(map(sample_key, sheet.text(column).to_pylist())))

    column = max(sheet.names[:_MOST_ID_COLUMNS], key=n_matching)
    count = n_matching(column)
    if sheet.has_header and sample_key(column) in keys and count:
        cells = {name: [name, *sheet.text(name).to_pylist()] for name in sheet.names}
        if any(name in each[1:] for name, each in cells.items()):  # the header is a sample too
            columns = {name: pa.chunked_array([each]) for name, each in cells.items()}
            return with_new_rows(sheet, columns), column, count + 1
    return sheet, column, count


def rows_of(sheet: Table, column: str, names: Collection[str]) -> list[int | None]:
    """Give the sheet's row for each name, or None. An exact match comes before a loose one."""
    listed_names = sheet.text(column).to_pylist()
    if twice := [name for name, n in Counter(filter(None, listed_names)).items() if n > 1]:
        raise InputError(
            f"The sample sheet lists {quoted(twice[0])} twice. Give each sample one row.",
            setting="samples",
        )
    exact = {name: row for row, name in enumerate(listed_names) if name}
    loose = {sample_key(name): exact[name] for name in sorted(exact.keys() - set(names))}
    return [exact.get(name, loose.get(sample_key(name))) for name in names]
