"""Decides what kind of study a file is: the one place where that happens.

Each fact of the design follows the same rule. What the user or a plan says counts first. Then
counts the first of the `SIGNS` below that the file shows and that tells the fact. If none does,
the fact is assumed, and marked so. `verdict.auto` turns the design into settings.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Generic, TypeVar

from seqe_core.base.file_facts import FileFacts, Origin, Sign
from seqe_core.base.notice import ASKED, Notice, Remedy, remedy
from seqe_core.base.text import counted, listed, quoted
from seqe_core.base.vocabulary.programs import MAYBE_STOREY
from seqe_core.settings import Settings
from seqe_core.stats.dependence import Relation
from seqe_core.stream import Stream

_LAYOUT, _NAMES, _VALUES = Origin.LAYOUT, Origin.NAMES, Origin.VALUES
_THIS_IS = "This is {description}."

# The weightiest first.
SIGNS = (
    # A known program's results, a matrix, measurements or a regression table:
    RESULT_TABLE := Sign(_LAYOUT, _THIS_IS, finished=True),
    COMMON_SAMPLES := Sign(
        _LAYOUT, "In {description}, all tests use the same samples.", shares_samples=True
    ),
    # Fold changes or places in a genome:
    FEATURES := Sign(
        _NAMES, "By {columns}, this is {description}.", finished=True, shares_samples=True
    ),
    ONE_EXPERIMENT := Sign(
        _NAMES, "All tests are of one experiment.", finished=True, shares_samples=True
    ),
    # Such rows allow no claim as a stream, whatever else the file shows:
    SORTED_ROWS := Sign(_VALUES, "The rows are sorted by their results.", finished=True),
    SELECTED_ROWS := Sign(_VALUES, "The file looks like a selection of results.", finished=True),
    # The signs of a study that goes on:
    RUNNING_TABLE := Sign(_LAYOUT, _THIS_IS, finished=False),
    SEPARATE_EXPERIMENTS := Sign(
        _NAMES,
        "Each row is another experiment, with its date.",
        finished=False,
        shares_samples=False,
    ),
    DATES := Sign(_NAMES, "The tests have dates, in {columns}.", finished=False),
    SHORT_REPORT := Sign(
        _NAMES, "This is a short, undated A/B report with several metrics.", finished=True
    ),
    REPEATED_LOOKS := Sign(
        _VALUES, "The file has several looks at a test.", finished=False, watched=True
    ),
    PEEKING := Sign(
        _NAMES, "By {columns}, tests were watched while they ran.", finished=False, watched=True
    ),
    EXPERIMENTS := Sign(_NAMES, "The rows name their experiments, in {columns}.", finished=False),
    # Programs write these columns when they analyse one data set:
    GROUP_MEANS := Sign(
        _NAMES, "The table has each group's mean ({columns}), and no dates.", finished=True
    ),
    AB_NUMBERS := Sign(_NAMES, "This is a log of A/B tests.", finished=False),
    ADJUSTED := Sign(
        _NAMES, "The table has adjusted p-values ({columns}), and no dates.", finished=True
    ),
    STANDARD_ERRORS := Sign(
        _NAMES, "The table has standard errors ({columns}), and no dates.", finished=True
    ),
    # With intervals, or as t statistics:
    ESTIMATES := Sign(_NAMES, "This is a table of estimates without dates.", finished=True),
)

FINISHED_TABLE = "Analyse as a finished table"
FIXED_BY_PLAN = "The plan fixes this."
STREAM_SETTINGS = ("gamma", "w0", "threshold", "allowance", "methods")
"""The settings that can ask for a stream, and so are dropped for a finished table."""
_STATEMENTS = {"order_fixed", "fixed_length"}
_PLANNED_END = "Each ran to a planned end"
_YOUNG_STREAM = 20
_UNREMARKABLE = 0.5
_SMALL_PART = 2
_Value = TypeVar("_Value")


def showing(facts: FileFacts, *signs: Sign, columns: Sequence[str] = ()) -> FileFacts:
    """Add signs that a reader has seen, perhaps in some `columns`, to the facts of its file."""
    weight = {replace(sign, columns=()): place for place, sign in enumerate(SIGNS)}
    added = (replace(sign, columns=tuple(columns)) for sign in signs)
    found = sorted([*facts.signs, *added], key=lambda sign: weight[replace(sign, columns=())])
    facts = replace(facts, signs=tuple(found))
    finished, shares = (_first_sign(facts, fact) for fact in ("finished", "shares_samples"))
    return replace(
        facts,
        finished=bool(finished and finished[0]),
        shares_samples=bool(shares and shares[0]),
        separate_experiments=bool(shares and not shares[0]),
    )


@dataclass(frozen=True)
class Fact(Generic[_Value]):
    """One fact about a study, and how it is known."""

    value: _Value
    words: str
    """The value for people, such as "finished"."""
    origin: Origin
    reason: str
    """A sentence."""
    otherwise: tuple[Remedy, ...] = ()
    """The changes of options that would state the fact differently."""

    @property
    def is_shown(self) -> bool:
        """Whether the file showed it. Otherwise it was stated, or is assumed."""
        return self.origin in (_LAYOUT, _NAMES, _VALUES)


@dataclass(frozen=True)
class StudyDesign:
    """What is taken to be true of a study. An assumed value stands for "unknown", not for "no"."""

    finished: Fact[bool]
    shares_samples: Fact[bool]
    order: Fact[str | None]
    """The order of the tests, in words. It is None for a table that is ranked by its results."""
    total: Fact[int | None]
    """The number of tests, where it is known to differ from those in the file, or was stated."""
    watched: Fact[bool]
    """Whether a test could stop because of how it looked."""

    def as_planned(self) -> "StudyDesign":
        """Credit a plan with what the options state, and offer no change that would break it."""
        facts = {each.name: getattr(self, each.name) for each in fields(self)}
        for name, fact in facts.items():
            allowed = (way for way in fact.otherwise if dict(way.changes).keys() <= _STATEMENTS)
            facts[name] = replace(fact, otherwise=tuple(allowed))
            if fact.origin is Origin.USER or fact is self.finished:
                facts[name] = Fact(fact.value, fact.words, Origin.PLAN, FIXED_BY_PLAN)
        return StudyDesign(**facts)


def decide(requested: Settings, stream: Stream, seen: Sequence[Notice]) -> StudyDesign:
    """Work out the design from the user's settings, the file, and what the data checks saw."""
    facts = _with_signs_in_values(requested, stream, seen)
    finished = _finished(requested, stream, facts)
    if finished.value:
        otherwise = _as_stream(stream, finished)
    else:
        otherwise = as_finished_table(requested, stream, seen)
    return StudyDesign(
        finished=replace(finished, otherwise=(otherwise,)),
        shares_samples=_shares_samples(requested, stream, facts, finished.value),
        order=_order(requested, stream, finished.value),
        total=_total(requested, stream, seen, finished.value),
        watched=_watched(requested, stream, facts),
    )


