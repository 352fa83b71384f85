"""Lay slides out, and write them as a PowerPoint file. Lengths are in points."""

import copy
import io
import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from book._ext.course import blocks, formulas
from book._ext.course.blocks import GAP, INDENT, Block, Equation, Paragraph
from book._ext.course.formulas import MATH
from book._ext.course.texts import passage
from epicore.errors import BookError

WIDTH, HEIGHT, MARGIN, TOP = 960, 540, 44, 98
ACROSS, DOWN = WIDTH - 2 * MARGIN, HEIGHT - TOP - 16
SIZES = (32, 28, 26, 24, 22)  # of the text: the largest that fits is used
SMALL = 20  # the type of a caption, and the least in a figure
BLUE = RGBColor(0x00, 0x4F, 0x7C)
LOCALES = {"en": "en-GB", "id": "id-ID"}
_COMPATIBILITY = "http://schemas.openxmlformats.org/markup-compatibility/2006"
_OFFICE_2010 = "http://schemas.microsoft.com/office/drawing/2010/main"


@dataclass(frozen=True)
class Slide:
    """One entry of an outline, in Markdown. A long one continues on further slides."""

    title: str
    text: str
    notes: str
    picture: bytes = b""
    alt: str = ""


def write(path: Path, cover: Slide, slides: list[Slide], language: str) -> None:
    """Write a title slide, and then the others."""
    sources = [text for slide in [cover, *slides] for text in (slide.text, slide.notes, slide.alt)]
    equations = formulas.equations(f for text in sources for f in blocks.formulas_in(text))

    def plain(text: str) -> str:
        paragraphs = [b for b in blocks.read(text, equations) if isinstance(b, Paragraph)]
        return "\n".join("".join(run.text for run in each.runs) for each in paragraphs)

    deck = _blank_deck()
    deck.core_properties.title, deck.core_properties.language = cover.title, language
    first = _add_slide(deck, 0, cover.title, 44, plain(cover.notes))
    _add_text(first.placeholders[1], blocks.read(cover.text, equations), 28)
    for slide in slides:
        content = blocks.read(slide.text, equations)
        if slide.picture:
            page = _add_slide(deck, 5, slide.title, _title_size(slide.title), plain(slide.notes))
            below = _add_picture(page, slide, plain(slide.alt)) + GAP * SMALL
            if sum(block.height(SMALL, ACROSS) for block in content) <= TOP + DOWN - below:
                _stack(page, content, SMALL, below)
            elif any(isinstance(block, Equation) for block in content):  # notes cannot hold one
                raise BookError(
                    f"The slide {slide.title!r} has no room for an equation below its figure. "
                    "Divide it in the outline."
                )
            else:  # the figure needs the whole slide, so the lecturer says its caption
                page.notes_slide.notes_text_frame.text = plain(f"{slide.text}\n\n{slide.notes}")
            continue
        points, parts = _fit(slide.title, content)
        for index, part in enumerate(parts):
            title = passage("continued", language, title=slide.title) if index else slide.title
            page = _add_slide(deck, 5, title, _title_size(title), plain(slide.notes))
            _stack(page, part, points, TOP)
    for page in deck.slides:  # or else the spelling is checked in the reader's own language
        for style in page.element.iter(qn("a:rPr")):
            style.set("lang", LOCALES.get(language, language))
    path.parent.mkdir(parents=True, exist_ok=True)
    deck.save(str(path))


def _title_size(title: str) -> int:
    return 32 if 32 * blocks.text_width(title, bold=True) < ACROSS else 26


def _fit(title: str, content: list[Block]) -> tuple[int, list[list[Block]]]:
    """Choose the fewest slides, and then the largest type. Share the blocks evenly among them."""

    def tallest(parts: list[list[Block]], points: int) -> float:
        return max(sum(block.height(points, ACROSS) for block in part) for part in parts)

    # A sentence stays with the equation that completes it.
    places = [k for k in range(1, len(content)) if isinstance(content[k], Paragraph)]
    for count, points in itertools.product(range(3), SIZES):
        divisions = [
            [content[start:end] for start, end in itertools.pairwise([0, *cuts, len(content)])]
            for cuts in itertools.combinations(places, count)
        ]
        if fitting := [parts for parts in divisions if tallest(parts, points) <= DOWN]:
            return points, min(fitting, key=lambda parts: tallest(parts, points))
    raise BookError(f"The slide {title!r} is too long or too wide. Divide it in the outline.")


