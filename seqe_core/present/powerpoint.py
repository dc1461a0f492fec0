"""Writes the slides as a PowerPoint file, whose text and tables can be edited.

Lengths are in points. PowerPoint does not fit text by itself until it is edited, so each slide
gets the largest type at which an estimate of its text fits.
"""

import io
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import vl_convert
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from seqe_core.present.cells import Cells
from seqe_core.present.charts.export import sized_spec
from seqe_core.present.document import Document
from seqe_core.present.markdown import printable
from seqe_core.present.slides import Slide, slides_of
from seqe_core.present.styled_text import Paragraph, flat_text, paragraphs_of, plain

_WIDTH, _HEIGHT, _MARGIN, _GAP = 960, 540, 48, 14
_ACROSS = _WIDTH - 2 * _MARGIN
_CHARACTER, _LINE = 0.55, 1.2
"""The width of an average character and the height of a line, in units of the type's size."""
_AFTER_AN_ITEM, _LEAST_CHART = 0.35, 280
_CHART_PIXELS = 3000
_INK, _QUIET = "1C2430", "5A6472"
_ACCENTS = {"conditional": "A85400", "void": "B3261E", "failed": "B3261E"}
_TITLE_ONLY_LAYOUT, _LIGHT_STYLE = 5, "{3B4B98B0-60AC-42C2-AFA5-B58CD77FA1E5}"


@dataclass(frozen=True)
class _Band:
    """A band across the slide: boxes of text side by side, a table, or else the chart."""

    size: float
    boxes: tuple[list[Paragraph], ...] = ()
    colour: str = _INK
    cells: Cells | None = None

    def height(self, scale: float) -> float:
        size = self.size * scale
        if self.cells:
            return sum(_table_heights(self.cells, size))
        across = _ACROSS / max(len(self.boxes), 1)
        heights = [sum(_text_height(each, size, across) for each in box) for box in self.boxes]
        return max(heights, default=_LEAST_CHART)


def powerpoint_bytes(document: Document) -> bytes:
    """Write the same slides as the HTML deck has. Charts are pictures."""
    deck: Any = Presentation()
    for shape in deck.slide_master.shapes:  # the template is for 4:3
        shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
    deck.slide_width, deck.slide_height = Pt(_WIDTH), Pt(_HEIGHT)
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = "", "", "", ""
    for slide in slides_of(document):
        _draw(deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY_LAYOUT]).shapes, slide)
    deck.save(file := io.BytesIO())
    return file.getvalue()


def _draw(shapes: Any, slide: Slide) -> None:
    exhibit = slide.finding.exhibit if slide.finding else None
    accent = _ACCENTS.get(exhibit.verdict if exhibit else "", "1769B5")
    bottom = _HEIGHT - 20.0
    if slide.finding and exhibit:
        lines = plain(exhibit.status, *["strong"] * (exhibit.verdict in _ACCENTS))
        lines += plain(
            f"{exhibit.origin}   {slide.finding.remark}", *["strong"] * exhibit.synthetic
        )
        foot = _Band(12, (lines,), _ACCENTS.get(exhibit.verdict, _QUIET))
        bottom -= foot.height(1)
        _add_text(shapes, foot, bottom, 1)
    rows, top = list(_rows(slide, accent)), 30.0
    for scale in (percent / 100 for percent in range(100, 25, -5)):
        if (spare := bottom - top - sum(row.height(scale) + _GAP for row in rows)) >= 0:
            break
    top += max(spare, 0) / 2 * (slide.layout in ("cover", "claim", "brief"))
    for row in rows:
        height = row.height(scale)
        if row.cells:
            _add_table(shapes, row.cells, top, row.size * scale)
        elif row.boxes:
            _add_text(shapes, row, top, scale, shapes.title if row is rows[0] else None)
        else:
            height += max(spare, 0)
            _add_chart(shapes, slide, top, height)
        top += height + _GAP
    if not slide.title:  # an empty one would invite to add a title
        shapes.element.remove(shapes.title.element)


def _rows(slide: Slide, accent: str) -> Iterator[_Band]:
    is_claim = slide.layout == "claim"
    yield _Band(
        {"cover": 44, "claim": 20, "brief": 36}.get(slide.layout, 26),
        (plain(slide.title, "strong"),),
    )
    if slide.lead:
        yield _Band(28 if is_claim else 16 if slide.layout == "chart" else 21, (plain(slide.lead),))
    for element in slide.prose:
        if element.tag == "table":
            texts = [list(map(flat_text, row)) for row in element.iter("tr")]
            yield _Band(16, cells=Cells(texts[0], texts[1:], [False] * len(texts[0])))
        else:
            yield _Band(26 if slide.layout == "brief" else 22, (list(paragraphs_of(element)),))
    if slide.figures:
        numbers, words = zip(*slide.figures, strict=True)
        fitting = _ACROSS / len(numbers) / (_CHARACTER * (max(map(len, numbers)) + 2))
        size = min(120 if is_claim else 48, fitting)
        yield _Band(size, tuple(plain(each, "strong") for each in numbers), accent)
        yield _Band(28 if is_claim else 18, tuple(map(plain, words)))
    if slide.layout == "chart":
        yield _Band(0)
    if slide.cells:
        yield _Band(16, cells=slide.cells)
    for number, text in enumerate(filter(None, slide.paragraphs)):
        yield (
            _Band(22, (plain(text),))
            if is_claim and not number
            else _Band(14, (plain(text),), _QUIET)
        )


