"""Builds the one answer that the page, the terminal, the report and a notebook all show.

Its parts come in a fixed order: the claim, what it rests on, what was read, and at most one next
step. Everything else is in its details.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from seqe_core.analysis import Claim, Fallback, Result
from seqe_core.base.records import changed_fields
from seqe_core.base.text import counted, joined, listed, lower_first, quoted
from seqe_core.explore import Answer, Explorer
from seqe_core.io.extract.computed.result import describe_computation
from seqe_core.notices.checks import INVALID_PVALUES
from seqe_core.notices.experiments import UNEVEN_SPLITS
from seqe_core.present import sentences
from seqe_core.present.assumptions import ClaimUnder, fallback_sentence, plain_basis, valid_values
from seqe_core.present.calibration import EXCHANGEABLE, preparation_remarks
from seqe_core.present.details import Section, result_details, set_details
from seqe_core.present.file_account import unused_options
from seqe_core.present.options import OPTIONS, Option
from seqe_core.present.steps import Step, next_step, step_for_set
from seqe_core.settings import Settings
from seqe_core.stats.kinds import COMPUTED_KINDS
from seqe_core.study import Study
from seqe_core.verdict import HOLDS, Footing, Judgement
from seqe_core.verdict.judgement import REPEATED_LOOKS, SORTED

WORDS_IF_HOLDS, WORDS_OTHERWISE = 100, 150
_WORDS_AROUND = 14
"""The terminal adds labels, flags and a last line."""
_MOST_CONDITIONS = 2
_SHOWN_ELSEWHERE = {
    *("auto", "column", "all_columns", "where", "id_column", "groups", "cluster_column"),
    *("order_by", "descending", "shuffle", "alternative", "looks", "peeked", "typical_effect"),
    *("path", "fdr_level", "threshold", "allowance", "total_tests"),
}
_OWN_EVALUES = " That your e-values are valid, each given the earlier tests, is your own claim."
_NOT_FALSE = "That is no sign of false results."
_NOT_NULL = "That does not rule out real effects."


@dataclass(frozen=True)
class Statement:
    """An answer in plain text, which each medium escapes for itself."""

    verdict: str
    claim: str
    basis: str
    """What the claim rests on, or why there is none."""
    read: str
    step: Step | None
    has_figure: bool
    """The claim guarantees some real discoveries, so that a page may display their number."""
    n_notes: int
    make_details: Callable[[], list[Section]] = field(repr=False, compare=False)

    @cached_property
    def details(self) -> list[Section]:
        """All else that is true of the result. It is worked out on first use."""
        return self.make_details()

    @property
    def paragraphs(self) -> list[str]:
        """The claim, its basis and what was read, without the step."""
        return [text for text in (self.claim, self.basis, self.read) if text]

    @property
    def is_short(self) -> bool:
        """Whether it keeps to the limit on words for its verdict."""
        step = [self.step.text, *(way.label for way in self.step.remedies)] if self.step else []
        n_words = len(" ".join([*self.paragraphs, *step]).split()) + _WORDS_AROUND
        return n_words <= (WORDS_IF_HOLDS if self.verdict == HOLDS else WORDS_OTHERWISE)


def statement_of(result: Result) -> Statement:
    """Say what a result or a study shows about its discoveries."""
    step = next_step(result)
    full = _about_discoveries(result, step, brief=False)
    return full if full.is_short else _about_discoveries(result, step, brief=True)


def statement_of_set(explorer: Explorer, answer: Answer, *, with_source: bool = False) -> Statement:
    """Say what an explorer found about one set, and `with_source` which file was read."""
    full = _about_set(explorer, answer, with_source, brief=False)
    return full if full.is_short else _about_set(explorer, answer, with_source, brief=True)


def _about_discoveries(result: Result, step: Step | None, *, brief: bool) -> Statement:
    judgement, claim = result.judgement, result.claim()
    sentence = sentences.claim_sentence(result, judgement=_shortened(judgement, brief))
    if claim.true_discoveries or judgement.void:
        footing, fallback = result.footing([result.settings.lead]), result.path_fallback
        basis = _basis(footing, judgement, claim, result.claim_under, fallback, brief)
    elif step and step.is_other_analysis:
        basis = f"{_NOT_FALSE if claim.size else _NOT_NULL} {sentences.AFTER_LOOKING}"
        if not claim.size:  # "no discoveries" would contradict the step's figure
            tests = counted(len(result.stream), "test")
            sentence = f"Taken one by one, none of the {tests} passes its threshold."
    else:
        basis = _NOT_FALSE if claim.size else sentences.nearest_miss(result)
        if judgement.doubts:
            basis += f" {judgement.doubts[0].title}."
    if not judgement.void and any(m.needs_given_evalues for m in result.settings.chosen_methods):
        basis += _OWN_EVALUES
    if not claim.true_discoveries and any(note.code == "rounded" for note in judgement.notes):
        basis += " The values are rounded, and full precision may find more."
    return Statement(
        judgement.verdict,
        sentence,
        basis,
        what_was_read(result, brief=brief),
        step,
        has_figure=bool(claim.true_discoveries) and not judgement.void,
        n_notes=len(judgement.notes),
        make_details=partial(result_details, result),
    )


def _about_set(explorer: Explorer, answer: Answer, with_source: bool, *, brief: bool) -> Statement:
    result, judgement, claim = explorer.result, explorer.judgement, answer.claim
    basis = _NOT_FALSE if claim.size else ""
    if claim.true_discoveries or judgement.void:
        footing, fallback = result.footing([explorer.method]), explorer.fallback(answer)
        basis = _basis(footing, judgement, claim, explorer.robustness(answer).get, fallback, brief)
        basis += _OWN_EVALUES if explorer.method.needs_given_evalues and not judgement.void else ""
    if answer.asked.certified and not explorer.method.certifies and not claim.size:
        basis = f"The method {explorer.method.name} cannot certify single tests."
    read = f"The set: {sentences.describe_set(answer.asked, result.stream)}."
    if answer.unknown_ids:
        read += f" Unknown IDs: {listed(answer.unknown_ids, 5)}."
    if with_source:
        read += f" {what_was_read(result, brief=True)}"
    return Statement(
        judgement.verdict,
        sentences.set_sentence(claim, result, _shortened(judgement, brief)),
        basis,
        read,
        step_for_set(explorer, answer),
        has_figure=bool(claim.true_discoveries) and not judgement.void,
        n_notes=len(judgement.notes),
        make_details=partial(set_details, explorer, answer),
    )


def _shortened(judgement: Judgement, brief: bool) -> Judgement:
    """Let one condition stand for all but the first few, where they would fill the screen."""
    n_more = len(judgement.conditions) - _MOST_CONDITIONS
    if not brief or judgement.void or n_more < 2:
        return judgement
    kept = judgement.conditions[:_MOST_CONDITIONS]
    rest = f"{n_more} more conditions in the details are met"
    return Judgement(
        tuple(n if n.condition in kept else replace(n, condition=rest) for n in judgement.doubts)
    )


def _basis(
    footing: Footing,
    judgement: Judgement,
    claim: Claim,
    claim_under: ClaimUnder,
    fallback: Fallback | None,
    brief: bool,
) -> str:
    comparison = footing.stream.comparison
    remarks = list(preparation_remarks(comparison)) if comparison else []
    if not judgement.doubts:
        plain = plain_basis(footing, claim, claim_under)
        return plain if footing.is_calibrated else " ".join([plain, *remarks])
    gravest = judgement.doubts[0]
    if judgement.void:  # the claim has given the title
        return gravest.message if claim.size else f"{gravest.title}. {gravest.message}"
    has_figure = gravest.code == UNEVEN_SPLITS.code  # its message bounds the other discoveries
    parts = [f"{gravest.title}.", *([gravest.message] if has_figure or not brief else [])]
    if fallback and fallback.true_discoveries >= claim.true_discoveries and not has_figure:
        parts = parts[:1]  # that the bound is often wrong does not matter for this figure
    if fallback and not (brief and fallback.judgement.doubts):
        parts.append(fallback_sentence(fallback, claim))
    # The assumption is not repeated where the claim has it as its condition.
    stated = {INVALID_PVALUES.code, *([REPEATED_LOOKS] if footing.stream.computation else [])}
    if footing.is_calibrated:
        parts.append(f"All this assumes {EXCHANGEABLE}.")
    elif not judgement.doubts_about(stated):
        parts.append(f"All this assumes {joined(valid_values(footing, judgement))}.")
    return " ".join(parts + remarks)


def what_was_read(result: Result, *, brief: bool = False) -> str:
    """Say which tests were analysed, what was recognised, and what counts as a discovery."""
    stream, facts = result.stream, result.stream.facts
    tests = counted(len(stream), "test")
    if (total := result.settings.total_tests) and total > len(stream):
        tests = f"{len(stream):,} of {total:,} tests"
        if facts.total and result.requested.total_tests is None and not result.follows_plan:
            count = f"{total:,}" if facts.total.is_exact else f"at least {total:,}"
            tests = f"{len(stream):,} of {count} tests (by {quoted(facts.total.column)})"
    if stream.n_skipped:
        tests += f" ({counted(stream.n_skipped, 'row')} skipped)"
    if stream.is_clustered and not (brief and facts.found_clusters):
        tests += f", clustered by {quoted(stream.relation_column)}"
    if not isinstance(result, Study):
        order = "as a finished table" if result.path.finished else "in the order given"
        return " ".join([f"Analysed {tests} {order}.", _what_counts(result), *_choices(result)])
    if where := result.reading.options.where:
        tests += f" where {' and '.join(where)}"
    source = result.source
    origin = [sentences.SYNTHETIC.lower()] if source.synthetic else []
    origin += [facts.description] if facts.description else []
    name = quoted(source.name) + (f" ({', '.join(origin)})" if origin else "")
    order = "as a finished table" if result.path.finished else f"in {result.order_label}"
    if stream.computation and not stream.comparison:
        parts = [f"Read {name}: {tests}, {order}.", f"{describe_computation(stream.computation)}."]
    else:
        parts = [f"Read {name}, {result.column_label}: {tests}, {order}."]
    is_sorted = any(notice.code == SORTED for notice in result.warnings)
    if is_sorted and result.choice.reason and not facts.finished:
        parts.append(result.choice.reason)
    settings, usual = result.settings, Settings()
    is_usual = result.path.name in (usual.chosen_path.name, "bh")
    if not (brief and is_usual and settings.fdr_level == usual.fdr_level):
        parts.append(_what_counts(result))
    parts += _choices(result)
    if news := sentences.continuation_sentence(result):
        parts.append(news)
    return " ".join(parts)


def _choices(result: Result) -> list[str]:
    """Name each option that is not at its default, unless the answer shows it elsewhere."""
    stream, settings, given = result.stream, result.settings, changed_fields(result.requested)
    # A plan spells out the defaults too.
    usual = Settings(
        path=settings.path, fdr_level=settings.fdr_level, total_tests=settings.total_tests
    )
    usual = usual.with_defaults(stream.kind, stream.relation)
    given = {name: value for name, value in given.items() if value != getattr(usual, name)}
    if (total := result.requested.total_tests) and total <= len(stream):
        given["complete"] = True
    unused = {}
    if isinstance(result, Study):
        given |= changed_fields(result.request.options) | {"kind": result.reading.options.kind}
        unused = unused_options(result)
        roles = [role for role in given.pop("roles", ()) if role not in unused.get("roles", ())]
        given = {name: value for name, value in given.items() if name not in unused}
        given |= {"roles": roles} if roles else {}
    if given.get("kind") in (None, "p", *COMPUTED_KINDS):  # a detected scale is named too
        given.pop("kind", None)
    shown = _SHOWN_ELSEWHERE - ({"alternative"} if stream.comparison else set())
    return [
        *(_choice(OPTIONS[n], given[n]) for n in OPTIONS if n in given.keys() - shown),
        *(f"{_choice(OPTIONS[n], value)[:-1]} (not used)." for n, value in unused.items()),
    ]


def _choice(option: Option, value: Any) -> str:
    if option.name == "alpha":
        return f"Confidence: {sentences.confidence(value)}."
    if option.parse is bool:
        return (
            f"You said: {lower_first(option.label)}." if option.is_statement else f"{option.label}."
        )
    if option.choices:
        words = [option.choice_labels[each] for each in (value if option.repeatable else [value])]
        return f"{option.label}: {', '.join(words)}."
    if isinstance(value, str | tuple | list):
        return f"{option.label}: {listed(value if option.repeatable else [value])}."
    return f"{option.label}: {value:,g}."


def _what_counts(result: Result) -> str:
    path, settings = result.path, result.settings
    if promise := settings.promise:
        level = sentences.percent(promise.level)
        if not result.promise or result.verdict != HOLDS:  # the details give it with its condition
            return f"Discoveries: the guarded rule at {level}."
        limit = f"at every moment at most {level} are false, or at most {promise.allowance:,}"
        confidence = sentences.confidence(promise.alpha)
        return f"Discoveries: the guarded rule. With {confidence} confidence, {limit}."
    if path.controls:
        rate = "false discovery rate" if path.controls == "FDR" else "error rate"
        return f"Discoveries: {path.label} at a {sentences.percent(settings.fdr_level)} {rate}."
    if path.from_file:
        return "Discoveries: p-values up to the file's thresholds."
    if result.stream.evidence.has_winners:
        return f"{sentences.discovery_words(result)[1].capitalize()}: p ≤ {settings.threshold:g}."
    if result.stream.evidence.has_own_order:
        return "Discoveries: the positive statistics."
    side = "from" if result.stream.evidence.is_evalue else "up to"
    return f"Discoveries: {result.stream.value_label}s {side} {settings.threshold:g}."
