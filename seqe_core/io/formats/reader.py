"""Bytes → table. The format is recognised by content, never by file name."""

from dataclasses import replace
from functools import partial

from seqe_core.base.notice import Remedy
from seqe_core.base.text import listed, quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import suitability
from seqe_core.io.formats.archives import ZipArchive, decompress
from seqe_core.io.formats.arrow_files import is_feather, read_feather
from seqe_core.io.formats.delimited import read_delimited
from seqe_core.io.formats.json_records import is_json, read_json
from seqe_core.io.formats.parquet import read_parquet
from seqe_core.io.formats.sheet_markup import is_workbook
from seqe_core.io.formats.stat_files import is_spss, is_stata, read_spss, read_stata
from seqe_core.io.formats.workbook import read_workbook
from seqe_core.io.limits import require_size
from seqe_core.io.table import Table

_DEEPEST_NESTING = 2
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"\x89HDF": "an HDF5 file",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"RDX3\n": "an R data file",
    b"X\n\x00\x00": "an R data file",
    b"{\\rtf": "a rich text document",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML file",
    b"version https://git-lfs": "a Git LFS pointer",
}


def read_table(
    data: bytes, *, sheet: str | None = None, encoding: str | None = None, column: str | None = None
) -> Table:
    """Read a table. `sheet` names a sheet or a file in a zip; `column` helps to find one."""
    require_size(len(data))
    table = _read(data, sheet, encoding, column, depth=0)
    if sheet is not None and not table.sheets:
        raise InputError(f"This file has no sheets, so no sheet {quoted(sheet)}.", setting="sheet")
    return table


def _read(
    data: bytes, sheet: str | None, encoding: str | None, column: str | None, depth: int
) -> Table:
    if depth > _DEEPEST_NESTING:
        raise InputError("The file is an archive within archives. Unpack it first.")
    if unpacked := decompress(data):
        table = _read(unpacked[0], sheet, encoding, column, depth + 1)
        return replace(table, how=(f"Unpacked from {unpacked[1]}.", *table.how))
    score = partial(suitability, column=column)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = ZipArchive(data)
        if is_workbook(archive):
            return read_workbook(data, sheet, score)
        return _read_zip(archive, sheet, encoding, column, depth + 1)
    if data.startswith(b"PAR1\x15") or data[:4] == data[-4:] == b"PAR1":
        return read_parquet(data)
    if data.startswith(_OLD_OFFICE):
        return read_workbook(data, sheet, score)
    if is_feather(data):
        return read_feather(data)
    if is_stata(data):
        return read_stata(data)
    if is_spss(data):
        return read_spss(data)
    if is_json(data):
        return read_json(data, sheet, encoding, score)
    _refuse_other_formats(data)
    return read_delimited(data, encoding)


def _refuse_other_formats(data: bytes) -> None:
    starts = (data[:64], data[:64].lstrip().lower())
    found = [
        what for magic, what in _NOT_TABLES.items() if any(s.startswith(magic) for s in starts)
    ]
    if data[257:263] in (b"ustar\x00", b"ustar "):
        found.append("a tar archive")
    if found:
        raise InputError(f"The file is {found[0]}, not a table. Save the table as CSV or xlsx.")


def _read_zip(
    archive: ZipArchive, sheet: str | None, encoding: str | None, column: str | None, depth: int
) -> Table:
    names = archive.names
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("The file is an office document, but no workbook. Save it as CSV or xlsx.")
    if not names:
        raise InputError("The zip archive is empty.")

    def read(name: str, inner_sheet: str | None = None) -> Table:
        try:
            table = _read(archive.read(name), inner_sheet, encoding, column, depth)
        except InputError as error:
            if error.setting == "sheet" and len(names) > 1:
                error.options = tuple(f"{name}/{option}" for option in error.options)
            raise
        if inner_sheet is not None and not table.sheets:
            raise InputError(
                f"{quoted(name)} has no sheets, so no sheet {quoted(inner_sheet)}.", setting="sheet"
            )
        table = replace(table, how=(f"Unpacked {quoted(name)} from a zip archive.", *table.how))
        return table if len(names) == 1 else _among_files(table, name, names)

    def score(name: str) -> int:
        try:
            return suitability(read(name, sheet), column)
        except InputError:
            return -1

    if sheet is not None and sheet in names:
        table = read(sheet)
        return table if table.sheets else replace(table, sheet=sheet, sheets=(sheet,))
    for name in names:
        if sheet is not None and sheet.startswith(f"{name}/"):
            return read(name, sheet.removeprefix(f"{name}/"))
    if len(names) == 1:
        return read(names[0], sheet)
    if len(names) <= 20:
        scores = [score(name) for name in names]
        if scores.count(max(scores)) == 1:
            return read(names[scores.index(max(scores))], sheet)
    raise InputError(
        f"The zip archive holds several files: {listed(names)}. Choose one of them.",
        setting="sheet",
        options=names,
    )


def _among_files(table: Table, name: str, names: list[str]) -> Table:
    """List a workbook's sheets among the archive's files, as "book.xlsx/Sheet 2"."""
    if len(table.sheets) < 2:
        return replace(table, sheet=name, sheets=tuple(names))

    def within(way: Remedy) -> Remedy:
        changes = [(key, f"{name}/{new}" if key == "sheet" else new) for key, new in way.changes]
        return replace(way, changes=tuple(changes))

    place = names.index(name)
    sheets = (*names[:place], *(f"{name}/{sheet}" for sheet in table.sheets), *names[place + 1 :])
    notices = tuple(replace(n, remedies=tuple(map(within, n.remedies))) for n in table.notices)
    return replace(table, sheet=f"{name}/{table.sheet}", sheets=sheets, notices=notices)
