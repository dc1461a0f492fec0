"""Makes the exhibit of an analysis, a set, a table of sets or a comparison."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from seqe_core.analysis import Result
from seqe_core.base.text import counted, joined, listed
from seqe_core.explore import Answer, Explorer
from seqe_core.present import sentences, tables
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.exhibit.plots import list_plot, status_line, stream_plot
from seqe_core.present.exhibit.scatter import threshold_scatter
from seqe_core.present.exhibit.values import (
    FAILED,
    MOST_ROWS,
    Exhibit,
    Figures,
    Group,
    Panel,
    SmallTable,
)
from seqe_core.present.statement import Statement, statement_of, statement_of_set
from seqe_core.sets import HypothesisSet
from seqe_core.study import Study
from seqe_core.verdict import CONDITIONAL, HOLDS, VOID, Footing, Judgement
from seqe_core.view import THRESHOLDS, USUAL_VIEW, View


def has_bound_to_draw(result: Result) -> bool:
    """Tell whether there are discoveries, and a bound on them that is not void."""
    return result.n_discoveries > 0 and not result.judgement.void


def exhibit_of(
    result: Result, view: View = USUAL_VIEW, *, explorer: Explorer | None = None
) -> Exhibit:
    """Show the claim about the discoveries of a result or a study.

    A finished table needs an `explorer` with the headline's method, and makes one if none is given.
    """
    judgement, n_tests, backdrop = result.judgement, len(result.stream), backdrop_of(result)
    is_drawn = has_bound_to_draw(result)
    is_stream = is_drawn and not result.path.finished
    stop = view.early_stop(n_tests, finished=result.path.finished) if is_drawn else None
    parts = _about(result, judgement, result.footing()) | _words(statement_of(result), judgement)
    if stop:  # the statement's basis and next step quote figures for the whole stream
        basis = sentences.headline_context(result)
        parts |= {"claim": sentences.claim_sentence(result, stop), "basis": basis, "step": ""}
    if not result.n_discoveries:
        parts["quotes"] += (sentences.nearest_miss(result),)
    if is_stream:
        parts["plot"] = stream_plot(result, view, backdrop.non_null)
    elif is_drawn and not result.settings.lead.closed_test:
        parts["plot"] = stream_plot(result, USUAL_VIEW)
    elif is_drawn:
        explorer = explorer or Explorer(result, method=result.settings.lead.name)
        parts |= _longest_list(explorer, view.false_share)
    if not is_drawn or (is_stream and view.chart == THRESHOLDS):
        parts["scatter"] = threshold_scatter(result, backdrop)
    if is_drawn and len(result.bounds) > 1:
        parts["table"] = SmallTable.of(tables.comparison_table(result, stop))
    claim = result.claim(t=stop)
    real = None if judgement.void else claim.true_discoveries
    return Exhibit(
        kind="analysis",
        noun=sentences.discovery_words(result)[1],
        figures=Figures(stop or n_tests, claim.size, real, result.settings.alpha),
        view=view,
        **parts,
    )


def exhibit_of_set(explorer: Explorer, answer: Answer) -> Exhibit:
    """Show the claim about one set. A list of the strongest tests gets the curve of all lengths."""
    result, judgement, claim, asked = (
        explorer.result,
        explorer.judgement,
        answer.claim,
        answer.asked,
    )
    statement = statement_of_set(explorer, answer, with_source=True)
    parts = _about(result, judgement, result.footing([explorer.method]))
    parts |= _words(statement, judgement)
    parts["quotes"] += _quotes_of(asked, result)
    parts["quotes"] += (listed(answer.unknown_ids, 5),) if answer.unknown_ids else ()
    if claim.size and not judgement.void:
        if asked.top and asked == HypothesisSet(name=asked.name, top=asked.top):
            parts["plot"] = list_plot(explorer, claim.size)
        else:
            parts["groups"] = (Group(asked.name or "The set", claim.size, claim.true_discoveries),)
    real = None if judgement.void else claim.true_discoveries
    figures = Figures(len(result.stream), claim.size, real, result.settings.alpha)
    return Exhibit(kind="set", noun="tests", figures=figures, **parts)


def exhibit_of_table(
    explorer: Explorer,
    sentence: str,
    table: pd.DataFrame,
    *,
    remark: str = "",
    groups: Sequence[Group] = (),
    within: HypothesisSet | None = None,
    noun: str = "tests",
) -> Exhibit:
    """Show a sentence and a table about several sets of one explorer, with a bar for each group.

    `within` is the set that was divided into the groups, if the sentence describes it.
    """
    result, judgement = explorer.result, explorer.judgement
    return Exhibit(
        kind="table",
        claim=sentence,
        basis=sentences.all_sets_together(result, explorer.method),
        remark=remark,
        noun=noun,
        table=SmallTable.of(table.head(MOST_ROWS)),
        groups=() if judgement.void else tuple(groups[:MOST_ROWS]),
        quotes=_quotes_of(within, result) if within else (),
        lists_tests=bool(groups) and sum(group.size for group in groups) < 2 * len(groups),
        **_about(result, judgement, result.footing([explorer.method])),
    )


def exhibit_of_failure(name: str, reason: str) -> Exhibit:
    """Show why the data called `name` could not be analysed."""
    claim = "This analysis failed."
    return Exhibit(
        kind="analysis", verdict=FAILED, claim=claim, basis=reason, name=name, quotes=(reason,)
    )


def exhibit_of_comparison(
    panels: Sequence[Panel], table: pd.DataFrame, remark: str, *, columns: int = 3, along: str = ""
) -> Exhibit:
    """Show analyses side by side. `remark` says whether their claims hold alone or together.

    `along` names a numeric option. The panels are then drawn as curves against their values.
    """
    shown = [panel.exhibit for panel in panels]
    claims = [each for each in shown if each.verdict in (HOLDS, CONDITIONAL)]
    conditions = _distinct(condition for each in claims for condition in each.conditions)
    verdict: Any = CONDITIONAL if conditions else HOLDS if claims else VOID
    names = _distinct(each.name for each in shown)
    return Exhibit(
        kind="comparison",
        verdict=verdict,
        claim=f"{counted(len(panels), 'analysis', 'analyses')} of {joined(names) or 'the data'}.",
        conditions=conditions,
        status=shared_status(shown),
        remark=remark,
        name=names[0] if names else "",
        origin="; ".join(_distinct(each.origin for each in shown)),
        credit=" ".join(_distinct(each.credit for each in shown)),
        synthetic=any(each.synthetic for each in shown),
        table=SmallTable.of(table),
        panels=tuple(panels),
        columns=columns,
        along=along,
        view=claims[0].view if claims else USUAL_VIEW,
    )


def shared_status(shown: Sequence[Exhibit]) -> str:
    """Put the confidence and conditions of several analyses into one line."""
    claims = [each for each in shown if each.verdict in (HOLDS, CONDITIONAL)]
    conditions = _distinct(condition for each in claims for condition in each.conditions)
    statuses = _distinct(each.status for each in claims or shown)
    if len(statuses) > 1 and conditions:
        levels = joined(_distinct(each.figures.confidence for each in claims if each.figures))
        return f"CONDITIONAL where marked: {levels} confidence, if {joined(conditions)}"
    return "; ".join(statuses)


def outline_of(result: Result) -> Exhibit:
    """Give an exhibit with the verdict and the key figures alone, which costs almost nothing."""
    claim, judgement = result.claim(), result.judgement
    real = None if judgement.void else claim.true_discoveries
    figures = Figures(len(result.stream), claim.size, real, result.settings.alpha)
    about = _about(result, judgement, result.footing())
    return Exhibit(kind="analysis", claim="", figures=figures, **about)


def _quotes_of(asked: HypothesisSet, result: Result) -> tuple[str, ...]:
    return (sentences.describe_set(asked, result.stream),) if asked.ids or asked.values else ()


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, texts)))


def _about(result: Result, judgement: Judgement, footing: Footing) -> dict[str, Any]:
    """Give the fields that say where a claim comes from, and how far it holds."""
    fields: dict[str, Any] = {
        "verdict": judgement.verdict,
        "conditions": () if judgement.void else tuple(judgement.conditions),
        "status": status_line(footing, judgement),
        "finished": result.path.finished,
    }
    if isinstance(result, Study):
        source = result.source
        fields |= {"name": source.name, "origin": backdrop_of(result).origin}
        fields |= {"credit": source.credit or "", "synthetic": source.synthetic}
    return fields


def _words(statement: Statement, judgement: Judgement) -> dict[str, Any]:
    step = statement.step
    return {
        "claim": statement.claim,
        "basis": statement.basis,
        "read": statement.read,
        "step": " ".join(filter(None, [step.text, step.label])) if step else "",
        "quotes": tuple(n.message for n in judgement.doubts if n.message in statement.basis),
    }


def _longest_list(explorer: Explorer, false_share: float) -> dict[str, Any]:
    answer = explorer.longest_list(false_share)
    length = answer.claim.size
    remark = f"No list can be guaranteed to be at most {sentences.percent(false_share)} false."
    if length:
        what = f"the top {length:,}"
        remark = sentences.set_sentence(answer.claim, explorer.result, answer.judgement, what=what)
    methods = explorer.result.settings.chosen_methods
    return {"plot": list_plot(explorer, length, false_share, methods), "remark": remark}
