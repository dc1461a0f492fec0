"""Bytes → table. The format is recognised by content, never by file name."""

from dataclasses import replace
from functools import partial

from seqe_core.errors import InputError, listed, quoted
from seqe_core.io.archives import ZipArchive, decompress
from seqe_core.io.columns import suitability
from seqe_core.io.delimited import read_delimited
from seqe_core.io.limits import require_size
from seqe_core.io.parquet import read_parquet
from seqe_core.io.table import Table
from seqe_core.io.workbook import read_workbook

_DEEPEST_NESTING = 2
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old (xls) or password-protected Office file",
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
    b'{"': "a JSON file",
    b"[{": "a JSON file",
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
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = ZipArchive(data)
        if "xl/workbook.xml" in archive.names:
            return read_workbook(data, sheet, partial(suitability, column=column))
        return _read_zip(archive, sheet, encoding, column, depth + 1)
    if data.startswith(b"PAR1\x15") or data[:4] == data[-4:] == b"PAR1":
        return read_parquet(data)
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
        raise InputError("The file is an office document, but not xlsx. Save it as CSV or xlsx.")

    def read(name: str, inner_sheet: str | None = None) -> Table:
        table = _read(archive.read(name), inner_sheet, encoding, column, depth)
        table = replace(table, how=(f"Unpacked {quoted(name)} from a zip archive.", *table.how))
        return table if len(names) == 1 else replace(table, sheet=name, sheets=tuple(names))

    def score(name: str) -> int:
        try:
            return suitability(read(name), column)
        except InputError:
            return -1

    if sheet is not None and sheet in names:
        return replace(read(sheet), sheet=sheet, sheets=tuple(names))
    if not names:
        raise InputError("The zip archive is empty.")
    if len(names) == 1:
        return read(names[0], sheet)
    if sheet is None and len(names) <= 20:
        scores = [score(name) for name in names]
        if scores.count(max(scores)) == 1:
            return read(names[scores.index(max(scores))])
    raise InputError(
        f"The zip archive holds several files: {listed(names)}. Choose one of them.",
        setting="sheet",
        options=names,
    )
