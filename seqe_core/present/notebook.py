"""A result in a notebook."""

import html
from collections.abc import Iterator

from seqe_core.analysis import Result
from seqe_core.present import sentences
from seqe_core.present.assumptions import strip_sentence
from seqe_core.present.charts.backdrop import Backdrop
from seqe_core.present.charts.export import render_image
from seqe_core.present.charts.main import main_chart
from seqe_core.present.charts.style import Chart


def chart(result: Result) -> Chart:
    return main_chart(result, Backdrop("")).properties(width=600, height=320)


def _paragraphs(result: Result) -> Iterator[str]:
    if strip := strip_sentence(result.robustness, result, result.judgement):
        yield strip
    for notice in result.warnings:
        yield f"{notice.title}. {notice.message}"


def as_text(result: Result) -> str:
    return sentences.headline(result)


def as_html(result: Result) -> str:
    """With the chart as SVG, which shows offline and in any viewer."""
    rest = "".join(f"<p>{html.escape(text)}</p>" for text in _paragraphs(result))
    svg = render_image(chart(result), "svg").decode()
    return f"<p><strong>{html.escape(sentences.headline(result))}</strong></p>{rest}{svg}"
