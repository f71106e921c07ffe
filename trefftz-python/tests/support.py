import csv
import json
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import trefftz as tz

ROOT = Path(__file__).resolve().parents[2]
FIXED = {"p": 4, "steps": 10}


def command(*arguments):
    """The installed command."""
    program = Path(sys.executable).with_name("trefftz")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=300)


def command_json(*arguments):
    reply = command(*arguments, "--json")
    assert reply.returncode == 0, reply.stderr
    return json.loads(reply.stdout)


def read_series(folder):
    with open(Path(folder, "series.csv")) as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def without_times(summary):
    return {key: value for key, value in summary.items() if key not in ("seconds", "solve_seconds", "profile", "files")}


def script(text):
    """Another interpreter, started on a program."""
    program = "import numpy as np, trefftz as tz\n" + textwrap.dedent(text)
    return subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def packet(x, t):
    """A free Gaussian with the wavenumber 2."""
    return np.exp(-((x - 2 * t) ** 2) / (2 + 2j * t) + 2j * (x - t)) / np.sqrt(1 + 1j * t)


def line(**keys):
    return tz.Problem(tz.Mesh.grid([(-10, 10)], 20), **{"initial": "exp(-x^2/2)", **keys})
