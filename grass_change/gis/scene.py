"""Passes over a stack of maps, and samples of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from operator import add

import grass.script as gs
import numpy as np

from ..methods.arrays import Array, Block, thin
from .executors import Executor
from .source import Result, Source

SAMPLE_CELLS = 2**18
SAMPLE_ROWS = 128  # at least, so that a wide scene is still seen from north to south

Layers = Callable[[Block], tuple[Array, Array]]  # gives (layers, the cells to pick from)


def _bands(block: Block) -> tuple[Array, Array]:
    return block.values, block.valid


def _pick(layers: Layers, step: int, block: Block) -> Array:
    values, usable = layers(block)
    rows, columns = np.nonzero(usable[block.core])
    chosen = slice(block.row % step, None, step)
    return values[:, block.core][:, rows[chosen], columns[chosen]]


def _each(source: Source, job: Callable[[Block], Array], spans: list[range], halo: int) -> Array:
    return np.hstack([source.run(job, rows, halo) for rows in spans])


@dataclass(frozen=True)
class Scene:
    """Jobs are functions of a block. They must pickle: use `functools.partial`."""

    source: Source
    executor: Executor

    @property
    def blocks(self) -> list[range]:
        return self.source.grid.blocks(len(self.source.names))

    def map(
        self, job: Callable[[Block], Result], halo: int = 0, spans: Sequence[range] | None = None
    ) -> Iterator[Result]:
        """The job's result for each span of rows; by default every block, with progress."""
        chosen = self.blocks if spans is None else spans
        calls = ((self.source.run, (job, rows, halo)) for rows in chosen)
        shown = 0
        for done, result in enumerate(self.executor.map(calls), 1):
            yield result
            if spans is None and 20 * done // len(chosen) > shown:
                shown = 20 * done // len(chosen)
                gs.percent(shown, 20, 1)

    def sum(self, job: Callable[[Block], Result], halo: int = 0) -> Result:
        return reduce(add, self.map(job, halo))

    def sample(self, cells: int = SAMPLE_CELLS, layers: Layers = _bands, halo: int = 0) -> Array:
        """(layers, up to `cells`) from valid cells: always the same, and all of a small scene.

        A scene with few valid cells is gone through again, more densely.
        """
        grid, share = self.source.grid, 1.0
        while True:
            rows = max(SAMPLE_ROWS, int(cells / (grid.cols * share)))
            if rows * (2 * halo + 1) * 2 > grid.rows:
                rows, groups = grid.rows, [[block] for block in self.blocks]
            else:
                strips = grid.strips(rows)
                groups = [strips[start : start + 8] for start in range(0, rows, 8)]
            step = max(1, int(rows * grid.cols * share / cells))
            job = partial(_pick, layers, step)
            calls = ((_each, (self.source, job, spans, halo)) for spans in groups)
            found = np.hstack(list(self.executor.map(calls)))
            if found.shape[1] >= cells / 4 or (rows == grid.rows and step == 1):
                return thin(found, cells)
            share = max(found.shape[1] * step / (rows * grid.cols), share / 64)
