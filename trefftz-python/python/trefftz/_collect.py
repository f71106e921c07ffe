"""Puts the parts of results that a job sends together into states."""

import json
from collections import deque
from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np

from ._backdrop import Domain, Potential
from ._state import Columns, State
from ._types import Reals


class Collector:
    def __init__(self, *, keeps_rows: bool = True) -> None:
        self.keeps_rows = keeps_rows
        self.columns: list[str] = []
        self.rows: list[list[float]] = []
        self.summary: dict[str, Any] = {}

    def states(self, events: Generator[tuple[str, Any], None, None]) -> Generator[State, None, None]:
        potential = None
        # The rows that no state has passed yet.
        ahead: deque[list[float]] = deque()
        with closing(events):
            for name, contents in events:
                match name, contents:
                    case "columns", names:
                        self.columns = names
                    case "domain", (text, walls):
                        domain = Domain(walls=walls.reshape(-1, 2, 2), **json.loads(text))
                    case "potential", (shape, values, absorption, limits):
                        potential = Potential.from_samples(shape, values, absorption, limits)
                    case "row", row:
                        ahead.append(row)
                        if self.keeps_rows:
                            self.rows.append(row)
                    case "state", (t, snapshot):
                        while ahead and ahead[0][0] < t:
                            ahead.popleft()
                        has_row = bool(ahead) and ahead[0][0] == t
                        observables = Columns(zip(self.columns, ahead[0], strict=True) if has_row else ())
                        yield State(snapshot, t, domain, potential, observables)
                    case "end", summary:
                        self.summary = summary

    def series(self) -> Columns[Reals]:
        table = np.array(self.rows, dtype=np.float64).reshape(len(self.rows), len(self.columns))
        return Columns(zip(self.columns, table.T.copy(), strict=True))
