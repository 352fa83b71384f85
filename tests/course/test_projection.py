"""Figures on slides can be read from the back of a room."""

import io

import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image
from pptx import Presentation

from book._ext.course import excerpts, projection, slides
from book._ext.course.slides import Slide
from epicore.errors import BookError
from epicore.report.figures import style
from epicore.report.language import figure_texts

LABEL = "Infected, $E + I$ (people)"
PAGE = """---
kernelspec: {name: python3, display_name: Python 3}
---
# Page

```{code-cell} ipython3
---
mystnb:
  figure:
    name: fig-line
    caption: A line.
  image:
    alt: It rises.
---
import matplotlib.pyplot as plt
plt.plot([0, 1], [0, 1])
plt.show()
```
"""


@pytest.fixture(autouse=True)
def book_style():
    with rc_context(style()):
        yield


def arranged(rows, columns=1):
    figure = Figure(figsize=(6, 2.5 * rows))
    for panel in figure.subplots(rows, columns, squeeze=False).flat:
        panel.plot([0, 1], [0, 1], label="full model")
        panel.annotate("no control at all", (0, 0), ha="right", fontsize="x-small")
        panel.set(xlabel="Time", ylabel=LABEL)
        panel.legend()
    projection.arrange(figure)
    return figure


def on_a_slide(png, folder):
    slide = Slide("Figure", "A caption.", "Ask first.", png, "A line.")
    slides.write(folder / "deck.pptx", Slide("Week", "", ""), [slide], "en")
    _, page = Presentation(folder / "deck.pptx").slides
    (picture,) = (shape for shape in page.shapes if hasattr(shape, "image"))
    return page, picture


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_no_label_on_the_slide_is_below_20_points(shape, tmp_path, capsys):
    figure = arranged(*shape)
    _, picture = on_a_slide(projection.draw(figure), tmp_path)
    scale = picture.width.inches / figure.get_figwidth()
    smallest = min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text())
    assert round(scale * smallest, 1) >= 20
    assert capsys.readouterr().out == ""


def test_larger_type_hides_nothing():
    figure = arranged(2)
    projection.draw(figure)
    figure.draw_without_rendering()
    top, bottom = figure.axes
    assert top.get_legend() is None
    assert bottom.bbox.x1 < bottom.get_legend().get_window_extent().x0
    assert bottom.get_legend().get_window_extent().x1 < figure.bbox.x1
    assert not top.yaxis.label.get_window_extent().overlaps(bottom.yaxis.label.get_window_extent())
    assert top.texts[0].get_window_extent().x0 > top.bbox.x0


def test_a_label_is_translated_once_and_broken_outside_its_formula():
    figure = arranged(2)
    with figure_texts(lambda text: "Orang $E + I$ terinfeksi" if text == LABEL else text + "?"):
        figure.axes[0].set_ylabel(LABEL)
        projection.draw(figure)
    assert figure.axes[0].get_ylabel() == "Orang $E + I$\nterinfeksi"


@pytest.mark.parametrize(
    ("rows", "shown", "said"),
    [(1, ["Figure", "A caption."], "Ask first."), (2, ["Figure"], "A caption.\nAsk first.")],
)
def test_a_caption_is_below_its_figure_or_else_in_the_notes(rows, shown, said, tmp_path):
    page, picture = on_a_slide(projection.draw(arranged(rows)), tmp_path)
    _, *boxes = texts = [shape for shape in page.shapes if shape.has_text_frame]
    assert [shape.text for shape in texts] == shown
    assert all(box.top > picture.top + picture.height for box in boxes)
    assert page.notes_slide.notes_text_frame.text == said


def test_an_equation_that_a_figure_leaves_no_room_for_is_not_lost(tmp_path):
    slide = Slide("Figure", "$$\nx' = -kx\n$$\n", "", projection.draw(arranged(2)), "A line.")
    with pytest.raises(BookError, match="'Figure' has no room for an equation"):
        slides.write(tmp_path / "deck.pptx", Slide("Week", "", ""), [slide], "en")


def test_the_lecturer_is_told_of_a_figure_that_had_to_shrink(tmp_path, capsys):
    on_a_slide(projection.draw(arranged(3)), tmp_path)
    assert "'Figure' is too tall" in capsys.readouterr().out


def test_a_page_draws_its_figure_at_the_width_of_the_slide(tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "_toc.yml").write_text("root: book/page", encoding="utf-8")
    (tmp_path / "book" / "page.md").write_text(PAGE, encoding="utf-8")
    png = Image.open(io.BytesIO(excerpts.gather(tmp_path, {"fig-line"}, "en")["fig-line"].picture))
    assert round(72 * png.width / png.info["dpi"][0]) == slides.ACROSS
