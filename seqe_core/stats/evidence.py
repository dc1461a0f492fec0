"""The types of evidence that a stream can hold, and all that differs between them."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """A type of evidence. Code asks for one of these properties rather than for the name."""

    name: str
    label: str
    """What one value is called."""
    column_name: str
    """The heading of the values in an exported table."""
    default_path: str
    default_threshold: float
    """For the fixed path."""
    default_methods: tuple[str, ...]
    strong_value: float
    """A value that most people would call a strong result."""
    is_pvalue: bool = False
    """Small values are strong, and null values are uniform at worst."""
    is_evalue: bool = False
    """Large values are strong, and null values average at most 1."""
    has_own_order: bool = False
    """The values themselves set the order, and allow for dependence between the tests."""
    has_winners: bool = False
    """The fixed rule selects by each test's usual p-value, as the team that ran it did."""


PVALUES = Evidence(
    name="p",
    label="p-value",
    column_name="pvalue",
    default_path="lord++",
    default_threshold=0.1,
    default_methods=("online-simple", "admissible-online-simple"),
    strong_value=0.001,
    is_pvalue=True,
)
EVALUES = Evidence(
    name="e",
    label="e-value",
    column_name="evalue",
    default_path="fixed",
    default_threshold=2.0,
    default_methods=("e-values", "hedged"),
    strong_value=20.0,
    is_evalue=True,
)
PEEKED = replace(
    EVALUES, name="peeked", default_threshold=0.05, default_methods=("hedged",), has_winners=True
)
KNOCKOFFS = Evidence(
    name="knockoff",
    label="knockoff statistic",
    column_name="pvalue",  # a statistic is tested as the p-value 1/2 if positive, and else as 1
    default_path="fixed",
    default_threshold=0.5,
    default_methods=("online-adaptive", "admissible-online-adaptive"),
    strong_value=1.0,
    has_own_order=True,
)
EVIDENCE = {evidence.name: evidence for evidence in (PVALUES, EVALUES, PEEKED, KNOCKOFFS)}
