"""A stack of maps on a grid: all that a worker needs in order to read a block."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np

from ..methods.arrays import Array, Block
from ..methods.fill import Fill
from .grid import Grid
from .reading import read_rows

Result = TypeVar("Result")


@lru_cache(maxsize=1)
def _whole(names: tuple[str, ...], grid: Grid, dtype: str, joint: bool) -> Array:
    """A scene of one block is read once for all its passes."""
    return read_rows(names, grid, range(grid.rows), dtype, joint)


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
        joint = self.essential is None
        if self.grid.block_rows(len(self.names)) >= self.grid.rows:
            whole = _whole(self.names, self.grid, self.dtype, joint)
            values = whole[:, wide.start : wide.stop].copy()
        else:
            values = read_rows(self.names, self.grid, wide, self.dtype, joint)
        valid = np.isfinite(values[: self.essential].sum(0))
        for fill in self.fills:
            valid &= ~fill.find(values)
        core = slice(rows.start - wide.start, rows.stop - wide.start)
        return Block(values, valid, rows.start, core)

    def run(self, job: Callable[[Block], Result], rows: range, halo: int) -> Result:
        with np.errstate(all="ignore"):  # invalid cells hold anything
            return job(self.read(rows, halo))
