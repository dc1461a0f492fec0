"""Results in plain words. All of it is plain text, which each medium escapes for itself."""

from decimal import Decimal

from seqe_core.analysis import Claim, Fallback, Result
from seqe_core.base.text import counted, listed, quoted
from seqe_core.explore import Answer, Explorer, default_explore_method, recommended_explore_method
from seqe_core.present.assumptions import (
    assumed,
    fallback_sentence,
    nominal_caveat,
    on_condition,
    why_void,
)
from seqe_core.sets import HypothesisSet, Range
from seqe_core.simulation import DEPENDENCE_LABELS, Design
from seqe_core.stats.dependence import Dependence
from seqe_core.stats.methods import METHODS, SIMPLE, Method, members
from seqe_core.stats.paths import PATHS
from seqe_core.stats.walkthrough import GuardStep
from seqe_core.stream import Stream
from seqe_core.study import Study
from seqe_core.verdict import CONDITIONAL, HOLDS, VOID, Judgement

ASSUMPTIONS = (
    "This assumes independent tests (or null results that are valid given the earlier ones), that "
    "every test that was run is in the file, and an order, method and settings that were chosen "
    "without looking at the results."
)
COMPARISON_CAVEAT = (
    "A confidence level applies to one method at a time. Reporting the best of several "
    "after seeing them voids the guarantee, so choose the method first."
)
REMEDY_CAVEAT = (
    "The guarantee needs settings that are chosen before seeing the results. So treat a change "
    "made now as exploratory, or as the plan for new data:"
)
SYNTHETIC = "Synthetic data"
VERDICT_FLAGS = {HOLDS: "", CONDITIONAL: " (conditional)", VOID: " (not valid)"}
"""For the headings of figures."""


def percent(share: float) -> str:
    """A level, in full: 0.025 is 2.5%."""
    return f"{(Decimal(str(share)) * 100).normalize():f}%"


def confidence(alpha: float) -> str:
    return f"{((1 - Decimal(str(alpha))) * 100).normalize():f}%"


def fdp_percent(claim: Claim) -> str:
    """Rounded up, because it is an upper bound."""
    if not claim.size:
        return "–"
    return f"{-(1000 * (claim.true_discoveries - claim.size) // claim.size) / 10:g}%"


def _how_many_real(claim: Claim, size: str) -> str:
    if claim.true_discoveries == 0:
        return f"Of {size}, none can be guaranteed to be real"
    verb = "is" if claim.true_discoveries == 1 else "are"
    return f"Of {size}, at least {claim.true_discoveries:,} {verb} real"


def _claim_sentence(
    claim: Claim, size: str, ending: str, judgement: Judgement, fallback: Fallback | None
) -> str:
    """Every claim is worded here, so that none can be printed without its verdict."""
    if judgement.void:
        return f"No guarantee for {size}: {why_void(judgement)}."
    sentence = f"{_how_many_real(claim, size)}{ending}."
    if not claim.true_discoveries:
        return sentence
    sentence = on_condition(sentence, judgement)
    return f"{sentence} {fallback_sentence(fallback)}" if fallback else sentence


def headline(result: Result, t: int | None = None) -> str:
    """The claim of the lead method; for `t`, the claim at that moment."""
    claim = result.claim(t=t)
    if not claim.size:
        if t is None:
            return f"No discoveries in {counted(len(result.stream), 'test')}."
        return f"No discoveries yet after test {t:,}."
    size = counted(claim.size, "discovery", "discoveries")
    size = f"these {size}" if t is None and claim.size > 1 else f"the {size}"
    if t is not None:
        size += f" up to test {t:,}"
    ending = f" with {confidence(result.settings.alpha)} confidence"
    if claim.true_discoveries:
        anytime = t is None and not result.path.finished
        ending = f",{ending}{', wherever you stop' if anytime else ''}"
    fallback = result.path_fallback if t is None else None
    return _claim_sentence(claim, size, ending, result.judgement, fallback)


def headline_context(result: Result) -> str:
    """What the headline rests on."""
    if result.judgement.void:
        return "These figures are not valid until the warning is resolved."
    scope = (
        "It holds for the top k tests at every k at once, so you may cut the list where you like."
        if result.path.finished
        else "It holds after every test at once, so you may stop whenever you like."
    )
    lead = result.settings.lead
    return (
        f"{lead.label} bound. {on_condition(scope, result.judgement)} "
        f"This assumes {assumed(result.footing([lead]))}."
    )


