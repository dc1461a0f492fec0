"""Look up in a workbook's own markup what the library calamine does not report about a sheet."""

import html
import posixpath
import re
import struct
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from seqe_core.io.formats.archives import ZipArchive
from seqe_core.io.limits import fits_in_memory, require_cells
from seqe_core.io.numbers import UNSAVED_FORMULA

Area = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of the first cell and of the last, counted from 0."""

_ADDRESS = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)["']""")
_FILLED_ADDRESS = re.compile(_ADDRESS.pattern + rb"[^>]*+(?<!/)>(?!</)")
_CELL_START = re.compile(rb"<(?:\w+:)?c\s[^>]*>")
_VALUE = rb"\s*<(?:\w+:)?v\b[^>]*>\s*([^<]*)"
_ERROR = re.compile(rb't="e"[^>]*>(?:\s*<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?' + _VALUE)
_FORMULA = re.compile(rb"f(?<=[<:]f)(?:\s[^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)(?:%s)?" % _VALUE)
# Whole numbers that a float does not spell as the file does: 7.0, 1E+3, and very long ones.
_ODD_NUMBER = re.compile(rb"v>(-?\d++(?:\.0++|(?<=\d{16})|(?:\.\d++)?[eE]\+?\d++))<")
_ESCAPE = re.compile(rb"_x(00[0-9A-Fa-f]{2})_")
_XLSB_EXTENT = re.compile(rb"(?s)\x94\x01\x10(.{16})")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class Markup:
    """The XML inside a workbook. An xls file has none, so nothing is found in it."""

    def __init__(self, data: bytes) -> None:
        self._archive = ZipArchive(data) if data.startswith(b"PK") else None
        self.is_ods = self._archive is not None and self._archive.is_ods
        self._names = {name.lower(): name for name in self._archive.names} if self._archive else {}
        self._book = self._read("xl/workbook.xml")
        self._paths = self._sheet_paths() if self._book else {}
        self._last = "", b""

    def _read(self, path: str) -> bytes:
        name = self._names.get(path.lower())
        return self._archive.read(name) if self._archive and name else b""

    def _sheet_paths(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        return {
            sheet.get("name", ""): posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
            for sheet in ElementTree.fromstring(self._book).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }

    def _sheet(self, title: str) -> bytes:
        if self._last[0] != title:
            self._last = title, self._read(self._paths.get(title, ""))
        return self._last[1]

    def require_room(self, title: str) -> None:
        """Refuse a vast sheet first: calamine would end the process for lack of memory."""
        for path in self._names:
            is_binary_sheet = path.startswith("xl/worksheets/") and path.endswith(".bin")
            if is_binary_sheet and (extent := _XLSB_EXTENT.search(self._read(path), 0, 500)):
                _, last_row, _, last_column = struct.unpack("<4I", extent[1])
                require_cells(last_row + 1, last_column + 1)
        xml = self._sheet(title)
        # The quick estimate includes cells that are only formatted, which take no room.
        height = max(map(int, re.findall(rb'r="(\d+)"', xml)), default=2**20)
        width = max(map(_column, {b"Z", *re.findall(rb'r="([A-Z]{2,3})\d', xml)})) + 1
        if not fits_in_memory(height, width):
            height = width = 0
            for match in _FILLED_ADDRESS.finditer(xml):
                height, width = max(height, int(match[2])), max(width, _column(match[1]) + 1)
            require_cells(height, width)

    def restore_cells(self, title: str, rows: list[list[Any]]) -> None:
        """Put back errors, formulas without a value, and the file's own spellings."""
        xml = self._sheet(title)
        for (row, column), text in _odd_numbers(xml):
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) is float:
                rows[row][column] = text
        self._restore_escapes(xml, rows)
        lost = [*_errors(xml), *self._unsaved_formulas(xml)]
        if not lost:
            return
        height, width = (max(place[axis] for place, _ in lost) + 1 for axis in (0, 1))
        width = max(width, len(rows[0]) if rows else 0)
        require_cells(height, width)
        rows += [[] for _ in range(height - len(rows))]
        for cells in rows:
            cells += [""] * (width - len(cells))
        for (row, column), text in lost:
            rows[row][column] = text

    def _restore_escapes(self, xml: bytes, rows: list[list[Any]]) -> None:
        # IDs enter a plan's fingerprint with Excel's escapes, such as _x000D_, left in.
        found = {m[0] for m in _ESCAPE.finditer(xml + self._read("xl/sharedStrings.xml"))}
        codes = {int(escape[2:6], 16): escape.decode() for escape in found}
        if escapes := {code: escape for code, escape in codes.items() if code < 32}:
            for row in rows:
                row[:] = [cell.translate(escapes) if type(cell) is str else cell for cell in row]

    def _unsaved_formulas(self, xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
        formulas = [(match.start(), match[1]) for match in _FORMULA.finditer(xml)]
        # Some libraries save 0 for every formula, and ask Excel to compute them on opening.
        placeholders = re.search(rb'fullCalcOnLoad="(1|true)"', self._book) and all(
            value in (None, b"", b"0") for _, value in formulas
        )
        for position, value in formulas:
            if not value or (placeholders and value == b"0"):
                tag = _cell_tag(xml, position)
                is_empty_text = value == b"" and b't="str"' in tag
                if not is_empty_text and (place := _place(tag)):
                    yield place, UNSAVED_FORMULA

    def merged_areas(self, title: str) -> list[Area]:
        """List the merged cells of an ods sheet, which calamine does not do."""
        content = self._read("content.xml") if self.is_ods else b""
        if not re.search(rb'number-rows-spanned="(?!1")', content):
            return []
        areas, top = [], 0
        sheets = ElementTree.fromstring(content).iter(f"{_ODS}table")
        sheet = next(sheet for sheet in sheets if sheet.get(f"{_ODS}name") == title)
        for row in sheet.iter(f"{_ODS}table-row"):
            left = 0
            for cell in row:
                if (height := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                    areas.append(((top, left), (top + height - 1, left)))
                left += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            top += int(row.get(f"{_ODS}number-rows-repeated", 1))
        return areas


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _cell_tag(xml: bytes, position: int) -> bytes:
    """Find the opening tag of the cell in which `position` lies."""
    while (position := xml.rfind(b"<", 0, position)) >= 0:
        if tag := _CELL_START.match(xml, position):
            return tag[0]
        if xml.startswith(b"<row", position):
            break
    return b""


def _place(tag: bytes) -> tuple[int, int] | None:
    address = _ADDRESS.search(tag)
    return (int(address[2]) - 1, _column(address[1])) if address else None


def _errors(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    for match in _ERROR.finditer(xml):
        if place := _place(_cell_tag(xml, match.start())):
            yield place, html.unescape(match[1].decode())


def _odd_numbers(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    for match in _ODD_NUMBER.finditer(xml):
        if place := _place(_cell_tag(xml, match.start())):
            written = match[1]
            yield place, str(int(written) if written.lstrip(b"-").isdigit() else float(written))
