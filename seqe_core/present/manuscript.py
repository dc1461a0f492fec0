"""The methods paragraph of a manuscript, with its references."""

from seqe_core.errors import counted
from seqe_core.present.citations import CITATIONS
from seqe_core.present.sentences import confidence, fdp_percent
from seqe_core.stats.methods import METHODS, Method
from seqe_core.study import Study
from seqe_core.version import __version__

_SYMBOLS = {"a": "a", "adaptive_lambda": "λ", "signal": "calibrator x", "prior_share": "τ"}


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
            f"{settings.fdr_level:g}, with the {settings.gamma} spending sequence{w0}"
        )
    else:
        rule = {
            "p": f"the rule p ≤ {settings.threshold:g}",
            "e": f"the rule e ≥ {settings.threshold:g}",
            "knockoff": "a positive knockoff statistic",
        }[stream.kind]
    claim = result.claim()
    sentences = [
        f"We tested {counted(len(stream), 'hypothesis', 'hypotheses')} sequentially, in "
        f"{study.reading.order_label}, and selected discoveries by {rule}.",
        f"The number of true discoveries was bounded from below by {name(settings.lead)} "
        f"at α = {settings.alpha:g}.",
        "If null results are valid conditionally on the earlier tests, this bound holds at all "
        f"stopping times simultaneously with probability at least {confidence(settings.alpha)}.",
    ]
    if not result.guaranteed:
        sentences.append("Our data failed a check of these conditions, so no bound is claimed.")
    elif claim.size:
        sentences.append(
            f"Of {counted(claim.size, 'discovery', 'discoveries')}, the bound certifies "
            f"{claim.true_discoveries:,} as true (false discovery proportion at most "
            f"{fdp_percent(claim)})."
        )
    else:
        sentences.append("There were no discoveries.")
    if others := [name(m) for m in settings.chosen_methods if m is not settings.lead]:
        sentences.append(f"For comparison we also computed {', '.join(others)}.")
    if study.sets:
        sentences.append(
            f"Bounds for sets chosen post hoc come from {name(METHODS[study.set_method])}, and "
            "hold simultaneously for all sets."
        )
    sentences.append(f"Calculations used seqe {__version__}.")
    return " ".join(sentences), sorted(CITATIONS[key].reference for key in cited)
