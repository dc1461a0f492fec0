"""What a claim rests on, in words: its conditions, its assumptions, and the strip."""

from collections.abc import Mapping

from seqe_core.analysis import Claim, Fallback, Result
from seqe_core.analysis.scenarios import INDEPENDENT, INFLATED, USUAL_INFLATION
from seqe_core.base.text import joined, lower_first, quoted
from seqe_core.checks.dependence import OPPOSED
from seqe_core.stats.dependence import Dependence, Relation
from seqe_core.verdict import CONDITIONAL, DEPENDENCE, Footing, Judgement

STRIP_REMARK = (
    "These assumptions are fixed in advance. Each figure holds at the stated confidence under its "
    "own, so quote the one that fits how the tests were run. Inflated nulls vary more than the "
    "test expects, which no check can see. For two-sided tests the figure for positive dependence "
    "is customary, not proven."
)


def on_condition(sentence: str, judgement: Judgement) -> str:
    """A conditional claim carries its condition, so that it cannot be quoted without it."""
    if judgement.verdict != CONDITIONAL:
        return sentence
    return f"If {joined(judgement.conditions)}, then {lower_first(sentence)}"


def strip_judgement(judgement: Judgement) -> Judgement:
    """What the strip's figures share. Each names its own dependence, and none is void."""
    return Judgement(()) if judgement.void else judgement.apart_from(DEPENDENCE)


def why_void(judgement: Judgement) -> str:
    return lower_first(judgement.doubts[0].title)


def fallback_sentence(fallback: Fallback) -> str:
    freed = ["the order"] * fallback.any_order + ["the dependence"] * fallback.any_dependence
    true = fallback.true_discoveries
    count = f"at least {true:,} {'is' if true == 1 else 'are'}" if true else "none is guaranteed"
    return on_condition(f"Whatever {joined(freed)}, {count}.", fallback.judgement)


def _excess(inflation: float) -> str:
    return f"{100 * (inflation - 1):.3g}%"


def _dependence_assumed(footing: Footing) -> str:
    if footing.bears is Dependence.ANY:
        return "that each p-value is valid on its own, however the tests depend on each other"
    if footing.bears is Dependence.POSITIVE:
        return (
            "independent or positively dependent tests (for two-sided tests that is customary, "
            "not proven)"
        )
    if footing.stream.is_clustered:
        column = quoted(footing.stream.relation_column)
        return f"independent clusters by {column}, with any dependence within each"
    if footing.settings.chosen_path.finished:
        return "independent tests"
    return "independent tests (or null results that are valid given the earlier ones)"


def assumed(footing: Footing) -> str:
    """To follow "This assumes"."""
    settings, parts = footing.settings, [_dependence_assumed(footing)]
    if settings.inflation > 1:
        parts.append(f"nulls that are at most {_excess(settings.inflation)} inflated")
    if footing.ignores_order and not footing.is_complete and settings.total_tests:
        parts.append(f"that the study has at most {settings.total_tests:,} tests in all")
    else:
        parts.append("that every test that was run is in the file")
    chosen = "a number of tests" if footing.ignores_order else "an order"
    parts.append(f"{chosen}, method and settings that were chosen without looking at the results")
    return joined(parts)


def short_assumption(footing: Footing) -> str:
    if footing.bears:
        return (
            "whatever the dependence"
            if footing.bears is Dependence.ANY
            else "if positively dependent"
        )
    return f"for independent {'clusters' if footing.stream.is_clustered else 'tests'}"


def strip_labels(result: Result) -> dict[str, str]:
    """For each figure of the strip, the words that follow it."""
    units = "clusters" if result.stream.is_clustered else "tests"
    inflation = max(result.settings.inflation, USUAL_INFLATION)
    labels = {
        INDEPENDENT: f"if the {units} are independent",
        INFLATED: f"if the nulls are also {_excess(inflation)} inflated",
        "positive-dependence": "if positively dependent",
        "any-dependence": "whatever the dependence",
    }
    if inflation == result.settings.inflation:  # then all allow for it, and the first two agree
        del labels[INFLATED]
    return labels


def strip_parts(claims: Mapping[str, Claim], result: Result) -> tuple[str, list[tuple[str, str]]]:
    """The opening words, and each figure with its assumption. An empty set has no figures."""
    labels = strip_labels(result)
    figures = [
        (f"{claim.true_discoveries:,}", labels[key])
        for key, claim in claims.items()
        if claim.size and key in labels
    ]
    if figures:
        figures[0] = figures[0][0], f"real {figures[0][1]}"
    opening = "At least"
    if INFLATED not in labels:
        opening = f"With nulls up to {_excess(result.settings.inflation)} inflated, at least"
    return opening, figures


def strip_sentence(claims: Mapping[str, Claim], result: Result, judgement: Judgement) -> str | None:
    opening, figures = strip_parts(claims, result)
    sentence = f"{opening} {'; '.join(map(' '.join, figures))}."
    return on_condition(sentence, strip_judgement(judgement)) if figures else None


def nominal_caveat(result: Result, drawn: Dependence = Dependence.NONE) -> str | None:
    """What the path's own promise does not cover, of all that is allowed for or was seen."""
    path, settings = result.path, result.settings
    codes = {notice.code for notice in result.warnings}
    dependence = max(
        drawn,
        *(method.bears for method in settings.chosen_methods),
        Dependence.ANY if result.stream.is_clustered else Dependence.NONE,
        Dependence.POSITIVE if codes & DEPENDENCE else Dependence.NONE,
        Dependence.ANY if OPPOSED in codes else Dependence.NONE,
    )
    as_stated = result.stream.relation in (Relation.CLUSTER, Relation.LAG) and not drawn
    if dependence > path.bears and not (path.bears_lags and as_stated):
        return "any dependence" if path.bears else "dependent tests"
    if settings.inflation > 1:
        return "inflated nulls"
    if "discrete" in codes and path.needs_smooth_nulls:
        return "discrete tests"
    if not path.finished and "sorted" in codes:
        return "sorted rows"
    if not path.finished and "filtered" in codes and not result.footing().is_complete:
        return "filtered rows"
    return None
