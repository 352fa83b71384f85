"""Run pages afresh, side by side, each in an empty folder."""

import json
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import import_module
from pathlib import Path

from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from book._ext.startup import CATALOGUES, FOR_SLIDES
from epicore.errors import BookError
from epicore.report.kernel import execute
from epicore.report.lesson import STRICT

# A page must fail when a sentence stops being true, and its figures must describe themselves.
PAGE_ENVIRONMENT = {STRICT: "1", "PYTHONSTARTUP": str(Path(__file__).with_name("startup.py"))}
# For the name of a page, its PO file in each language in which its figures are wanted too.
Catalogues = Callable[[str], dict[str, str]]


def execute_each(
    pages: Mapping[str, NotebookNode],
    catalogues: Catalogues = lambda name: {},
    for_slides: bool = False,
) -> Iterator[tuple[str, str | None]]:
    """Run pages in place, one to a core. Yield each name as it ends, with its failure if any."""
    if not pages:
        return
    # Matplotlib announces on stderr that it is making its font list, so let it do that here.
    import_module("matplotlib.font_manager")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(min(cores or 1, 8))

    def variables(name: str) -> dict[str, str]:
        slides = {FOR_SLIDES: "1"} if for_slides else {}
        return PAGE_ENVIRONMENT | slides | {CATALOGUES: json.dumps(catalogues(name))}

    try:
        jobs = {pool.submit(_attempt, name, pages[name], variables(name)): name for name in pages}
        for count, job in enumerate(as_completed(jobs), 1):
            outcome, failure = job.result()
            print(f"[{count}/{len(jobs)}] {jobs[job]}  {outcome}", flush=True)
            yield jobs[job], failure
    finally:
        pool.shutdown(cancel_futures=True)


def execute_all(
    pages: Mapping[str, NotebookNode],
    catalogues: Catalogues = lambda name: {},
    for_slides: bool = False,
) -> None:
    """Run pages in place, and raise `BookError` with every failure."""
    outcomes = execute_each(pages, catalogues, for_slides)
    if failures := [failure for _, failure in outcomes if failure]:
        raise BookError("\n\n".join(failures))


def _attempt(name: str, page: NotebookNode, variables: dict[str, str]) -> tuple[str, str | None]:
    start = time.perf_counter()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            used = execute(page, Path(folder), variables)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            ran = [index for index, cell in enumerate(page.cells) if cell.get("execution_count")]
            lines = page.metadata.get("source_map")
            place = f"{name}.md:{lines[ran[-1]]}" if lines and ran else name
            return "FAILED", f"{place}: " + re.sub(r"\x1b\[[\d;]*m", "", str(error)).strip()
    return f"{time.perf_counter() - start:.1f} s (CPU {used:.1f} s)", None
