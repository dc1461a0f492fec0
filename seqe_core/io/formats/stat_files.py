"""The data files of Stata and SPSS."""

import io
import re
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from seqe_core.errors import InputError
from seqe_core.io.formats.arrow_files import from_batches
from seqe_core.io.limits import MAX_LINES, require_columns, require_rows, require_size
from seqe_core.io.table import Table

# Before Stata 13 there is no mark, only bytes for the version and the byte order.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")


def is_stata(data: bytes) -> bool:
    return bool(_STATA.match(data))


def is_spss(data: bytes) -> bool:
    return data.startswith((b"$FL2", b"$FL3"))


def read_stata(data: bytes) -> Table:
    import pyreadstat

    return _read(pyreadstat.read_dta, data, "Stata")


def read_spss(data: bytes) -> Table:
    import pyreadstat

    return _read(pyreadstat.read_sav, data, "SPSS")


def _read(read: Callable[..., Any], data: bytes, label: str) -> Table:
    try:
        _, about = read(io.BytesIO(data), metadataonly=True)
        require_columns(about.number_columns)
        row_bytes = sum(max(width, 8) for width in about.variable_storage_width.values())
        n_rows = about.number_rows or _count_rows(read, data, about.column_names[0])
        require_rows(n_rows)
        require_size(n_rows * row_bytes)
        frame, _ = read(io.BytesIO(data))
        labels = about.variable_value_labels
        columns = {str(name): _column(frame[name], labels.get(name, {})) for name in frame}
    except InputError:
        raise
    except Exception as error:  # pyreadstat passes on whatever its parser or pandas raise
        raise InputError(f"The {label} file is cut off or damaged. Copy it again.") from error
    return from_batches(pa.table(columns).to_batches(), label)


def _count_rows(read: Callable[..., Any], data: bytes, column: str) -> int:
    """Not every program states the number."""
    return len(read(io.BytesIO(data), usecols=[column], row_limit=MAX_LINES)[0])


def _column(values: pd.Series, labels: Mapping[Any, str]) -> pa.Array:
    """Codes become their labels, in the order of the codes, if every one has a label."""
    codes = sorted(values.dropna().unique()) if labels else []
    names = [labels.get(code) for code in codes]
    if codes and None not in names and len(set(names)) == len(names):
        values = pd.Series(pd.Categorical(values, codes, ordered=True).rename_categories(names))
    return pa.array(values, from_pandas=True)
