"""The report: one HTML file that needs no network."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from functools import cache

import jinja2

from seqe_core.explore import Answer
from seqe_core.present import sentences, tables
from seqe_core.present.assumptions import STRIP_REMARK, strip_sentence
from seqe_core.present.charts.backdrop import backdrop_of
from seqe_core.present.charts.bounds import count_chart, fdp_chart
from seqe_core.present.charts.evidence import threshold_chart
from seqe_core.present.charts.export import print_spec
from seqe_core.present.manuscript import methods_paragraph
from seqe_core.present.reproduce import shell_command
from seqe_core.study import Study
from seqe_core.version import __version__

DEFAULT_TITLE = "True discovery report"
_BUNDLE_ENTRY = "window.vegaEmbed = vegaEmbed;"
_MOST_DISCOVERIES_LISTED = 25


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seqe_core.present", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("report.html")


def _provenance(study: Study) -> dict[str, str | None]:
    source, reading = study.source, study.reading
    settings = asdict(study.result.settings)
    settings["methods"] = ", ".join(settings["methods"])
    return {
        "File": source.name,
        "SHA-256": source.sha256,
        "DOI": source.doi,
        "Credit": source.credit,
        "Read as": " ".join(reading.how),
        "Rows": sentences.rows_summary(reading.stream),
        "Settings": "; ".join(f"{k} = {v}" for k, v in settings.items() if v),
        "Software": f"seqe {__version__}",
    }


def render_report(
    study: Study, answers: Sequence[Answer] = (), *, title: str = "", notes: str = ""
) -> str:
    """`answers` are those for the study's sets."""
    import vl_convert  # starts a JavaScript engine, which most runs never need

    result, backdrop = study.result, backdrop_of(study)
    charts = [threshold_chart(result, backdrop)]
    if result.n_discoveries:
        charts[:0] = [fdp_chart(result, backdrop), count_chart(result, backdrop)]
    found = tables.discovery_positions(result)
    strongest = found[result.stream.weakness[found].argsort(kind="stable")]
    certifier = study.certifier
    paragraph, references = methods_paragraph(study)
    return _template().render(
        title=title.strip() or DEFAULT_TITLE,
        notes=notes.strip(),
        today=date.today().isoformat(),
        origin=backdrop.origin,
        verdict=result.verdict,
        strip=strip_sentence(result.robustness, result, result.judgement),
        strip_remark=STRIP_REMARK,
        beyond=sentences.beyond_the_path(study),
        headline=sentences.headline(result),
        context=sentences.headline_context(result)
        if result.n_discoveries
        else sentences.why_no_discoveries(result)[0],
        news=sentences.continuation_sentence(study),
        warnings=study.warnings,
        specs=[print_spec(chart, 620) for chart in charts],
        comparison=tables.comparison_table(result),
        caveat=sentences.COMPARISON_CAVEAT,
        sets=tables.sets_table(answers, result),
        sets_remark=sentences.sets_remark(study),
        strongest=tables.members_table(
            result, strongest[:_MOST_DISCOVERIES_LISTED], certifier.certified if certifier else None
        ),
        strongest_remark=sentences.certified_remark(certifier),
        paragraph=paragraph,
        references=references,
        provenance=_provenance(study),
        command=shell_command(study),
        vega_bundle=vl_convert.javascript_bundle(_BUNDLE_ENTRY),
    )