def _first_sign(facts: FileFacts, fact: str) -> tuple[bool, Origin, str] | None:
    """Give the value, origin and reason of the weightiest sign that tells a fact."""
    for sign in facts.signs:
        if (value := getattr(sign, fact)) is not None:
            blanks = {"description": facts.description, "columns": listed(sign.columns, 2)}
            return value, sign.origin, sign.reason.format(**blanks)
    return None


def _stated(value: bool, reason: str) -> tuple[bool, Origin, str]:
    return value, Origin.USER, reason


def _assumed(value: bool, reason: str) -> tuple[bool, Origin, str]:
    return value, Origin.ASSUMED, reason


def _finished(requested: Settings, stream: Stream, facts: FileFacts) -> Fact[bool]:
    shown = _first_sign(facts, "finished")
    if requested.path is not None:
        path = requested.chosen_path
        found = _stated(path.finished, f"The rule “{path.label}” was chosen.")
    elif stream.comparison and shown:  # measurements are ranked without `auto` too
        found = shown
    elif not stream.evidence.is_pvalue:
        found = _assumed(False, f"That is the default for {stream.value_label}s.")
    elif option := _option_of_a_stream(requested, stream):
        found = _stated(False, f"{option} applies to tests in sequence only.")
    elif not requested.auto:
        found = _assumed(False, "Without --auto, every table is taken as a stream.")
    else:
        found = shown or _assumed(False, "Nothing shows that no more tests will follow.")
    value, origin, reason = found
    return Fact(value, "finished" if value else "ongoing", origin, reason)


def _option_of_a_stream(requested: Settings, stream: Stream) -> str | None:
    """Name something that the user gave and that makes no sense for a ranked table."""
    given = {
        "An order of the tests": requested.order_fixed or stream.facts.stated_order,
        "A setting of the rule": any((requested.gamma, requested.w0, requested.threshold)),
        "The chosen method": not all(each.takes_finished for each in requested.chosen_methods),
        "A column of delays or batches": stream.relation not in (None, Relation.CLUSTER),
        "A column of thresholds": stream.given_thresholds is not None,
        "A column of e-values": stream.given_evalues is not None,
    }
    return next((option for option, is_given in given.items() if is_given), None)


