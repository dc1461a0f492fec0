"""Declares how a result is shown. No choice here changes the analysis."""

from dataclasses import dataclass

from seqe_core.base.options import Limits, check_options, option, options_of

FALSE_SHARE, REAL, THRESHOLDS = "false-share", "real", "thresholds"
DISCOVERIES, TESTS, DATES = "discoveries", "tests", "dates"
CHARTS = {FALSE_SHARE: "False share", REAL: "Real discoveries", THRESHOLDS: "Thresholds"}
AXES = {DISCOVERIES: "Discoveries", TESTS: "Tests", DATES: "Dates"}


@dataclass(frozen=True, kw_only=True)
class View:
    """What the reader chose to look at. A choice that does not apply to a result is ignored."""

    chart: str = option(FALSE_SHARE, "Chart", "Which chart of a stream to draw.", choices=CHARTS)
    stop: int | None = option(
        None,
        "Stop at test",
        "The claim is made for every test at once, so you may stop at any.",
        int,
        limits=Limits(1, 2**53),
        per_file=True,
    )
    axis: str = option(DISCOVERIES, "Along", "What the horizontal axis counts.", choices=AXES)
    log_axis: bool = option(False, "Log axis", "Spreads out the start of the stream.", bool)
    by_assumption: bool = option(
        False,
        "Each assumption",
        "Draws the bound for independent tests, and for related ones.",
        bool,
    )
    false_share: float = option(
        0.1,
        "False share to accept",
        "The bound holds for every length of a list at once, so try as many as you like.",
        float,
        limits=Limits(0, 0.99, step=0.05),
    )
    orders: int | None = option(
        None,
        "Shuffled orders",
        "Repeats the analysis in so many random orders, to show how much rests on the order. "
        "Their band is a diagnostic, never a claim.",
        int,
        limits=Limits(1, 1000),
        metavar="K",
    )

    def __post_init__(self) -> None:
        check_options(self)

    def early_stop(self, n_tests: int, *, finished: bool) -> int | None:
        """Give the stop if it applies: in a stream, and before its last test."""
        return self.stop if self.stop and self.stop < n_tests and not finished else None


USUAL_VIEW = View()
VIEW_OPTIONS = {declared.name: declared for declared in options_of(View)}
