"""Read a file as a table. Its format is recognised by content, never by file name.

To add a format, add a row to `FORMATS` and a writer of samples to tests/io/formats/samples.py.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from seqe_core.base.text import quoted
from seqe_core.errors import InputError
from seqe_core.io.columns.candidates import suitability
from seqe_core.io.formats.annotated_matrices import is_gct, is_geo, read_gct, read_geo
from seqe_core.io.formats.archives import is_compressed, is_workbook_file, is_zip
from seqe_core.io.formats.arrow_files import is_feather, is_parquet, read_feather, read_parquet
from seqe_core.io.formats.delimited import read_delimited
from seqe_core.io.formats.encoding import NotTextError
from seqe_core.io.formats.json_records import is_json, read_json
from seqe_core.io.formats.model_summaries import is_model_summary, read_model_summary
from seqe_core.io.formats.packed_files import read_compressed, read_zip
from seqe_core.io.formats.sheets import FileRequest
from seqe_core.io.formats.stat_files import is_spss, is_stata, read_spss, read_stata
from seqe_core.io.formats.transposed import with_tests_in_rows
from seqe_core.io.formats.vcf import is_vcf, read_vcf
from seqe_core.io.limits import require_size
from seqe_core.io.table import Table


@dataclass(frozen=True)
class Format:
    """A kind of file: its name for users, how to recognise it, and how to read it."""

    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes, FileRequest], Table]


def _read_workbook(data: bytes, request: FileRequest) -> Table:
    from seqe_core.io.formats.workbook import read_workbook  # text need not wait for XML parsers

    return read_workbook(data, request.sheet, request.suitability)


# The first row that recognises a file reads it. A workbook is a zip archive too, and delimited
# text has no mark of its own, so their places matter.
FORMATS = (
    Format("gzip, bzip2, xz", is_compressed, read_compressed),
    Format("workbook", is_workbook_file, _read_workbook),
    Format("zip", is_zip, read_zip),
    Format("Parquet", is_parquet, lambda data, _: read_parquet(data)),
    Format("Feather", is_feather, lambda data, _: read_feather(data)),
    Format("Stata", is_stata, lambda data, request: read_stata(data, request.encoding)),
    Format("SPSS", is_spss, lambda data, request: read_spss(data, request.encoding)),
    Format(
        "JSON",
        is_json,
        lambda data, request: read_json(data, request.sheet, request.encoding, request.suitability),
    ),
    Format("VCF", is_vcf, read_vcf),
    Format("GEO series matrix", is_geo, read_geo),
    Format("GCT", is_gct, read_gct),
    Format("model summary", is_model_summary, read_model_summary),
    Format(
        "delimited text",
        lambda _: True,
        lambda data, request: read_delimited(data, request.encoding),
    ),
)

_DEEPEST_NESTING = 2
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

    def score(table: Table) -> int:
        return suitability(with_tests_in_rows(table), column)

    def read(content: bytes, wanted: str | None, depth: int) -> Table:
        if depth > _DEEPEST_NESTING:
            raise InputError("The file is an archive within archives. Unpack it first.")
        request = FileRequest(wanted, encoding, score, partial(read, depth=depth + 1))
        return find_format(content).read(content, request)

    try:
        table = read(data, sheet, depth=0)
    except NotTextError as error:
        known = ", ".join(each.name for each in reversed(FORMATS))
        raise InputError(f"The file is not a table in a known format: {known}.") from error
    if sheet is not None and not table.sheets:
        raise InputError(f"This file has no sheets, so no sheet {quoted(sheet)}.", setting="sheet")
    return with_tests_in_rows(table)


def find_format(data: bytes) -> Format:
    """Find the format of a file, or refuse a file that is known to be no table."""
    starts = (data[:64], data[:64].lstrip().lower())
    found = [
        what for magic, what in _NOT_TABLES.items() if any(s.startswith(magic) for s in starts)
    ]
    if data[257:263] in (b"ustar\x00", b"ustar "):
        found.append("a tar archive")
    if found:
        raise InputError(f"The file is {found[0]}, not a table. Save the table as CSV or xlsx.")
    return next(each for each in FORMATS if each.recognises(data))