def _blank_deck() -> Any:
    """A wide deck in Arial, whose layouts have their titles where ours are."""
    deck = Presentation()
    deck.core_properties.author = deck.core_properties.last_modified_by = ""
    deck.core_properties.comments = ""
    old_width = deck.slide_width or Pt(720)
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    for layout in [deck.slide_master, *deck.slide_layouts]:
        for frame in layout.element.iter(qn("a:xfrm")):
            for edge, name in zip(frame, ("x", "cx"), strict=False):
                edge.set(name, str(int(edge.get(name)) * Pt(WIDTH) // old_width))
    _place(deck.slide_master.placeholders[0], MARGIN, 16, ACROSS, 68)
    return deck


def _add_slide(deck: Any, layout: int, title: str, points: int, notes: str) -> Any:
    page = deck.slides.add_slide(deck.slide_layouts[layout])
    _add_text(page.shapes.title, [Paragraph([formulas.Run(title, bold=True)])], points)
    (paragraph,) = page.shapes.title.text_frame.paragraphs
    paragraph.alignment = PP_ALIGN.LEFT if layout else PP_ALIGN.CENTER
    paragraph.runs[0].font.color.rgb = BLUE
    page.notes_slide.notes_text_frame.text = notes
    return page


def _stack(page: Any, content: list[Block], points: int, top: float) -> None:
    """Put the blocks one below another. Paragraphs that follow each other share a text box."""
    for _, group in itertools.groupby(content, type):
        together = list(group)
        if paragraphs := [block for block in together if isinstance(block, Paragraph)]:
            height = sum(block.height(points, ACROSS) for block in paragraphs)
            _add_text(_add_box(page, MARGIN, top, ACROSS, height), paragraphs, points)
            top += height
        for equation in (block for block in together if isinstance(block, Equation)):
            _add_equation(page, equation, points, top)
            top += equation.height(points, ACROSS)


def _place(shape: Any, *box: float) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Pt, box)


def _add_box(page: Any, *box: float) -> Any:
    shape = page.shapes.add_textbox(*map(Pt, box))
    shape.text_frame.auto_size = MSO_AUTO_SIZE.NONE
    return shape


def _add_text(shape: Any, content: list[Any], points: int) -> None:
    frame = shape.text_frame
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for index, block in enumerate(content):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.space_after = Pt(GAP * points)
        if block.marker:
            style = paragraph._p.get_or_add_pPr()  # python-pptx has no other way to make a list
            style.set("marL", str(Pt(INDENT * points)))
            style.set("indent", str(-Pt(INDENT * points)))
            if block.marker.isdigit():
                first = next(each.marker for each in content if each.marker.isdigit())
                etree.SubElement(style, qn("a:buAutoNum"), type="arabicPeriod", startAt=first)
            else:
                etree.SubElement(style, qn("a:buChar"), char=block.marker)
        for piece in block.runs:
            run = paragraph.add_run()
            run.text, run.font.name, run.font.size = piece.text, "Arial", Pt(points)
            run.font.bold, run.font.italic = piece.bold, piece.italic
            if piece.level:
                run._r.rPr.set("baseline", str(28000 * piece.level))


def _add_equation(page: Any, equation: Equation, points: int, top: float) -> None:
    """LibreOffice stretches an equation to fill its box, so the box has the equation's size."""
    width, height = equation.extent(points)
    shape = _add_box(page, (WIDTH - width) / 2, top, width, height)
    shape.text_frame.word_wrap, shape.text_frame.vertical_anchor = False, MSO_ANCHOR.MIDDLE
    paragraph = shape.text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.CENTER
    element = copy.deepcopy(equation.element)
    for text in list(element.iter(f"{MATH}t")):
        style = etree.Element(qn("a:rPr"), sz=str(100 * points))
        etree.SubElement(style, qn("a:latin"), typeface="Cambria Math")
        text.addprevious(style)
    names = {"mc": _COMPATIBILITY, "a14": _OFFICE_2010}
    etree.SubElement(paragraph._p, f"{{{_OFFICE_2010}}}m", nsmap=names).append(element)
    wrapper = etree.Element(f"{{{_COMPATIBILITY}}}AlternateContent", nsmap=names)
    shape.element.addprevious(wrapper)
    etree.SubElement(wrapper, f"{{{_COMPATIBILITY}}}Choice", Requires="a14").append(shape.element)
    if equation.number:
        label = f"({equation.number})"
        across, down = points * (blocks.text_width(label, bold=False) + 0.3), points * blocks.LINE
        box = _add_box(page, WIDTH - MARGIN - across, top + (height - down) / 2, across, down)
        _add_text(box, [Paragraph([formulas.Run(label)])], points)


def _add_picture(page: Any, slide: Slide, alt: str) -> float:
    """Centre a picture below the title, at its own size if that fits. Return where it ends."""
    picture = page.shapes.add_picture(io.BytesIO(slide.picture), 0, 0)
    scale = min(1, ACROSS / picture.width.pt, DOWN / picture.height.pt)
    if scale < 0.99:
        print(f"The figure of {slide.title!r} is too tall, so its labels are hard to read.")
    width, height = scale * picture.width.pt, scale * picture.height.pt
    _place(picture, (WIDTH - width) / 2, TOP, width, height)
    picture.element.nvPicPr.cNvPr.set("descr", alt)
    return float(TOP + height)