def set_sentence(
    claim: Claim,
    result: Result,
    judgement: Judgement | None = None,
    fallback: Fallback | None = None,
    what: str | None = None,
) -> str:
    """`judgement` is that of the set's method, where it differs from the result's."""
    if not claim.size:
        return "This set is empty."
    size = what or f"the {counted(claim.size, 'hypothesis', 'hypotheses')} in this set"
    ending = (
        f", so at most {fdp_percent(claim)} are false, with "
        f"{confidence(result.settings.alpha)} confidence"
    ) * bool(claim.true_discoveries)
    return _claim_sentence(claim, size, ending, judgement or result.judgement, fallback)


def own_statement(result: Result, method: Method) -> str | None:
    """For a method whose bounds do not hold together with the headline's."""
    if method is default_explore_method(result):
        return None
    return (
        f"The {method.label.lower()} bounds are a statement of their own, beside the headline's. "
        f"Each statement has {confidence(result.settings.alpha)} confidence, but the two together "
        "have less."
    )


def shared_confidence(study: Study) -> str:
    result, method = study.result, METHODS[study.set_method]
    judgement = result.judge([method])
    if judgement.void:
        return "The bounds for sets are not valid until the warning is resolved."
    together = (
        f"With {confidence(result.settings.alpha)} confidence all their bounds hold together, "
        "however many sets you try."
    )
    return f"All sets use one method ({method.label}). {on_condition(together, judgement)}"


def sets_remark(study: Study) -> str:
    """All that goes with bounds for sets."""
    own = own_statement(study.result, METHODS[study.set_method])
    return " ".join(filter(None, [shared_confidence(study), own]))


def certified_remark(certifier: Explorer | None) -> str:
    """Goes with a table of discoveries."""
    group = "The claim is about the discoveries as a group. It does not say which are real."
    if certifier is None:
        return group
    level, method = confidence(certifier.result.settings.alpha), certifier.method
    each = f"Every test marked as certified is real, with {level} confidence for all at once."
    own = own_statement(certifier.result, method)
    return " ".join(filter(None, [group, on_condition(each, certifier.judgement), own]))


def beyond_the_path(study: Study) -> list[str]:
    """What can be said where the headline says nothing. The last sentence is its small print."""
    if not (answers := study.beyond_the_path):
        return []
    result = study.result

    def sentence(answer: Answer) -> str:
        tests = counted(answer.claim.size, "test")
        what = f"the {tests} on the Benjamini–Hochberg list" if answer.asked.bh else f"all {tests}"
        return set_sentence(answer.claim, result, answer.judgement, what=what)

    method = recommended_explore_method(result)
    basis = f"This assumes {assumed(result.footing([method]))}."
    return [*map(sentence, answers), " ".join(filter(None, [own_statement(result, method), basis]))]


def stop_sentence(t: int | None, target: float, judgement: Judgement | None = None) -> str:
    flag = VERDICT_FLAGS[judgement.verdict] if judgement else ""
    if t is None:
        return f"The bound on the false share never fell to {percent(target)}."
    return f"Test {t:,} is the latest at which the bound{flag} was at most {percent(target)}."


def simulation_setup(design: Design) -> str:
    details = "" if design.dependence == "independent" else f", ρ = {design.rho:g}"
    details += f", {design.cluster_size:,} to a cluster" * (design.dependence == "clusters")
    details += f", nulls inflated by λ = {design.inflation:g}" * (design.inflation > 1)
    details += f"; {PATHS[design.path].label}" * (design.path != "fixed")
    return (
        f"{SYNTHETIC}: {counted(design.trials, 'trial')}, α = {design.alpha:g}, a = {design.a:g}. "
        f"{DEPENDENCE_LABELS[design.dependence]}{details}."
    )


def admissible_gain(result: Result) -> int | None:
    """How many more true discoveries admissible online-simple guarantees than online-simple."""
    plain, *_, admissible = (method.name for method in members(SIMPLE))
    if plain not in result.bounds or admissible not in result.bounds:
        return None
    return result.claim(admissible).true_discoveries - result.claim(plain).true_discoveries


def rows_summary(stream: Stream) -> str:
    skipped = [f"{counted(len(rows), 'row')} with {why}" for why, rows in stream.skipped.items()]
    return f"{counted(len(stream), 'test')}; " + (
        f"skipped {', '.join(skipped)}" if skipped else "no rows skipped"
    )


