"""The equation with its data."""

import math
import reprlib
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from ._job import inspect
from ._mesh import Mesh
from ._state import State
from ._values import Values, copied

Field: TypeAlias = complex | str | ArrayLike | Callable[..., Any] | State | Mapping[str, Any]


class Problem:
    """iħ ∂ψ/∂t = (−iħ∇ − qA)²ψ/2m + Vψ + g|ψ|²ψ on a mesh.

    It takes the keys of `[equation]`, and the sections `[boundary]`, `[absorber]` and `[define]` as dictionaries.
    A field is one of these:

    - A number, or an expression.
    - A function of flat coordinate arrays, with a last argument t, a number, if it has one more.
    - An array on an even grid from one end of the mesh, or of its box, to the other, whose first index runs along x.
    - A table with its keys, such as `{"file": array, "box": [(0, 1)], "outside": 0}`.
    - A `State`, which is zero outside its own mesh.

    >>> Problem(Mesh.grid([(0, 1)]), initial="sin(pi*x)", boundary={"xmax": {"neumann": 0}})
    <trefftz.Problem in 1D: initial='sin(pi*x)', boundary={'xmax': {'neumann': 0}}>
    """

    def __init__(
        self,
        mesh: Mesh,
        initial: Field | None = None,
        *,
        potential: Field | None = None,
        exact: Field | None = None,
        normalize: bool | None = None,
        units: str | None = None,
        hbar: float | str | None = None,
        mass: Field | None = None,
        vector_potential: Any = None,
        charge: float | str | None = None,
        nonlinearity: float | str | None = None,
        boundary: Mapping[str, Mapping[str, Field]] | None = None,
        absorber: Mapping[str, Any] | None = None,
        define: Mapping[str, Any] | None = None,
    ) -> None:
        self._given = {
            name: value for name, value in locals().items() if name not in ("self", "mesh") and value is not None
        }
        if not isinstance(mesh, Mesh):
            if not hasattr(mesh, "cell_sets"):
                raise TypeError(f"the mesh cannot be {type(mesh).__name__}; make one with Mesh.grid or Mesh.from_gmsh")
            mesh = Mesh.from_meshio(mesh)
        self._mesh = mesh
        self._sections: dict[str, Any] = {"mesh": mesh._section()}
        self._convert()
        inspect("read", self._sections)
        self._given = copied(self._given)

    @property
    def mesh(self) -> Mesh:
        """Its mesh."""
        return self._mesh

    def replace(self, **changes: Any) -> "Problem":
        """The same with other values of some arguments. None removes one.

        >>> Problem(Mesh.grid([(0, 1)]), potential="x").replace(potential=None, mass=2)
        <trefftz.Problem in 1D: mass=2>
        """
        return Problem(**{"mesh": self._mesh, **self._given, **changes})

    def _convert(self) -> None:
        given = dict(self._given)
        values = Values(self._mesh.dimension, self._size, self._mesh._keys)
        define = given.pop("define", {})
        if not isinstance(define, Mapping):
            raise TypeError(f"define cannot be {type(define).__name__}; give a dictionary of names and values")
        fields = {str(name): values.field(item, f"define.{name}", takes_table=True) for name, item in define.items()}
        self._sections["define"] = fields
        self._sections["equation"] = {"units": values.plain(given["units"], "units")} if "units" in given else {}
        if "boundary" in given:
            self._sections["boundary"] = values.conditions(given.pop("boundary"))
        if "absorber" in given:
            self._sections["absorber"] = values.plain(given.pop("absorber"), "absorber")
        self._sections["equation"] = {name: self._equation_key(values, name, value) for name, value in given.items()}
        self._sections["define"].update(values.definitions)
        if not self._sections["define"]:
            del self._sections["define"]

    def _equation_key(self, values: Values, name: str, value: object) -> object:
        key = f"equation.{name}"
        match name:
            case "initial":
                return values.field(value, key, takes_table=True)
            case "exact":
                return values.field(value, key, needs_gradient="boundary" in self._given)
            case "potential" | "mass":
                return values.by_name(value, key, takes_table=name == "potential")
            case "vector_potential":
                return values.vector(value, key)
            case _:
                return values.plain(value, key)

    def _size(self) -> float:
        """The diagonal of the mesh's box. It needs only the sections that are converted first."""
        sections = {name: self._sections[name] for name in ("mesh", "define", "equation")}
        sections["mesh"] = {key: value for key, value in sections["mesh"].items() if key != "inside"}
        return math.hypot(*(high - low for low, high in inspect("mesh", sections)["bounds"]))

    @property
    def _start(self) -> float | None:
        """The time of the initial state, if it has one."""
        initial = self._given.get("initial")
        return initial.t if isinstance(initial, State) else None

    def __repr__(self) -> str:
        keys = ", ".join(f"{name}={briefly(value)}" for name, value in self._given.items())
        return f"<trefftz.Problem in {self._mesh.dimension}D{keys and ': '}{keys}>"


def briefly(value: object) -> str:
    if hasattr(value, "shape") and value.shape:
        return f"<array of shape {value.shape}>"
    if callable(value) and not isinstance(value, State):
        return f"<function {getattr(value, '__name__', type(value).__name__).strip('<>')}>"
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = 70
    return shortener.repr(value)
