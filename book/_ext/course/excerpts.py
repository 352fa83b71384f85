"""Find the book's definitions, theorems, equations, figures and exercises by their labels."""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from book._ext import layout, pages, rules
from book._ext.course.texts import catalogue_of
from book._ext.execution import execute_all
from book._ext.translation.outputs import translated
from epicore.errors import BookError

_BOX = re.compile(r"^(:{3,})\{(?:prf:)?(\w+)\} *([^\n]*)\n:label: (\S+)\n(.*?)^\1$", re.M | re.S)
_HINT = re.compile(r"^:::\{admonition\}[^\n]*\n(?::class:[^\n]*\n)?(.*?)^:::$", re.M | re.S)
_EQUATION = re.compile(r"\$\$[^$]+\$\$ \(([\w-]+)\)")


@dataclass(frozen=True)
class Excerpt:
    """A labelled part of a page, with its numbers filled in. A figure's text is its caption."""

    kind: str
    text: str
    title: str = ""
    hint: str = ""
    picture: bytes = b""
    alt: str = ""


def gather(root: Path, labels: set[str], language: str) -> dict[str, Excerpt]:
    """Run the pages that hold these labels, and return all their excerpts."""
    places = rules.labels(root)
    if unknown := labels - set(places):
        raise BookError(f"No page has the label {', '.join(sorted(unknown))}. Mend the outline.")
    names = sorted({name for label in labels for name in places[label]})
    executed = {name: pages.read(root, name) for name in names}
    others = {language} - {"en"}
    execute_all(
        executed,
        lambda name: {each: str(catalogue_of(name, each).file) for each in others},
        for_slides=True,
    )
    if language != "en":
        for name, page in executed.items():
            executed[name] = translated(page, catalogue_of(name, language), language)
    # A number from a page that was not run becomes ??, which is refused if a slide shows it.
    filled = [layout.prepare(name, executed[name], executed, lambda *_: None) for name in names]
    return dict(item for page in filled for cell in page.cells for item in _excerpts(cell))


def _excerpts(cell: NotebookNode) -> Iterator[tuple[str, Excerpt]]:
    if cell.cell_type == "markdown":
        for _, kind, title, label, body in _BOX.findall(cell.source):
            hint = " ".join(_HINT.findall(body))
            yield label, Excerpt(kind, _HINT.sub("", body), title.partition(" · ")[0], hint)
        for match in _EQUATION.finditer(cell.source):
            yield match[1], Excerpt("equation", match[0])
    elif figure := cell.metadata.get("mystnb", {}).get("figure"):
        (png,) = (
            out.data["image/png"] for out in cell.outputs if "image/png" in out.get("data", {})
        )
        alt, picture = cell.metadata["mystnb"]["image"]["alt"], base64.b64decode(png)
        yield figure["name"], Excerpt("figure", figure["caption"], picture=picture, alt=alt)
