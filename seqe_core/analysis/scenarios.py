"""The same discoveries under four sets of assumptions, which are fixed in advance."""

from dataclasses import dataclass, replace

from seqe_core.settings import Settings
from seqe_core.stats.methods import METHODS, Method
from seqe_core.stream import Stream

INDEPENDENT, INFLATED = "independent", "inflated"
USUAL_INFLATION = 1.1


@dataclass(frozen=True)
class Scenario:
    key: str
    """`INDEPENDENT`, `INFLATED`, or the name of a method that bears dependence."""
    settings: Settings
    """With the one method that gives the figure."""


def scenarios(settings: Settings, method: Method, stream: Stream) -> list[Scenario]:
    """Those that apply beside a claim of `method`. All keep an inflation that the user stated."""
    if stream.kind != "p":
        return []
    if method.bears:
        method = replace(settings, methods=None).with_defaults("p", stream.relation).lead
    wanted = [
        (INDEPENDENT, method, settings.inflation),
        (INFLATED, method, max(settings.inflation, USUAL_INFLATION)),
    ] * (not method.bears) + [
        (name, METHODS[name], settings.inflation)
        for name in ("positive-dependence", "any-dependence")
    ]
    found = (
        Scenario(key, replace(settings, methods=[each.name], inflation=inflation))
        for key, each, inflation in wanted
    )
    return [s for s in found if s.settings.allows(s.settings.lead, "p", stream.relation)]
