"""Refuse input that is too large to hold in memory."""

from seqe_core.errors import InputError
from seqe_core.stream import MAX_ROWS

MAX_BYTES = 2_000_000_000
MAX_BROWSER_BYTES = 500 * 2**20  # as maxUploadSize in .streamlit/config.toml
MAX_LINES = MAX_ROWS + 1000  # leaves room for a header, titles and comments
MAX_COLUMNS = 25_000
_BYTES_PER_CELL = 32  # in a sheet or a list of records, where empty cells take room too


def size_label(n_bytes: int) -> str:
    for unit, size in (("GB", 10**9), ("MB", 10**6), ("kB", 10**3)):
        if n_bytes >= size:
            return f"{n_bytes / size:.1f} {unit}".replace(".0 ", " ")
    return f"{n_bytes} bytes"


def require_size(n_bytes: int) -> None:
    if n_bytes > MAX_BYTES:
        raise InputError(
            f"The file holds more than {size_label(MAX_BYTES)} once unpacked, which is the limit. "
            "Keep only the columns you need: ID, order and p-value."
        )


def require_rows(n_rows: int, limit: int | None = None) -> None:
    if n_rows > (limit or MAX_ROWS):
        raise InputError(
            f"The file has more than {MAX_ROWS // 10**6} million rows, which is the limit. "
            "Analyse the first part of the stream: its bounds do not depend on later rows."
        )


def require_columns(n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise InputError(
            f"The file has more than {MAX_COLUMNS:,} columns, which is the limit. Keep only the "
            "columns you need, or write one test on each row."
        )


def fits_in_memory(n_rows: int, n_columns: int) -> bool:
    return n_rows * n_columns * _BYTES_PER_CELL <= MAX_BYTES


def require_cells(n_rows: int, n_columns: int) -> None:
    if not fits_in_memory(n_rows, n_columns):
        raise InputError(
            f"The table spans {n_rows:,} rows and {n_columns:,} columns, and so more than "
            f"{size_label(MAX_BYTES)} once unpacked, which is the limit. Delete stray cells, and "
            "keep only the columns you need."
        )
