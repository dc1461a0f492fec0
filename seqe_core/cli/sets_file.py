"""Reads the file that `--sets-file` names, and lays out its bounds for the terminal."""

from pathlib import Path

from seqe_core.cli.answer_text import wrapped
from seqe_core.cli.terminal import format_table
from seqe_core.io.sources.opening import read_file
from seqe_core.present.sets_file import sets_file_sentence, sets_file_table
from seqe_core.sets.file_bounds import FileBounds
from seqe_core.sets.gmt import SetsFile, read_gmt
from seqe_core.verdict import Judgement

_MOST_PRINTED = 15


def open_sets(path: Path | None) -> SetsFile | None:
    return None if path is None else read_gmt(path.name, read_file(path))


def sets_paragraphs(bounds: FileBounds, judgement: Judgement, *, details: bool) -> list[str]:
    """Print the sets with the largest guaranteed share, or with `details` all of them."""
    table = sets_file_table(bounds, judgement, None if details else _MOST_PRINTED)
    paragraphs = [wrapped(sets_file_sentence(bounds, judgement)), format_table(table)]
    if n_more := len(bounds.sizes) - len(table):
        paragraphs.append(f"Add --details for the other {n_more:,}.")
    return paragraphs
