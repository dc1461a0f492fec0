"""The table of user options: one label, help text and flag each, for pages, links and commands."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from seqe_core.io.extract.order import DATE_ORDERS
from seqe_core.settings import GRIDS
from seqe_core.stats.gamma import GAMMAS
from seqe_core.stats.methods import METHODS
from seqe_core.stats.paths import PATHS
from seqe_core.stream import KINDS


@dataclass(frozen=True)
class Option:
    name: str
    """A field of `ReadOptions` or `Settings`."""
    label: str
    help: str
    parse: Callable[[str], object] = str
    choices: Collection[str] = ()

    @property
    def key(self) -> str:
        """As it is spelled in links and flags."""
        return "method" if self.name == "methods" else self.name.replace("_", "-")

    @property
    def flag(self) -> str:
        return f"--{self.key}"


READING_OPTIONS = (
    Option("column", "Column to analyse", "The raw, unadjusted p-values. Detected by default."),
    Option(
        "all_columns",
        "Analyse all p-value columns",
        "Read a matrix of p-values row by row. Each cell is one test.",
        bool,
    ),
    Option(
        "kind",
        "The column holds",
        "P-values and their logarithms are recognised. Z-scores, 1 − p, e-values and knockoff "
        "statistics must be stated.",
        choices=KINDS,
    ),
    Option(
        "order_by",
        "Order of the tests",
        "A date, or side information known before the results. Ties keep the file's order, "
        "which is also the default.",
    ),
    Option("descending", "Largest first", "Reverse the order column's direction.", bool),
    Option(
        "date_order",
        "Dates such as 03/04/2024",
        "Whether the day or the month comes first, where the dates do not reveal it.",
        choices=DATE_ORDERS,
    ),
    Option(
        "shuffle",
        "Shuffle seed",
        "Put the rows in a random order. Keep to one seed: trying several voids the guarantee.",
        int,
    ),
    Option(
        "cluster_column",
        "Related tests share the column",
        "Tests with the same value in it, such as an experiment, gene or batch, may depend on "
        "each other in any way.",
    ),
    Option(
        "batch_column",
        "Batches share the column",
        "Independent tests whose results arrive together. A threshold uses earlier batches only.",
    ),
    Option(
        "finish_column",
        "Each result's time is in the column",
        "The number of the last test that started before it was known, or its date if the tests "
        "are ordered by their start dates.",
    ),
    Option(
        "lag_column",
        "Lags are in the column",
        "How many of the tests just before it each test may depend on, as by a shared control.",
    ),
    Option("id_column", "ID column", "Names the tests in tables. Detected by default."),
    Option("sheet", "Sheet", "The sheet of a workbook, or the file in a zip archive."),
    Option("encoding", "Text encoding", "Such as cp1250. Needed only if names look garbled."),
    Option(
        "skip_invalid",
        "Skip invalid rows",
        "Leave out and count the rows whose value is unreadable or out of range.",
        bool,
    ),
)
SETTING_OPTIONS = (
    Option(
        "path",
        "Rule that picks discoveries",
        "The procedure, or path, that gives each test its threshold. LORD++ by default; "
        "Benjamini–Hochberg (bh) for a finished table.",
        choices=PATHS,
    ),
    Option(
        "fdr_level",
        "Target false discovery rate",
        "Decides what counts as a discovery: the rule aims at this share of false ones on "
        "average. It is not the confidence in the claim. 0.1 by default.",
        float,
    ),
    Option(
        "gamma",
        "How fast the error budget is spent",
        "The gamma sequence. Fast spending suits frequent signals, but can run out when they "
        "are rare.",
        choices=GAMMAS,
    ),
    Option(
        "w0",
        "Starting error budget",
        "w0: what may be spent before the first discovery; at most the FDR level. By default a "
        "tenth of it for LORD++, and half for SAFFRON and ADDIS.",
        float,
    ),
    Option(
        "threshold",
        "Threshold",
        "For the fixed path: select p-values up to this (0.1 by default), or e-values from this "
        "up (2 by default).",
        float,
    ),
    Option(
        "methods",
        "Methods",
        "How the true discoveries are bounded. The first one's family gives the headline, so "
        "choose it before you look at results.",
        choices=METHODS,
    ),
    Option(
        "alpha",
        "Confidence in the claim",
        "The claim is wrong with probability at most alpha, so 0.1 (the default) means 90% "
        "confidence. It does not change which tests are discoveries.",
        float,
    ),
    Option(
        "a",
        "Patience (a)",
        "Small values give better bounds early, large ones in the long run. 3 by default.",
        float,
    ),
    Option(
        "adaptive_lambda",
        "Large p-values start at (λ)",
        "The adaptive methods charge only for p-values above this. 0.5 by default.",
        float,
    ),
    Option(
        "signal",
        "Expected signal strength",
        "The typical z-score of a real effect, used to turn p-values into e-values. A poor guess "
        "costs power, not validity. 3 by default.",
        float,
    ),
    Option(
        "prior_share",
        "Expected share of real effects",
        "What the hedged methods stake. By default it is learned from the earlier tests.",
        float,
    ),
    Option(
        "total_tests",
        "How many tests were run in all?",
        "Those in the file, those dropped from it and those still to come. It must not depend on "
        "the results. Giving the file's own count says that nothing was dropped.",
        int,
    ),
    Option(
        "inflation",
        "Inflation of the nulls (λ)",
        "Allows for null statistics whose variance is this many times too large, so that their "
        "p-values are slightly too small. 1.1 means 10%; 1 by default.",
        float,
    ),
    Option(
        "order_fixed",
        "The order was fixed before the results were known",
        "Your word lifts a condition on the order. It cannot make sorted rows valid.",
        bool,
    ),
    Option(
        "grid",
        "P-values with few decimals are",
        "Whether such values are exact, or rounded and so to be raised by one step. With a 0 "
        "among them they always count as rounded.",
        choices=GRIDS,
    ),
)
OPTIONS = {option.name: option for option in (*READING_OPTIONS, *SETTING_OPTIONS)}
