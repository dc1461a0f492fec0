"""What a chart must say about its data, wherever it ends up."""

from dataclasses import dataclass

import numpy as np

from seqe_core.base.text import quoted
from seqe_core.io.numbers import parse_numbers
from seqe_core.io.sources.catalogue import TRUTH_COLUMN
from seqe_core.present.sentences import SYNTHETIC
from seqe_core.stats.arrays import Bools
from seqe_core.study import Study


@dataclass(frozen=True, eq=False)
class Backdrop:
    origin: str
    non_null: Bools | None = None
    """The truth in test order, known for synthetic data only."""


def backdrop_of(study: Study) -> Backdrop:
    source = study.source
    if not source.synthetic:
        return Backdrop(f"Data: {quoted(source.name)[1:-1]}")
    truth = parse_numbers(study.reading.table.columns[TRUTH_COLUMN]).values
    truth = truth[study.result.stream.rows - 1]
    # Results that a user added have no known truth.
    return Backdrop(f"{SYNTHETIC}: {source.name}", None if np.isnan(truth).any() else truth == 1)
