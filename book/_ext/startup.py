"""What a kernel runs before a page, in the build and under nbval.

Each figure then carries a text form, the list of its words, and a twin in each other language, so
that a page is executed once for every edition.
"""

import base64
import json
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

CATALOGUES = "EPICORE_CATALOGUES"  # an environment variable: the page's PO file, by language
FOR_SLIDES = "EPICORE_SLIDES"  # another: if it is set, figures are drawn for a lecture room
TEXTS, TWINS = "epicore_texts", "epicore_twins"  # keys in an output's metadata


@cache
def _translators() -> dict[str, Callable[[str], str]]:
    files = json.loads(os.environ.get(CATALOGUES, "{}"))
    if not files:
        return {}
    from book._ext.translation.catalogue import Catalogue

    return {language: Catalogue(Path(file)).computed for language, file in files.items()}


def _twins(draw: Callable[[], Any]) -> dict[str, Any]:
    """Draw a picture again in each language."""
    from epicore.report.language import figure_texts

    twins = {}
    for language, translate in _translators().items():
        with figure_texts(translate):
            twins[language] = draw()
    return twins


def _watch_figures() -> None:
    from IPython.core.getipython import get_ipython

    from book._ext import pictures

    shell: Any = get_ipython()
    formatter = shell.display_formatter
    usual = formatter.format

    def with_more(shown: Any, *arguments: Any, **options: Any) -> Any:
        data, metadata = usual(shown, *arguments, **options)
        if "image/png" not in data or not hasattr(shown, "savefig"):
            return data, metadata
        for_slides = FOR_SLIDES in os.environ
        if for_slides:
            from book._ext.course import projection

            projection.arrange(shown)
        artists = shown.findobj(lambda artist: hasattr(artist, "set_text"))
        english = {artist: artist.get_text() for artist in artists}

        def set_texts() -> None:
            for artist, text in english.items():
                artist.set_text(text)

        def draw() -> Any:
            set_texts()
            if for_slides:
                return base64.b64encode(projection.draw(shown)).decode()
            return usual(shown, include=["image/png"])[0]["image/png"]

        if for_slides:
            data["image/png"] = draw()
        data["text/plain"] = pictures.describe(shown)
        metadata |= {TEXTS: list(dict.fromkeys(english.values())), TWINS: _twins(draw)}
        set_texts()
        return data, metadata

    formatter.format = with_more


def _watch_explorers() -> None:
    from epicore.report.explorer import Explorer
    from epicore.report.language import figure_texts

    usual = Explorer._bundle

    def with_more(explorer: Explorer) -> Any:
        texts: dict[str, str] = {}
        with figure_texts(lambda text: texts.setdefault(text, text)):
            data, metadata = usual(explorer)
        return data, metadata | {TEXTS: list(texts), TWINS: _twins(explorer._still)}

    Explorer._bundle = with_more  # type: ignore[method-assign, assignment]


if __name__ == "__main__":  # by way of a module, so that the page's own names cannot disturb it
    sys.path.append(str(Path(__file__).resolve().parents[2]))
    from book._ext import startup

    startup._watch_figures()
    startup._watch_explorers()
