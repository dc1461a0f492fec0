"""How to read a file as a stream."""

from dataclasses import dataclass

from seqe_core.errors import InputError, require_choice, require_integer, require_type
from seqe_core.io.extract.order import DATE_ORDERS
from seqe_core.stats.dependence import Relation
from seqe_core.stream import KINDS

LARGEST_SEED = 2**32 - 1
RELATION_OPTIONS = tuple(relation.option for relation in Relation)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None means: detect it, or keep the file's order."""

    column: str | None = None
    kind: str | None = None
    id_column: str | None = None
    """The empty string asks for row numbers."""
    order_by: str | None = None
    descending: bool = False
    date_order: str | None = None
    shuffle: int | None = None
    """The seed of a random order."""
    cluster_column: str | None = None
    """Tests with the same value in it may depend on each other in any way."""
    batch_column: str | None = None
    """Results are known only once all tests with the same value in it have started."""
    finish_column: str | None = None
    """The test number, or the date, at which each result is known."""
    lag_column: str | None = None
    """How many of the tests before it each test may depend on."""
    sheet: str | None = None
    encoding: str | None = None
    skip_invalid: bool = False
    all_columns: bool = False
    """Read a matrix of p-values, row by row."""

    def __post_init__(self) -> None:
        for name in ("column", "id_column", "order_by", "sheet", "encoding", *RELATION_OPTIONS):
            if getattr(self, name) is not None:
                require_type(name, getattr(self, name), str)
        for name in ("descending", "skip_invalid", "all_columns"):
            require_type(name, getattr(self, name), bool)
        if self.kind is not None:
            require_choice("kind", self.kind, KINDS)
        if self.date_order is not None:
            require_choice("date_order", self.date_order, DATE_ORDERS)
        if self.shuffle is not None:
            require_integer("shuffle", self.shuffle, 0, LARGEST_SEED)
            if self.order_by is not None:
                raise InputError("Order by a column or shuffle, but not both.", setting="shuffle")
        if self.descending and self.order_by is None:
            raise InputError("A descending order needs a column to order by.", setting="order_by")
        given = [name for name in RELATION_OPTIONS if getattr(self, name) is not None]
        # Clusters are batches too, so naming one column as both says nothing new.
        if len(given) > 1 + (
            self.batch_column is not None and self.batch_column == self.cluster_column
        ):
            raise InputError(
                f"Only one column can say when results are known, not {' and '.join(given)}.",
                setting=given[-1],
            )

    @property
    def relation(self) -> Relation | None:
        return next((each for each in Relation if getattr(self, each.option) is not None), None)
