"""Holds what a file shows about the study that it came from."""

from dataclasses import dataclass
from enum import StrEnum


class Origin(StrEnum):
    """Where a fact about a study comes from."""

    USER = "user"
    PLAN = "plan"
    LAYOUT = "layout"
    NAMES = "names"
    VALUES = "values"
    ASSUMED = "assumed"


@dataclass(frozen=True)
class Sign:
    """Something that a file shows about its study. `study_design` lists all, and weighs them."""

    origin: Origin
    reason: str
    """A sentence, which may have blanks for the file's {description} and for the {columns}."""
    finished: bool | None = None
    """No tests will be added. Here and below, None means that the sign does not tell."""
    shares_samples: bool | None = None
    watched: bool | None = None
    columns: tuple[str, ...] = ()
    """The columns in which it was seen."""


@dataclass(frozen=True)
class ImpliedTotal:
    """The number of tests that a column of adjusted p-values was computed from."""

    n_tests: int
    """Never fewer than the tests in the file."""
    column: str
    is_exact: bool
    """If false, the study had at least this many tests."""
    weights: str | None = None
    """The column by which the p-values may have been divided before their adjustment."""


@dataclass(frozen=True, kw_only=True)
class FileFacts:
    """What the layout and the labels of a file say, however strong or weak its results are."""

    program: str | None = None
    """The program that wrote the file, such as "DESeq2"."""
    description: str | None = None
    """What was recognised, to follow "This is": "DESeq2 output", "a table of fold changes"."""
    signs: tuple[Sign, ...] = ()
    """The weightiest first. Only `study_design.showing` sets them, and the next three fields."""
    finished: bool = False
    """It is a table of results to which no tests will be added."""
    shares_samples: bool = False
    """Its tests were computed from the same samples, as the genes of one experiment are."""
    separate_experiments: bool = False
    """It shows that each row is an experiment of its own."""
    best_of_many: bool = False
    """Each row reports the best of many variants, so no effect is near 0."""
    is_screen: bool = False
    """It comes from a study of thousands of features, so a few rows are not all of it."""
    effect_column: str | None = None
    name_column: str | None = None
    """Names for people, such as gene symbols, where they differ from the IDs."""
    date_column: str | None = None
    """When each test began. It is only given for a stream whose rows can all be ordered by it."""
    dates_repeat: bool = False
    """Some tests have the same date, so the dates alone do not fix their order."""
    stated_order: str | None = None
    """The order that the user asked for, in words that complete "Tested in ..."."""
    total: ImpliedTotal | None = None
    raw_kind: str | None = None
    """Beside its p-values it has "ab" numbers or an "estimate", so peeking can be allowed for."""
    found_clusters: bool = False
    """The reader found the clusters of its computed tests, so the user did not name them."""
