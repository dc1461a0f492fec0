"""Estimates how much memory a visitor's data hold."""

import gc
import sys
import threading
from types import FrameType, FunctionType, MethodType, ModuleType

import numpy as np
import pyarrow as pa

# These lead on to the whole program.
_SHARED = (type, ModuleType, FunctionType, MethodType, FrameType, threading.Thread)


def footprint(*roots: object) -> int:
    """Add up the bytes of everything that the roots refer to, each counted once."""
    seen: dict[int, object] = {}  # holds the objects, so that no ID is reused
    buffers: dict[int, int] = {}
    total, waiting = 0, list(roots)
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, _SHARED):
            continue
        seen[id(item)] = item
        if isinstance(item, pa.Table | pa.RecordBatch):
            waiting += item.columns
        elif isinstance(item, pa.ChunkedArray):
            waiting += item.chunks
        elif isinstance(item, pa.Array):
            waiting += item.buffers()
        elif isinstance(item, pa.Buffer):
            buffers[item.address] = max(item.size, buffers.get(item.address, 0))
        elif isinstance(item, np.ndarray):
            total += sys.getsizeof(item)  # includes the data unless it is a view
            waiting.append(item.base)
        else:
            # A data frame's own figure would include its parts, which are counted next.
            plain = type(item).__module__ == "builtins"
            total += sys.getsizeof(item) if plain else type(item).__basicsize__
            waiting += gc.get_referents(item)
    return total + sum(buffers.values())