def nominal_level(result: Result, drawn: Dependence = Dependence.NONE) -> tuple[str, ...] | None:
    """The lines that label the path's nominal level, if it has one."""
    if not result.path.controls:
        return None
    level = f"nominal {result.path.controls} {percent(result.settings.fdr_level)}"
    caveat = nominal_caveat(result, drawn)
    return result.path.label, level, *(("not proven for", caveat) if caveat else ())


def why_no_discoveries(result: Result) -> tuple[str, list[str]]:
    """The reason, and what could be done."""
    stream, thresholds = result.stream, result.selection.thresholds
    best = int(stream.weakness.argmin())
    strongest = f"The strongest result, {stream.shown_values[best]:.3g} at test {best + 1:,},"
    more_power = "Use larger samples, so that real effects give stronger evidence."
    if stream.kind == "knockoff":
        return "No knockoff statistic is positive.", [more_power]
    if result.path.finished or not result.path.controls:
        reason = f"{strongest} does not reach the threshold of {thresholds[best]:.3g}."
        lenient = "target false discovery rate" if result.path.controls else "threshold"
        return reason, [f"Choose a more lenient {lenient}.", more_power]
    reason = (
        f"{result.path.label} spends a small error budget over the tests, so its threshold went "
        f"from {thresholds[0]:.2g} to {thresholds[-1]:.2g} and no p-value got below it. "
        f"{strongest} needed {thresholds[best]:.2g}. This does not show that there are no effects."
    )
    return reason, [
        "If no more tests will follow, analyse the file as a finished table (the path bh).",
        "Test the most promising hypotheses first, judged by information other than the results.",
        "State the total number of tests, so that no budget is kept for tests that never come.",
        "SAFFRON or a fixed threshold select more, but are the most fragile to a flawed file.",
    ]


def continuation_sentence(study: Study) -> str | None:
    """What is new since the plan; None unless the study continues one."""
    continuation = study.continuation
    if continuation is None or continuation.problems:
        return None
    if not continuation.n_earlier:
        return "These settings were planned before any results were in."
    ending = {
        HOLDS: "all earlier claims stand",
        CONDITIONAL: "the earlier claims have the same condition as this one",
        VOID: "neither the earlier claims nor this one has a guarantee",
    }[study.verdict]
    if continuation.revised and study.verdict != VOID:
        ending = "the earlier figures are replaced, since rounding is now corrected"
    return (
        f"{counted(continuation.new_tests, 'more test')}, "
        f"{counted(continuation.new_discoveries, 'more discovery', 'more discoveries')}; {ending}. "
        f"The plan's {counted(continuation.n_earlier, 'test is', 'tests are')} unchanged."
    )


def _span(what: str, ends: Range, style: str = ".4g") -> str:
    low, high = ends
    if low is None:
        return f"any {what}" if high is None else f"{what} ≤ {high:{style}}"
    return f"{what} ≥ {low:{style}}" if high is None else f"{what} {low:{style}} to {high:{style}}"


def describe_set(asked: HypothesisSet, stream: Stream) -> str:
    rules = [
        asked.top and f"top {asked.top:,}",
        asked.discoveries and "discoveries",
        asked.bh and "Benjamini–Hochberg list",
        asked.certified and "individually certified",
        asked.tests and _span("tests", asked.tests, ",.0f"),
        asked.values and _span(stream.value_label, asked.values),
        asked.between and _span(quoted(asked.column), asked.between),
        asked.equals is not None and f"{quoted(asked.column)} is {quoted(asked.equals)}",
        asked.ids is not None and f"IDs {listed(asked.ids, 3)}",
    ]
    return ", ".join(rule for rule in rules if isinstance(rule, str)) or "all tests"


def describe_step(step: GuardStep, alpha: float) -> str:
    start = f"Test {step.t} has the e-value {step.evalue:g}"
    if not step.queried:
        effect = "but being below 1 it joins" if step.evalue < 1 else "so it stays out of"
        return f"{start}. It is not asked about, {effect} the product."
    outcome = (
        f"That reaches the target of {1 / alpha:.4g}: the bound rises to {step.true_discoveries}, "
        f"and the largest active e-value (test {step.removed}) leaves."
        if step.removed
        else f"That is short of the target of {1 / alpha:.4g}, so the bound stays at "
        f"{step.true_discoveries}."
    )
    return f"{start}, which makes the product {step.product:.4g}. {outcome}"
