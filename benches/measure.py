"""Builds the command, runs it as a user would, and times the whole process."""

import csv
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROBLEMS = ROOT / "benches" / "problems"

Summary = dict[str, Any]


def build(*options: str) -> str:
    """The path of a release build, unless the variable TREFFTZ names a binary."""
    if "TREFFTZ" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet", *options], cwd=ROOT, check=True)
    return os.environ.get("TREFFTZ", str(ROOT / "target" / "release" / "trefftz"))


def copied(problem: str, folder: str, exact: bool = False, problems: Path = PROBLEMS) -> Path:
    """A problem file in a scratch folder, beside the files that it names."""
    shutil.copytree(problems, folder, dirs_exist_ok=True)
    path = Path(folder) / f"{problem}.toml"
    if not exact:
        path.write_text(re.sub(r"(?m)^exact = .*$", "", path.read_text()))
    return path


def run(
    command: Sequence[str],
    problem: str,
    settings: Sequence[str] = (),
    threads: int = 2,
    exact: bool = False,
    tuned: bool = True,
    problems: Path = PROBLEMS,
    output: bool = True,
) -> Summary:
    """The summary, with the `wall` seconds, the `peak` bytes of the largest process and the table's `last_row`."""
    with tempfile.TemporaryDirectory() as folder:
        path = copied(problem, folder, exact, problems)
        if not output:
            path.write_text(path.read_text().partition("\n[output]")[0])
        if not tuned:
            physics = re.sub(r"(?m)^(cells|grade|steps|p|tolerance|penalty) = .*$", "", path.read_text())
            path.write_text(re.sub(r'(?m)^remove = "(.*)"$', r"cells = 2\n\g<0>", physics))
        arguments = [*command, "run", str(path), "--json", "--out", f"{folder}/out"]
        arguments += [word for setting in settings for word in ("--set", setting)]
        start = time.perf_counter()
        environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
        with subprocess.Popen(arguments, stdout=subprocess.PIPE, env=environment) as process:
            assert process.stdout is not None
            text = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        series = Path(folder) / "out" / "series.csv"
        rows = list(csv.DictReader(series.read_text().splitlines())) if series.exists() else [{}]
    if status != 0:
        sys.exit(f"{problem} failed")
    last_row = {name: float(text) for name, text in rows[-1].items()}
    return dict(json.loads(text), wall=wall, peak=1024 * usage.ru_maxrss, last_row=last_row)


def medians(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The measures take turns, so that a change in the machine's load hits them alike."""
    samples = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*samples, strict=True)]


def table(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