def _with_signs_in_values(requested: Settings, stream: Stream, seen: Sequence[Notice]) -> FileFacts:
    """Add to the reader's signs those that only the data checks can see."""
    doubts = {notice.code for notice in seen if notice.severity != "note"}
    is_selected = _implied_total(stream, seen) or (
        _looks_filtered(stream, seen) and not requested.complete
    )
    signs = {SORTED_ROWS: "sorted" in doubts, SELECTED_ROWS: is_selected}
    found = [sign for sign, is_seen in signs.items() if is_seen]
    return showing(stream.facts, *found) if found else stream.facts


def _looks_filtered(stream: Stream, seen: Sequence[Notice]) -> bool:
    """Tell whether rows seem to be missing, rather than that a young stream has begun well."""
    severities = {notice.severity for notice in seen if notice.code == "filtered"}
    # Tests that stop once they are significant leave a gap too, and are still a stream.
    is_watched = any(notice.code in ("repeated-looks", "watched") for notice in stream.notices)
    if len(stream) >= _YOUNG_STREAM and not is_watched:
        return bool(severities - {"note"})
    return "void" in severities and stream.facts.date_column is None


def as_finished_table(
    requested: Settings,
    stream: Stream,
    seen: Sequence[Notice],
    label: str = FINISHED_TABLE,
    **more: object,
) -> Remedy:
    """Build the fewest changes that rank the table, with the bound that `auto` picks for it."""
    dropped: dict[str, Any] = {
        name: None for name in STREAM_SETTINGS if getattr(requested, name) is not None
    }
    if requested.lead.bears and all(each.takes_finished for each in requested.chosen_methods):
        del dropped["methods"]  # what the user said about dependence still holds
    changed = replace(requested, auto=True, **dropped)
    is_enough = _finished(changed, stream, _with_signs_in_values(changed, stream, seen)).value
    return remedy(label, auto=True, **({} if is_enough else {"path": "bh"}), **dropped, **more)


def _as_stream(stream: Stream, finished: Fact[bool]) -> Remedy:
    # A log that only its sorting made look finished is a stream in the order of its dates.
    order = _in_time(stream) if finished.origin is _VALUES else {}
    return remedy("More tests will follow", path=stream.evidence.default_path, **order)


def _in_time(stream: Stream) -> dict[str, Any]:
    """Give the options that order the tests by their dates, if the file has any."""
    if (column := stream.facts.date_column) is None:
        return {}
    ties = 1 if stream.facts.dates_repeat else None
    return {"order_by": column, "descending": False, "shuffle": ties}


def _shares_samples(
    requested: Settings, stream: Stream, facts: FileFacts, is_finished: bool
) -> Fact[bool]:
    is_allowed_for = bool(requested.methods and requested.lead.bears)
    own = remedy("Each test has its own samples", independent=True, methods=None)
    if stream.relation is Relation.LAG or (stream.is_clustered and not is_allowed_for):
        return _shares_within_groups(stream, own)
    if is_allowed_for:
        found = _stated(True, f"The bound “{requested.lead.label}” was chosen.")
    elif requested.independent:
        found = _stated(False, "Each test was said to have its own samples.")
    elif shown := _first_sign(facts, "shares_samples"):
        found = shown
    elif is_finished and requested.auto and not requested.methods:
        found = _assumed(True, "The tests of a finished table often share their samples.")
    else:
        found = _assumed(False, "Nothing in the file says that tests share samples.")
    value, origin, reason = found
    method = "positive-dependence" if stream.evidence.is_pvalue else "any-dependence"
    shared = remedy("The tests share samples", independent=False, methods=(method,))
    otherwise = () if stream.evidence.has_own_order else (own if value else shared,)
    return Fact(value, "shared" if value else "each test has its own", origin, reason, otherwise)


def _shares_within_groups(stream: Stream, own: Remedy) -> Fact[bool]:
    words = "shared within clusters" if stream.is_clustered else "shared with neighbours"
    reason = f"The column {quoted(stream.relation_column)} says which tests belong together."
    everywhere = remedy("Allow for any dependence", methods=("any-dependence",))
    if stream.facts.found_clusters:
        return Fact(True, words, _NAMES, reason, (everywhere,))
    own = remedy(own.label, **dict(own.changes), cluster_column=None, lag_column=None)
    return Fact(True, words, Origin.USER, reason, (own, everywhere))


def _order(requested: Settings, stream: Stream, is_finished: bool) -> Fact[str | None]:
    if is_finished:
        reason = "A finished table is ranked by its results."
        return Fact(None, "does not matter", Origin.ASSUMED, reason)
    if stream.evidence.has_own_order:
        words = "descending order of absolute size"
        return Fact(words, words, _VALUES, "Knockoff statistics have their own order.")
    if stated := stream.facts.stated_order:
        back = remedy("Keep the file's order", order_by=None, descending=False, shuffle=None)
        return Fact(stated, stated, Origin.USER, "This order was chosen.", (back,))
    otherwise = []
    if changes := _in_time(stream):
        label = f"Follow the tests in order of {quoted(changes['order_by'])}"
        otherwise.append(remedy(label, **changes))
    if requested.order_fixed:
        origin, reason = Origin.USER, "It was said to be fixed before the results."
        otherwise.append(remedy("Take that back", order_fixed=False))
    else:
        origin, reason = Origin.ASSUMED, "It is taken not to depend on the results."
        otherwise.append(remedy("The order was fixed before the results", order_fixed=True))
    return Fact("file order", "file order", origin, reason, tuple(otherwise))


