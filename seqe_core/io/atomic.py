"""Write files so that they appear whole or not at all."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from seqe_core.errors import InputError


@contextmanager
def atomic_write(path: Path, *, make_folders: bool = False) -> Iterator[BinaryIO]:
    """Write beside `path`, and put the file in its place once the block has succeeded."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    draft = None
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
            with path.open("wb") as device:
                yield device
            return
        target = path.resolve()
        if make_folders:
            target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".seqe-{secrets.token_hex(8)}.part")
        with draft.open("xb") as file:
            yield file
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()
