"""Results in plain words. All of it is plain text, which each medium escapes for itself."""

from decimal import Decimal

from seqe_core.analysis import Claim, Result
from seqe_core.errors import counted, listed, quoted
from seqe_core.sets import HypothesisSet, Range
from seqe_core.simulation import DEPENDENCE_LABELS, Design
from seqe_core.stats.methods import METHODS, SIMPLE, members
from seqe_core.stream import Stream
from seqe_core.study import Study
from seqe_core.walkthrough import GuardStep

ASSUMPTIONS = (
    "This assumes independent tests (or null results that are valid given the earlier ones), and "
    "an order, method and settings that were chosen without looking at the results."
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


def _not_guaranteed(claim: Claim, size: str) -> str:
    return f"No guarantee for {size}: the bound of {claim.true_discoveries:,} fails a data check."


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
    if not result.guaranteed:
        return _not_guaranteed(claim, size)
    level = confidence(result.settings.alpha)
    if not claim.true_discoveries:
        return f"{_how_many_real(claim, size)} with {level} confidence."
    anytime = ", wherever you stop" if t is None else ""
    return f"{_how_many_real(claim, size)}, with {level} confidence{anytime}."


def headline_context(result: Result) -> str:
    """What the headline rests on."""
    if not result.guaranteed:
        return "The figures below are not valid until the warning is resolved."
    return (
        f"{result.settings.lead.label} bound. It holds after every test at once, so "
        f"you may stop whenever you like. {ASSUMPTIONS}"
    )


def set_sentence(claim: Claim, result: Result) -> str:
    if not claim.size:
        return "This set is empty."
    size = f"the {counted(claim.size, 'hypothesis', 'hypotheses')} in this set"
    if not result.guaranteed:
        return _not_guaranteed(claim, size)
    if not claim.true_discoveries:
        return f"{_how_many_real(claim, size)}."
    return (
        f"{_how_many_real(claim, size)}, so at most {fdp_percent(claim)} are false, with "
        f"{confidence(result.settings.alpha)} confidence."
    )


def shared_confidence(study: Study) -> str:
    if not study.result.guaranteed:
        return "The bounds for sets are not valid until the warning is resolved."
    return (
        f"All sets use one sequence of e-values ({METHODS[study.set_method].label}), so they share "
        f"one confidence level: with {confidence(study.result.settings.alpha)} confidence all "
        "their bounds hold together, however many sets you try."
    )


def stop_sentence(t: int | None, target: float) -> str:
    if t is None:
        return f"The bound on the false share never fell to {percent(target)}."
    return f"Test {t:,} is the latest at which the bound was at most {percent(target)}."


def simulation_setup(design: Design) -> str:
    rho = "" if design.dependence == "independent" else f", ρ = {design.rho:g}"
    return (
        f"{SYNTHETIC}: {counted(design.trials, 'trial')}, α = {design.alpha:g}, a = {design.a:g}. "
        f"{DEPENDENCE_LABELS[design.dependence]}{rho}."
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


def nominal_level(result: Result) -> tuple[str, str] | None:
    """The two lines that label the path's nominal level, if it has one."""
    if not result.path.controls:
        return None
    return result.path.label, f"nominal {result.path.controls} {percent(result.settings.fdr_level)}"


def why_no_discoveries(result: Result) -> tuple[str, list[str]]:
    """The reason, and what could be done."""
    stream, thresholds = result.stream, result.selection.thresholds
    best = int(stream.weakness.argmin())
    strongest = f"The strongest result, {stream.shown_values[best]:.3g} at test {best + 1:,},"
    more_power = "Use larger samples, so that real effects give stronger evidence."
    if stream.kind == "knockoff":
        return "No knockoff statistic is positive.", [more_power]
    if not result.path.controls:
        reason = f"{strongest} does not reach the threshold of {thresholds[best]:g}."
        return reason, ["Choose a more lenient threshold.", more_power]
    reason = (
        f"{result.path.label} spends a small error budget over the tests, so its threshold went "
        f"from {thresholds[0]:.2g} to {thresholds[-1]:.2g} and no p-value got below it. "
        f"{strongest} needed {thresholds[best]:.2g}. This does not show that there are no effects."
    )
    remedies = [
        "Use a fixed threshold such as 0.05. The bound then says how many of those are real.",
        "Test the most promising hypotheses first, judged by information other than the results.",
        "Raise the target false discovery rate, or the starting error budget.",
    ]
    if result.path.name not in ("saffron", "addis"):
        remedies.insert(0, "Use SAFFRON, which starts with more budget and wastes less of it.")
    return reason, remedies


def continuation_sentence(study: Study) -> str | None:
    """What is new since the plan; None unless the study continues one."""
    continuation = study.continuation
    if continuation is None or continuation.problems:
        return None
    ending = "all earlier claims stand" if study.result.guaranteed else "but see the warnings"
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
