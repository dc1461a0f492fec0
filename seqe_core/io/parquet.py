"""Parquet files."""

import pyarrow as pa
import pyarrow.parquet

from seqe_core.errors import InputError
from seqe_core.io.limits import require_rows, require_size
from seqe_core.io.table import Table, unique_names


def read_parquet(data: bytes) -> Table:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        metadata = file.metadata
        require_rows(metadata.num_rows)
        require_size(
            sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        )
        # Repeated values unpack to far more than the metadata says, so count while reading.
        batches, n_bytes = [], 0
        for batch in file.iter_batches(batch_size=4096):
            n_bytes += batch.nbytes
            require_size(n_bytes)
            batches.append(batch)
    except (pa.ArrowException, OSError) as error:
        raise InputError("The Parquet file is cut off or damaged. Copy it again.") from error
    if not batches or not batches[0].num_columns:
        raise InputError("The Parquet file has no data rows. It needs one row for each test.")
    table = pa.Table.from_batches(batches)
    names = ["row name" if name == "__index_level_0__" else name for name in table.column_names]
    return Table(dict(zip(unique_names(names), table.columns, strict=True)), ("Parquet file.",))
