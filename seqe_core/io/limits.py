"""How much input is accepted."""

from seqe_core.errors import InputError
from seqe_core.stream import MAX_ROWS

MAX_BYTES = 2_000_000_000
MAX_BROWSER_BYTES = 500 * 2**20  # as maxUploadSize in .streamlit/config.toml
MAX_LINES = MAX_ROWS + 1000  # leaves room for a header, titles and comments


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