def _text_height(paragraph: Paragraph, size: float, across: float) -> float:
    room = max(int(across / (_CHARACTER * size)) - 3 * paragraph.depth, 1)
    n_lines = len(textwrap.wrap("".join(text for text, _ in paragraph.runs), room)) or 1
    return size * (_LINE * n_lines + _AFTER_AN_ITEM * bool(paragraph.depth))


def _add_text(shapes: Any, row: _Band, top: float, scale: float, title: Any = None) -> None:
    across, size = _ACROSS / len(row.boxes), row.size * scale
    for number, paragraphs in enumerate(row.boxes):
        place = [Pt(each) for each in (_MARGIN + number * across, top, across, row.height(scale))]
        if title is not None:
            title.left, title.top, title.width, title.height = place
        frame = (shapes.add_textbox(*place) if title is None else title).text_frame
        frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.TOP
        frame.margin_left = frame.margin_top = frame.margin_bottom = 0
        frame.margin_right = Pt(_GAP)
        for line, paragraph in enumerate(paragraphs):
            _write(
                frame.add_paragraph() if line else frame.paragraphs[0], paragraph, size, row.colour
            )


def _write(target: Any, paragraph: Paragraph, size: float, colour: str = _INK) -> None:
    target.alignment = PP_ALIGN.LEFT
    target.space_after = Pt(_AFTER_AN_ITEM * size * bool(paragraph.depth))
    style = target._p.get_or_add_pPr()
    style.set("marL", str(Pt(1.6 * size * min(paragraph.depth, 9))))
    if paragraph.marker:
        style.set("indent", str(-Pt(1.6 * size)))
        number = {"type": "arabicPeriod", "startAt": paragraph.marker}
        bullet = ("a:buChar", {"char": "•"}) if paragraph.marker == "•" else ("a:buAutoNum", number)
        style.append(style.makeelement(qn(bullet[0]), bullet[1]))
    for text, tags in paragraph.runs:
        run = target.add_run()
        run.text, font = printable(text), run.font
        font.size, font.color.rgb = Pt(size), RGBColor.from_string(colour)
        font.bold = bool(tags & {"strong", "h1", "h2", "h3", "h4"})
        font.italic = "em" in tags or ("mi" in tags and len(text) == 1 and text.isalpha())
        font.name = "Consolas" if "code" in tags else "Arial"
        if tags & {"sub", "sup"}:
            font._rPr.set("baseline", "30000" if "sup" in tags else "-25000")
        if "s" in tags:
            font._rPr.set("strike", "sngStrike")


def _column_widths(cells: Cells, size: float) -> list[float]:
    room = int(_ACROSS / (_CHARACTER * size)) - 3 * len(cells.headings)
    widths = [width + 3 for width in cells.widths(room)]
    return [_ACROSS * width / sum(widths) for width in widths]


def _table_heights(cells: Cells, size: float) -> Iterator[float]:
    widths = _column_widths(cells, size)
    for row in (cells.headings, *cells.rows):
        texts = [paragraph for text in row for paragraph in plain(text.strip() or "–")]
        yield 7.2 + max(
            _text_height(text, size, width) for text, width in zip(texts, widths, strict=True)
        )


def _add_table(shapes: Any, cells: Cells, top: float, size: float) -> None:
    rows, widths = [cells.headings, *cells.rows], _column_widths(cells, size)
    table = shapes.add_table(len(rows), len(widths), Pt(_MARGIN), Pt(top), Pt(_ACROSS), 0).table
    table._tbl.tblPr.find(qn("a:tableStyleId")).text, table.horz_banding = _LIGHT_STYLE, False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for number, (row, height) in enumerate(
        zip(table.rows, _table_heights(cells, size), strict=True)
    ):
        row.height = Pt(height)
        for cell, text, is_figure in zip(row.cells, rows[number], cells.is_figure, strict=True):
            target = cell.text_frame.paragraphs[0]
            _write(
                target, Paragraph([(text or " ", frozenset([] if number else ["strong"]))]), size
            )
            target.alignment = PP_ALIGN.RIGHT if is_figure else PP_ALIGN.LEFT


def _add_chart(shapes: Any, slide: Slide, top: float, height: float) -> None:
    assert slide.finding
    width = slide.chart_size[0]
    spec = sized_spec(slide.finding.exhibit, width, round(width * height / _ACROSS), heading=False)
    png = vl_convert.vegalite_to_png(spec, scale=_CHART_PIXELS / width, allowed_base_urls=[])
    picture = shapes.add_picture(io.BytesIO(png), Pt(_MARGIN), Pt(top), Pt(_ACROSS))
    if (excess := picture.height / Pt(height)) > 1:  # a grid of panels only comes near its size
        picture.width, picture.height = int(picture.width / excess), Pt(height)
    picture._element.nvPicPr.cNvPr.set("descr", printable(slide.title))
