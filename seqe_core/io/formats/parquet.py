"""Read Parquet files."""

import pyarrow as pa
import pyarrow.parquet

from seqe_core.errors import InputError
from seqe_core.io.formats.arrow_files import from_batches
from seqe_core.io.limits import require_columns, require_rows, require_size
from seqe_core.io.table import Table


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15") or data[:4] == data[-4:] == b"PAR1"


def read_parquet(data: bytes) -> Table:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        metadata = file.metadata
        require_rows(metadata.num_rows)
        require_columns(metadata.num_columns)
        require_size(
            sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        )
        return from_batches(map(_with_valid_text, file.iter_batches(batch_size=4096)), "Parquet")
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError("The Parquet file is cut off or damaged. Copy it again.") from error


def _with_valid_text(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Raise if text is not UTF-8, which Arrow would otherwise find out only when it is shown."""
    batch.validate(full=True)
    return batch
