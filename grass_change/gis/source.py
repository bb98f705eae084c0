"""A stack of maps on a grid: all that a worker needs in order to read a block."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..methods.arrays import Block
from ..methods.fill import Fill
from . import libraster
from .grid import Grid

Result = TypeVar("Result")


@dataclass(frozen=True)
class Source:
    """A cell is valid where the first `essential` maps (by default all) are finite."""

    names: tuple[str, ...]
    grid: Grid
    dtype: str = "float64"
    fills: tuple[Fill, ...] = ()
    essential: int | None = None

    def read(self, rows: range, halo: int = 0) -> Block:
        """These rows, and up to `halo` more on either side."""
        wide = range(max(rows.start - halo, 0), min(rows.stop + halo, self.grid.rows))
        values = libraster.read_rows(self.names, self.grid, wide, self.dtype)
        valid = np.isfinite(values[: self.essential].sum(0))
        for fill in self.fills:
            valid &= ~fill.find(values)
        core = slice(rows.start - wide.start, rows.stop - wide.start)
        return Block(values, valid, rows.start, core)

    def run(self, job: Callable[[Block], Result], rows: range, halo: int) -> Result:
        with np.errstate(all="ignore"):  # invalid cells hold anything
            return job(self.read(rows, halo))
