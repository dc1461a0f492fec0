"""Read the data files of Stata and SPSS."""

import io
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import pandas as pd
import pyarrow as pa

from seqe_core.errors import InputError
from seqe_core.io.formats.arrow_files import from_batches
from seqe_core.io.formats.encoding import guess_code_page, is_utf8, recode
from seqe_core.io.limits import MAX_LINES, require_columns, require_rows, require_size
from seqe_core.io.table import Table

_BYTES = "latin1"  # gives each byte a character, so it never fails and can be undone
# Before Stata 13 there is no mark, only bytes for the version and the byte order.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")


def is_stata(data: bytes) -> bool:
    return bool(_STATA.match(data))


def is_spss(data: bytes) -> bool:
    return data.startswith((b"$FL2", b"$FL3"))


def read_stata(data: bytes, encoding: str | None = None) -> Table:
    import pyreadstat

    return _read(pyreadstat.read_dta, data, "Stata", encoding)


def read_spss(data: bytes, encoding: str | None = None) -> Table:
    import pyreadstat

    return _read(pyreadstat.read_sav, data, "SPSS", encoding)


def _read(read: Callable[..., Any], data: bytes, label: str, encoding: str | None) -> Table:
    """Read a file as it describes itself, and failing that with fewer conversions."""
    failure = None
    for as_bytes, raw_dates in product((True,) if encoding else (False, True), (False, True)):
        attempt = partial(
            read, encoding=_BYTES if as_bytes else None, disable_datetime_conversion=raw_dates
        )
        try:
            columns = _read_columns(attempt, data)
        except InputError:
            raise
        except Exception as error:  # pyreadstat passes on whatever its parser or pandas raise
            failure = error
            continue
        if as_bytes:
            columns = _decoded(columns, encoding)
        table = from_batches(pa.table(columns).to_batches(), label)
        is_guess = as_bytes and not encoding
        how = list(table.how)
        if is_guess:
            how.append("Some text is not in the encoding that the file states; it was guessed.")
        if raw_dates:
            how.append("A date is out of range, so all dates are shown as the numbers stored.")
        return replace(table, how=tuple(how), encoding_is_guessed=is_guess)
    raise InputError(f"The {label} file is cut off or damaged. Copy it again.") from failure


def _read_columns(read: Callable[..., Any], data: bytes) -> dict[str, pa.Array]:
    _, about = read(io.BytesIO(data), metadataonly=True)
    require_columns(about.number_columns)
    row_bytes = sum(max(width, 8) for width in about.variable_storage_width.values())
    n_rows = about.number_rows or _count_rows(read, data, about.column_names[0])
    require_rows(n_rows)
    require_size(n_rows * row_bytes)
    frame, _ = read(io.BytesIO(data))
    labels = about.variable_value_labels
    return {str(name): _column(frame[name], labels.get(name, {})) for name in frame}


def _decoded(columns: Mapping[str, pa.Array], encoding: str | None) -> dict[str, pa.Array]:
    """Decode text that was read byte by byte. What is valid UTF-8 is taken to be that."""

    def decode(texts: Iterable[str | None]) -> list[str]:
        cells = [(text or "").encode(_BYTES) for text in texts]
        odd = dict.fromkeys(cell for cell in cells if not is_utf8(cell))
        code_page = encoding or guess_code_page(b"\n".join(odd))
        return [(recode(c, code_page, "replace") if c in odd else c).decode() for c in cells]

    def decode_column(cells: pa.Array) -> pa.Array:
        if pa.types.is_dictionary(cells.type):
            labels = decode_column(cells.dictionary)
            return pa.DictionaryArray.from_arrays(cells.indices, labels, ordered=True)
        is_text = cells.type in (pa.string(), pa.large_string())
        return pa.array(decode(cells.to_pylist()), pa.string()) if is_text else cells

    return dict(zip(decode(columns), map(decode_column, columns.values()), strict=True))


def _count_rows(read: Callable[..., Any], data: bytes, column: str) -> int:
    """Count the rows, since not every program states their number."""
    return len(read(io.BytesIO(data), usecols=[column], row_limit=MAX_LINES)[0])


def _column(values: pd.Series, labels: Mapping[Any, str]) -> pa.Array:
    """Convert a column. If every code has a label, show the labels, ordered by their codes."""
    codes = sorted(values.dropna().unique()) if labels else []
    names = [labels.get(code) for code in codes]
    if codes and None not in names and len(set(names)) == len(names):
        values = pd.Series(pd.Categorical(values, codes, ordered=True).rename_categories(names))
    return pa.array(values, from_pandas=True)
