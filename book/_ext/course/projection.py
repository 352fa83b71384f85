"""Draw a figure of the book again, to be read from the back of a room. Lengths are in points."""

import io
import re
from typing import Any

from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

from book._ext.course.slides import ACROSS, DOWN, SMALL

ZOOM = 2  # a figure is drawn at half of its size on the slide, so its lines grow with its type
DPI = 200  # on the slide
_ONE_ROW = DOWN - 120  # the height of one row of panels, which leaves four lines for the caption
_SET_TEXT = Text.set_text  # while a twin is drawn, the method itself translates what it is given
_PIECE = re.compile(r"\$[^$]*\$|( )")  # a formula, or a space that is outside every formula


def arrange(figure: Any) -> None:
    """Give a figure the shape of a slide, and no type that is smaller than a caption's."""
    grids = [panel.get_gridspec() for panel in figure.axes]
    rows = max((grid.nrows for grid in grids if grid), default=1)
    height = _ONE_ROW if rows == 1 else rows * DOWN / 2
    figure.set_size_inches(ACROSS / ZOOM / 72, height / ZOOM / 72)
    _move_legends(figure)
    for text in figure.findobj(Text):
        text.set_fontsize(max(text.get_fontsize(), SMALL / ZOOM))


def draw(figure: Any) -> bytes:
    """Return an arranged figure as a PNG file that records its size on the slide."""
    figure.draw_without_rendering()
    for panel in figure.axes:
        if panel.yaxis.label.get_window_extent().height > panel.bbox.height:
            _SET_TEXT(panel.yaxis.label, _in_two_lines(panel.get_ylabel()))
        _make_room(panel)
    figure.savefig(drawn := io.BytesIO(), format="png", dpi=ZOOM * DPI)
    Image.open(drawn).save(png := io.BytesIO(), "png", dpi=(DPI, DPI))
    return png.getvalue()


def _move_legends(figure: Any) -> None:
    """Put each legend beside its panel, where it hides no curve. Of two alike, keep the last."""
    seen = []
    for panel in reversed(figure.axes):
        if legend := panel.get_legend():
            labels = [text.get_text() for text in legend.get_texts()]
            legend.remove()
            if labels not in seen:
                seen.append(labels)
                panel.legend(
                    legend.legend_handles,
                    labels,
                    title=legend.get_title().get_text(),
                    loc="center left",
                    bbox_to_anchor=(1, 0.5),
                    labelspacing=0.25,
                )


def _make_room(panel: Any) -> None:
    """Lengthen the horizontal axis, if the name of a point would run over one of its ends."""
    names = [text.get_window_extent().padded(4) for text in panel.texts if text.get_text()]
    whole = Bbox.union([panel.bbox, *names])
    # The names keep their width as the points draw together, so they need more than they lack.
    ends = panel.bbox.intervalx + 1.5 * (whole.intervalx - panel.bbox.intervalx)
    corners = [(end, panel.bbox.y0) for end in ends]
    if whole.width > panel.bbox.width:
        panel.set_xlim(panel.transData.inverted().transform(corners)[:, 0])


def _in_two_lines(label: str) -> str:
    """Break a label at the space that is nearest to its middle."""
    spaces = [match.start() for match in _PIECE.finditer(label) if match[1]]
    if not spaces or "\n" in label:
        return label
    place = min(spaces, key=lambda place: abs(2 * place - len(label)))
    return f"{label[:place]}\n{label[place + 1 :]}"
