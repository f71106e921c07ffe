"""Shows how far a job has come, in a terminal or in a notebook."""

import html
import shutil
import sys
import time
from typing import Any, NamedTuple

# In seconds: before anything is shown unasked, and between updates.
DELAY = 0.5
INTERVAL = 0.2


class Progress(NamedTuple):
    # Of the search for an accuracy, from 1. It is 0 in the run itself.
    search_pass: int
    done: int
    steps: int
    estimate: float | None

    def describe(self, seconds: float) -> str:
        parts = [f"pass {self.search_pass}"] if self.search_pass else []
        if self.estimate is not None:
            parts.append(f"error {self.estimate:.0e}")
        return ", ".join([*parts, f"step {self.done}/{self.steps}", f"{seconds:.0f} s spent"])


class Line:
    """A line on standard error that is written over."""

    def __init__(self) -> None:
        self.width = 0

    def show(self, progress: Progress, seconds: float) -> None:
        filled = 20 * progress.done // max(progress.steps, 1)
        line = f"[{'#' * filled:-<20}] {progress.describe(seconds)}"[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line:{self.width}}", end="", file=sys.stderr, flush=True)
        self.width = len(line)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
        self.width = 0


class Output:
    """An output of a notebook's cell that is updated in place."""

    def __init__(self) -> None:
        self.handle: Any = None

    def show(self, progress: Progress, seconds: float) -> None:
        text = progress.describe(seconds)
        bar = f'<progress value="{progress.done}" max="{progress.steps}"></progress> {html.escape(text)}'
        bundle = {"text/plain": text, "text/html": bar}
        if self.handle is None:
            self.handle = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
        else:
            self.handle.update(bundle, raw=True)

    def clear(self) -> None:
        if self.handle is not None:
            self.handle.update({"text/plain": "", "text/html": ""}, raw=True)


def is_in_notebook() -> bool:
    return "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


class Meter:
    """With `wanted` None, it shows a job that is not brief to someone who can see it."""

    def __init__(self, wanted: bool | None) -> None:
        is_seen = is_in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
        self.is_on = is_seen if wanted is None else wanted
        self.display = Output() if is_in_notebook() else Line()
        self.started = time.monotonic()
        self.due = self.started + (0 if wanted else DELAY)

    def update(self, progress: tuple[int, int, int, float | None] | None) -> None:
        now = time.monotonic()
        if self.is_on and progress is not None and now >= self.due:
            self.display.show(Progress(*progress), now - self.started)
            self.due = now + INTERVAL

    def make_way(self) -> None:
        """Before others print."""
        if isinstance(self.display, Line):
            self.display.clear()

    def close(self) -> None:
        self.display.clear()
