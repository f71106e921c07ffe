"""Python and the command give equal numbers, files and messages."""

import doctest
import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
import tomllib
import trefftz as tz
from support import ROOT, command, command_json, read_series, without_times
from trefftz import _native

PROBLEMS = {
    "accuracy": """
        mesh = { box = [[-8, 8]] }
        time = { end = 1.0 }
        equation = { initial = "exp(2*i*x - x^2)", potential = "4*(2 < x < 2.6) + delta(x + 5)", normalize = true }
        method = { accuracy = 1e-3 }
        output = { times = [0, 0.4, 1], csv = true, probability = { right = "x > 2" }, flux = { gate = "x > 1" } }
    """,
    "shape": """
        define = { R = 2 }
        mesh = { box = [[-2, 2], [-2, 2]], cells = 4, inside = { rim = "hypot(x, y) < R" } }
        time = { start = 0.5, end = 0.7, steps = 4 }
        equation = { initial = "exp(-2*(x^2 + y^2))", vector_potential = ["-y", "x"], charge = 0.5, mass = "1 + x^2/9" }
        boundary = { rim = { neumann = 0 } }
        method = { p = 3, solver = "direct" }
        output = { frames = 3, probes = [[0.1, 0.2]], expectation = { r = "x^2" }, autocorrelation = true }
    """,
    "units": """
        mesh = { box = [["-20*nm", "20*nm"]], cells = 20 }
        time = { points = [0, 2, 5, 6], substeps = 2 }
        equation = { initial = "exp(i*x - x^2/16)", units = "eV-nm-fs", potential = "meV*x*t", nonlinearity = 0.01 }
        absorber = { width = 12, wavenumber = 1 }
        method = { p = "if(x < 0, 4, 5)" }
        output = { csv_every = 1 }
    """,
    "periodic": """
        mesh = { nodes = [[0, 0.3, 0.5, 1]], periodic = ["x"], bloch = [1], refine = 1 }
        time = { end = 0.02, steps = 5 }
        equation = { initial = "eigenstate(1)", potential = "cos(2*pi*x)" }
        method = { p = 4 }
        output = { populations = 2, frames = 2 }
    """,
}


def write(name):
    Path("p.toml").write_text(PROBLEMS[name])
    return tomllib.loads(PROBLEMS[name])


def in_python(sections):
    """The problem, and the keys of its solve."""
    whole = {name: sections.get(name) for name in ("boundary", "absorber", "define")}
    problem = tz.Problem(tz.Mesh.grid(**sections["mesh"]), **sections["equation"], **whole)
    return problem, {**sections["time"], **sections["method"], **sections["output"]}


@pytest.mark.filterwarnings("ignore::trefftz.TrefftzWarning")
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_run_equals_the_commands(name):
    problem, keys = in_python(write(name))
    from_python = tz.solve(problem, **keys)
    from_file = tz.run("p.toml")
    assert [path.name for path in Path().iterdir()] == ["p.toml"]
    summary = command_json("run", "p.toml", "--out", "out")
    assert without_times(from_file.summary) == without_times(summary)
    assert without_times({**from_python.summary, "problem_id": summary["problem_id"]}) == without_times(summary)
    for result in (from_python, from_file):
        np.testing.assert_equal(dict(result.series), read_series("out"))


def test_a_folder_has_the_commands_files():
    write("accuracy")
    result = tz.run("p.toml", out="ours", npz=True, set={"output.grid": 50})
    command_json("run", "p.toml", "--out", "theirs", "--set", "output.npz=true", "--set", "output.grid=50")
    for name in ("series.csv", "psi_0001.npz", "final-state.bin"):
        assert Path("ours", name).read_bytes() == Path("theirs", name).read_bytes()
    with np.load("theirs/psi_0001.npz") as frame:
        np.testing.assert_allclose(result.psi(frame["x"], t=0.4), frame["psi"], atol=1e-12)


def test_levels_and_studies_equal_the_commands():
    problem, keys = in_python(write("periodic"))
    levels = command_json("eigen", "p.toml", "-n", "2", "--near", "20")
    assert without_times(tz.eigenstates("p.toml", 2, near=20).summary) == without_times(levels)
    assert list(tz.eigenstates(problem, 2, near=20, p=4).energies) == levels["energies"]
    assert tz.check(problem, **keys) == command_json("check", "p.toml")
    assert tz.matrix(problem, slab=1, **keys) == command_json("matrix", "p.toml", "--slab", "1")
    assert problem.mesh.describe() == command_json("mesh", "p.toml")
    ours = tz.converge(problem, refine="p", levels=2, **keys)["levels"]
    theirs = command_json("converge", "p.toml", "--refine", "p", "--levels", "2")["levels"]
    assert list(map(without_times, ours)) == list(map(without_times, theirs))


def test_saved_choices_repeat_the_run():
    write("accuracy")
    first = tz.run("p.toml", save_choices="again.toml")
    np.testing.assert_allclose(tz.run("again.toml").series["energy"], first.series["energy"], rtol=1e-9)


def test_every_key_of_the_equation_is_an_argument():
    assert set(dict(_native.sections())["equation"]) < set(inspect.signature(tz.Problem).parameters)


@pytest.mark.parametrize(
    ("key", "value", "kind"),
    [("equation.potential", "x +* 2", ValueError), ("method.p", 99, ValueError), ("mesh.refine", 24, MemoryError)],
)
def test_a_refusal_has_the_commands_message(key, value, kind):
    write("shape")
    with pytest.raises(kind) as caught:
        tz.run("p.toml", set={key: value})
    setting = f"{key}={json.dumps(value if isinstance(value, str) else float(value))}"
    assert command("run", "p.toml", "--set", setting).stderr == f"error: {caught.value}\n"


def test_the_installed_command_has_its_exit_statuses():
    assert command("--version").stdout == f"trefftz {tz.__version__}\n"
    assert command("run", "absent.toml").returncode == 2
    assert command("run", "--no-such-flag").returncode == 2


def test_the_examples_in_docstrings_hold():
    names = {**vars(tz), "np": np}
    modules = [importlib.import_module(f"trefftz.{found.name}") for found in pkgutil.iter_modules(tz.__path__)]
    texts = [Path(module.__file__).read_text() for module in [tz, *modules] if module.__file__.endswith(".py")]
    docstrings = [found for text in texts for found in re.findall(r'"""(.*?)"""', text, re.DOTALL) if ">>>" in found]
    assert len(docstrings) > 10
    runner = doctest.DocTestRunner()
    for docstring in docstrings:
        runner.run(doctest.DocTestParser().get_doctest(docstring, dict(names), docstring[:40], None, 0))
    assert runner.failures == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    names = {}
    for block in blocks:
        exec(block, names)
    assert isinstance(names["result"], tz.Result)