def _total(
    requested: Settings, stream: Stream, seen: Sequence[Notice], is_finished: bool
) -> Fact[int | None]:
    restate = (remedy("State how many tests were run", total_tests=ASKED),)
    if stated := requested.total_tests:
        back = remedy("Count the tests in the file", total_tests=None)
        return Fact(stated, f"{stated:,}", Origin.USER, "This total was stated.", (*restate, back))
    total, words = stream.facts.total, f"{len(stream):,}{'' if is_finished else ' so far'}"
    implied = _implied_total(stream, seen) if is_finished and requested.auto else None
    if total and (implied or (total.is_exact and total.n_tests == len(stream))):
        if implied:
            words = f"{implied:,}" if total.is_exact else f"at least {implied:,}"
        reason = f"The column {quoted(total.column)} was adjusted for that many."
        if implied and not stream.facts.program and MAYBE_STOREY.fits(total.column):
            reason += " If it holds Storey's q-values, there were more."
        return Fact(implied, words, _VALUES, reason, restate)
    if requested.complete:
        return Fact(None, words, Origin.USER, "No test was said to be left out.", restate)
    return Fact(None, words, Origin.ASSUMED, "The file is taken to hold every test.", restate)


def _implied_total(stream: Stream, seen: Sequence[Notice]) -> int | None:
    """Take the number of tests from the adjusted column; a mere lower bound only for a top list."""
    total = stream.facts.total
    if total and total.n_tests > len(stream) and (total.is_exact or is_top_list(stream, seen)):
        return total.n_tests
    return None


def is_top_list(stream: Stream, seen: Iterable[Notice]) -> bool:
    """Tell whether the file holds only the best of the tests that its adjusted column counts."""
    total = stream.facts.total
    if total is None or total.n_tests <= len(stream):
        return False
    # In an unselected part of a table, the lower bound comes out near the part's own length.
    is_small_part = not total.is_exact and total.n_tests > _SMALL_PART * len(stream)
    looks_cut = any(n.code == "filtered" for n in seen) or stream.values.max() < _UNREMARKABLE
    return bool(is_small_part or looks_cut)


def _watched(requested: Settings, stream: Stream, facts: FileFacts) -> Fact[bool]:
    computation = stream.computation
    otherwise = ways_to_allow_for_watching(requested, stream)
    if computation and (computation.looks or computation.typical_effect is not None):
        allowed = counted(computation.looks, "look") if computation.looks else "peeking"
        found = _stated(True, f"The tests allow for {allowed}.")
        otherwise = [remedy(_PLANNED_END, peeked=False, typical_effect=None, looks=None)]
    elif requested.fixed_length:
        found = _stated(False, "Each test was said to have run to a planned end.")
        otherwise.append(remedy("Take that back", fixed_length=False))
    else:
        found = _first_sign(facts, "watched") or _assumed(
            False, "Each test is taken to have run to a planned end."
        )
    value, origin, reason = found
    return Fact(value, "yes" if value else "no", origin, reason, tuple(otherwise))


def ways_to_allow_for_watching(requested: Settings, stream: Stream) -> list[Remedy]:
    """List the changes that allow for tests that were watched, and last the denial of that."""
    computation, kind = stream.computation, stream.facts.raw_kind
    if not stream.evidence.is_pvalue or (
        computation and (computation.looks or not computation.may_be_watched)
    ):
        return []
    changes: dict[str, Any] | None = None
    if computation and computation.may_be_peeked:
        changes = {"peeked": True} | ({} if computation.is_relative else {"typical_effect": ASKED})
    elif not computation and kind:
        changes = {"kind": kind, "column": None, "peeked": True}
        changes |= {"cluster_column": None} if stream.is_clustered else {}
        changes |= {} if kind == "ab" else {"typical_effect": ASKED}
    given = dict.fromkeys(name for name in ("path", *STREAM_SETTINGS) if getattr(requested, name))
    may_have_looks = stream.column and (computation or not stream.facts.shares_samples)
    return [
        *([remedy("Allow for peeking", **changes, **given)] if changes else []),
        *([remedy("Allow for planned looks", looks=ASKED)] if may_have_looks else []),
        *([] if requested.fixed_length else [remedy(_PLANNED_END, fixed_length=True)]),
    ]
