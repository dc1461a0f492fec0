"""Lists the other assumptions under which the same discoveries are bounded too."""

from dataclasses import dataclass, replace

from seqe_core.settings import Settings
from seqe_core.stats.methods import METHODS, Method
from seqe_core.stream import Stream

INDEPENDENT, INFLATED = "independent", "inflated"
POSITIVE, ANY = "positive-dependence", "any-dependence"
USUAL_INFLATION = 1.1


@dataclass(frozen=True)
class Scenario:
    """One assumption, and the settings that give the bound under it."""

    key: str
    """`INDEPENDENT`, `INFLATED`, `POSITIVE` or `ANY`."""
    settings: Settings
    """With the one method that gives the figure."""


def scenarios(settings: Settings, method: Method, stream: Stream) -> list[Scenario]:
    """List those that apply beside a claim of `method`. All keep an inflation that was stated."""
    if not stream.evidence.is_pvalue:
        return []
    wanted = [(name, METHODS[name], settings.inflation) for name in (POSITIVE, ANY)]
    if independent := _method_if_independent(settings, method, stream):
        inflation = max(settings.inflation, USUAL_INFLATION)
        wanted[:0] = [
            (INDEPENDENT, independent, settings.inflation),
            (INFLATED, independent, inflation),
        ]
    found = (
        Scenario(key, replace(settings, methods=[each.name], inflation=inflation))
        for key, each, inflation in wanted
    )
    return [s for s in found if s.settings.allows(s.settings.lead, stream.kind, stream.relation)]


def _method_if_independent(settings: Settings, method: Method, stream: Stream) -> Method | None:
    if not method.bears:
        return method
    if stream.comparison:  # the features were measured on the same samples
        return None
    assumed = replace(settings, methods=None, independent=True)
    usual = assumed.with_defaults(stream.kind, stream.relation).lead
    if usual.bears:  # lags rule out independence
        return None
    # A figure from all-round would be quoted, so it is shown only where it may well be valid.
    facts = stream.facts
    may_be_independent = settings.independent or facts.separate_experiments
    if stream.is_clustered and not facts.shares_samples:
        may_be_independent = True
    if settings.chosen_path.fixed_in_advance or may_be_independent:
        return usual
    return METHODS[POSITIVE]
