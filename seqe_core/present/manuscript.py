"""The methods paragraph of a manuscript, with its references."""

from seqe_core.analysis import Result
from seqe_core.base.text import counted, joined, lower_first
from seqe_core.io.extract.timing import describe_relation
from seqe_core.present.assumptions import (
    assumed,
    fallback_sentence,
    on_condition,
    strip_sentence,
    why_void,
)
from seqe_core.present.citations import CITATIONS
from seqe_core.present.sentences import confidence, fdp_percent
from seqe_core.stats.methods import METHODS, Method
from seqe_core.study import Study
from seqe_core.verdict import DEPENDENCE, ORDER
from seqe_core.version import __version__

_SYMBOLS = {"a": "a", "adaptive_lambda": "λ", "signal": "calibrator x", "prior_share": "τ"}
_NOTES_REPORTED = ORDER | DEPENDENCE | {"filtered", "rounded"}


def methods_paragraph(study: Study) -> tuple[str, list[str]]:
    result = study.result
    settings, path, stream = result.settings, result.path, result.stream
    cited = {"fischer"}

    def cite(key: str | None) -> str:
        if key is None:
            return f"implemented in seqe, on the closure principle of {CITATIONS['fischer'].short}"
        cited.add(key)
        return CITATIONS[key].short

    def name(method: Method) -> str:
        used = [n for n in method.uses if not (n == "signal" and stream.kind == "e")]
        values = [f"{_SYMBOLS[n]} = {v:g}" for n in used if (v := getattr(settings, n))]
        return f"{method.name} ({'; '.join([*values, cite(method.citation)])})"

    if path.controls:
        w0 = f" and initial wealth {settings.w0:g}" if settings.w0 else ""
        rule = (
            f"{path.label} ({cite(path.citation)}) at a nominal {path.controls} of "
            f"{settings.fdr_level:g}"
        )
        if path.default_gamma:
            rule += f", with the {settings.gamma or 'even'} spending sequence{w0}"
    else:
        rule = {
            "p": f"the rule p ≤ {settings.threshold:g}",
            "e": f"the rule e ≥ {settings.threshold:g}",
            "knockoff": "a positive knockoff statistic",
        }[stream.kind]
    how = "as a finished table" if path.finished else f"sequentially, in {study.order_label}"
    total = f" (of {settings.total_tests:,} in all)" if settings.total_tests else ""
    sentences = [
        f"We tested {counted(len(stream), 'hypothesis', 'hypotheses')}{total} {how}, and selected "
        f"discoveries by {rule}.",
        f"The number of true discoveries was bounded from below by {name(settings.lead)} "
        f"at α = {settings.alpha:g}.",
        *([describe_relation(study.reading.stream)] if stream.relation else []),
        *_checks(result),
        *_claim(result),
    ]
    if result.n_discoveries and not result.judgement.void:
        cited |= {METHODS[key].citation or "fischer" for key in result.robustness if key in METHODS}
    if others := [name(m) for m in settings.chosen_methods if m is not settings.lead]:
        sentences.append(f"For comparison we also computed {', '.join(others)}.")
    if study.sets:
        method = METHODS[study.set_method]
        judgement = result.judge([method])
        sentences.append(
            "No bound is claimed for sets chosen post hoc."
            if judgement.void
            else on_condition(
                f"Bounds for sets chosen post hoc, which come from {name(method)}, hold "
                "simultaneously for all sets.",
                judgement,
            )
        )
    sentences.append(f"Calculations used seqe {__version__}.")
    return " ".join(sentences), sorted(CITATIONS[key].reference for key in cited)


def _checks(result: Result) -> list[str]:
    """Every doubt, and the notes that say what was corrected, allowed for or vouched for."""
    doubts = [lower_first(notice.title) for notice in result.judgement.doubts]
    notes = [
        f"{notice.title.removesuffix(' (resolved)')}. {notice.message}"
        for notice in result.warnings
        if notice.severity == "note" and notice.code in _NOTES_REPORTED
    ]
    return [f"Data checks found that {joined(doubts)}."] * bool(doubts) + notes


def _claim(result: Result) -> list[str]:
    settings, judgement, claim = result.settings, result.judgement, result.claim()
    if judgement.void:
        return [f"Since {why_void(judgement)}, no bound is claimed."]
    scope = (
        "for every number of top-ranked tests" if result.path.finished else "at all stopping times"
    )
    sentences = [
        f"The bound assumes {assumed(result.footing([settings.lead]))}.",
        f"Under these assumptions it holds {scope} simultaneously with probability at least "
        f"{confidence(settings.alpha)}.",
    ]
    if not claim.size:
        return [*sentences, "There were no discoveries."]
    found = (
        f"Of {counted(claim.size, 'discovery', 'discoveries')}, the bound certifies "
        f"{claim.true_discoveries:,} as true (false discovery proportion at most "
        f"{fdp_percent(claim)})."
    )
    sentences.append(on_condition(found, judgement))
    if result.path_fallback and claim.true_discoveries:
        sentences.append(fallback_sentence(result.path_fallback).removesuffix(".") + " true.")
    if strip := strip_sentence(result.robustness, result, judgement):
        sentences.append(
            f"Under assumptions fixed in advance, each taken alone: {lower_first(strip)}"
        )
    return sentences
