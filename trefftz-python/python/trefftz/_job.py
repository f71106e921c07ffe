"""Waits for a job of the extension module, and passes on its progress, its warnings and Ctrl-C."""

import atexit
import contextlib
import json
import logging
import os
import sys
import time
import warnings
from collections.abc import Generator, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

from . import _native
from ._progress import Meter

T = TypeVar("T")
# The sections of a problem, or the path of a file with its settings.
Source: TypeAlias = dict[str, Any] | tuple[str, list[str]]

# In seconds: between looks for a signal, and the wait for a job that is stopped and has nothing to save.
POLL = 0.05
GRACE = 0.3

atexit.register(_native.shut_down)


class TrefftzWarning(UserWarning):
    """A reason to doubt a result. Its text names the remedy."""


def events(
    task: str, source: Source | list[Source], options: Mapping[str, Any], progress: bool | None
) -> Generator[tuple[str, Any], None, None]:
    """The parts of the results by their names, and last the summary as "end". A scan gives each with its run."""
    meter = Meter(progress)
    job = _native.Job(task, source, options)
    try:
        while not job.has_ended:
            event = job.wait(POLL)
            meter.update(job.progress())
            match event:
                case ("warning", text):
                    meter.make_way()
                    warn(text)
                case ("note", text):
                    logging.getLogger("trefftz").info(text)
                case ("end", text):
                    yield "end", json.loads(text)
                case (name, contents):
                    yield name, ((job.run, contents) if task == "scan" else contents)
    finally:
        meter.close()
        end(job, is_saving=options.get("out") is not None)


def report(task: str, source: Source, options: Mapping[str, Any], progress: bool | None) -> dict[str, Any]:
    """The summary of a task that has no other results."""
    summary: dict[str, Any] = dict(all_of(events(task, source, options, progress)))["end"]
    return summary


def inspect(task: str, sections: dict[str, Any]) -> dict[str, Any]:
    """The summary of "read" or "mesh". Without an order an accuracy would apply, which refuses some keys."""
    return report(task, {**sections, "method": {"p": 1.0}}, {}, False)


def end(job: _native.Job, *, is_saving: bool) -> None:
    """A job that writes files is waited for, unless there is a second Ctrl-C. Others may finish their step unseen."""
    job.stop()
    started = time.monotonic()
    try:
        while not job.has_ended and not sys.is_finalizing() and (is_saving or time.monotonic() < started + GRACE):
            # It ends with the error that it was stopped.
            with contextlib.suppress(Exception):
                job.wait(POLL)
    finally:
        job.abandon()


def warn(text: str) -> None:
    """At the first frame outside the package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame = frame.f_back
        level += 1
    warnings.warn(text, TrefftzWarning, stacklevel=level)


def all_of(items: Iterator[T]) -> list[T]:
    """As `list`, but a function's StopIteration, which a generator would hide, reaches the caller as it is."""
    try:
        return list(items)
    except RuntimeError as error:
        if not isinstance(error.__cause__, StopIteration):
            raise
        own = error.__cause__
    raise own
