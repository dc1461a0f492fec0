"""Writes the report: one HTML file that needs no network."""

import shlex
from collections.abc import Sequence
from datetime import date
from functools import cache

from seqe_core.explore import Answer
from seqe_core.present import sentences, tables
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.bounds import count_chart
from seqe_core.present.charts.evidence import threshold_chart
from seqe_core.present.charts.export import print_spec
from seqe_core.present.charts.main import main_chart
from seqe_core.present.charts.shuffles import shuffles_chart
from seqe_core.present.charts.style import Chart
from seqe_core.present.details import Section
from seqe_core.present.manuscript import methods_paragraph
from seqe_core.present.options import READING_OPTIONS, SETTING_OPTIONS
from seqe_core.present.reproduce import plan_name, remedy_flags, shell_command
from seqe_core.present.sets_file import sets_file_sentence, sets_file_table
from seqe_core.present.statement import statement_of
from seqe_core.present.templating import template
from seqe_core.sets.file_bounds import FileBounds
from seqe_core.stats.methods import METHODS
from seqe_core.study import Study
from seqe_core.version import __version__

DEFAULT_TITLE = "True discovery report"
_BUNDLE_ENTRY = "window.vegaEmbed = vegaEmbed;"
_MOST_DISCOVERIES_LISTED = 25
_MOST_SETS_LISTED = 50


@cache
def _chart_library() -> str:
    """Bundle the JavaScript that draws the charts, which takes a second or two."""
    import vl_convert  # starts a JavaScript engine, which most runs never need

    return vl_convert.javascript_bundle(_BUNDLE_ENTRY)


def _provenance(study: Study) -> dict[str, str | None]:
    source = study.source
    used = [
        option.describe(value)
        for record, options in (
            (study.reading.options, READING_OPTIONS),
            (study.settings, SETTING_OPTIONS),
        )
        for option in options
        if (value := getattr(record, option.name)) is not None and value is not False
    ]
    return {
        "File": source.name,
        "SHA-256": source.sha256 if source.data else None,
        "DOI": source.doi,
        "Settings": "; ".join(used),
        "Software": f"seqe {__version__}",
    }


def _charts(study: Study) -> list[Chart]:
    backdrop = backdrop_of(study)
    charts = [main_chart(study, backdrop)]
    if study.settings.lead.needs_measurements:
        charts.append(shuffles_chart(study, backdrop))
    if study.n_discoveries:
        charts += [count_chart(study, backdrop), threshold_chart(study, backdrop)]
    return charts


def _sets_of_file(study: Study, bounds: FileBounds) -> Section:
    judgement = study.judge([METHODS[study.set_method]])
    table = sets_file_table(bounds, judgement, _MOST_SETS_LISTED)
    paragraphs = [sets_file_sentence(bounds, judgement), sentences.sets_remark(study)]
    if len(table) < len(bounds.sizes):
        paragraphs.insert(0, f"These are the {len(table)} with the largest guaranteed share.")
    return Section("Sets from a file", tuple(paragraphs), table=table)


def render_report(
    study: Study,
    answers: Sequence[Answer] = (),
    *,
    title: str = "",
    notes: str = "",
    file_bounds: FileBounds | None = None,
) -> str:
    """Write the report as HTML. `answers` are the bounds for the study's saved sets."""
    result, statement = study.result, statement_of(study)
    found = tables.discovery_positions(result)
    strongest = found[result.weakness[found].argsort(kind="stable")]
    certifier, plan, step = study.certifier, study.earlier_plan, statement.step
    paragraph, references = methods_paragraph(study)
    command = shell_command(study)
    if file_bounds:
        command += f" {shlex.quote(f'--sets-file={file_bounds.sets.name}')}"
    return template("report.html").render(
        title=title.strip() or DEFAULT_TITLE,
        notes=notes.strip(),
        today=date.today().isoformat(),
        origin=backdrop_of(study).origin,
        statement=statement,
        flags=remedy_flags(step.remedy) if step and step.remedy else "",
        has_doubts=bool(study.judgement.doubts),
        specs=[print_spec(chart, 620) for chart in _charts(study)],
        plan=plan.to_json() if plan else None,
        plan_name=plan_name(plan) if plan else None,
        sets=tables.sets_table(answers, result),
        file_sets=[_sets_of_file(study, file_bounds)] if file_bounds else [],
        sets_remark=sentences.sets_remark(study),
        strongest=tables.members_table(
            result, strongest[:_MOST_DISCOVERIES_LISTED], certifier.certified if certifier else None
        ),
        strongest_remark=sentences.certified_remark(certifier),
        paragraph=paragraph,
        references=references,
        provenance=_provenance(study),
        command=command,
        vega_bundle=_chart_library(),
    )
