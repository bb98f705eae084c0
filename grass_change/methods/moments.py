"""Means and covariances as sums that merge from block to block."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, Block

CHUNK_CELLS = 4096  # twelve bands of these, in doubles, stay in the processor's cache


@dataclass(frozen=True)
class Moments:
    """The count (or total weight), mean and centred product sums of some cells."""

    count: float
    mean: Array
    scatter: Array

    @classmethod
    def of(cls, cells: Array, weights: Array | None = None) -> "Moments":
        """Moments of (bands, cells). No cells give a count of zero."""
        count = float(cells.shape[1] if weights is None else weights.sum())
        if count == 0:
            return cls(0.0, np.zeros(len(cells)), np.zeros((len(cells),) * 2))
        total = cells.sum(1, dtype=np.float64) if weights is None else cells @ weights
        centred = cells - (total / count)[:, None]
        if weights is not None:
            centred *= np.sqrt(weights)
        return cls(count, total / count, centred @ centred.T)

    @classmethod
    def from_sums(cls, count: float, total: Array, products: Array, origin: Array) -> "Moments":
        """Moments from the sums of values, and of their products, about `origin`."""
        shift = total / max(count, 1)
        return cls(count, origin + shift, products - np.outer(total, shift))

    def __add__(self, other: "Moments") -> "Moments":
        if not self.count or not other.count:
            return self if self.count else other
        count = self.count + other.count
        step = other.mean - self.mean
        between = np.outer(step, step) * (self.count * other.count / count)
        mean = self.mean + step * (other.count / count)
        return Moments(count, mean, self.scatter + other.scatter + between)

    def covariance(self, ddof: int = 0) -> Array:
        return self.scatter / (self.count - ddof)

    @property
    def sigma(self) -> Array:
        """Population standard deviations, as r.univar gives them."""
        return np.sqrt(np.diag(self.covariance()))


@dataclass(frozen=True)
class SpatialMoments:
    """Moments of the cells, and of their differences from valid neighbours."""

    cells: Moments
    across: Moments
    down: Moments

    def __add__(self, other: "SpatialMoments") -> "SpatialMoments":
        return SpatialMoments(
            self.cells + other.cells, self.across + other.across, self.down + other.down
        )

    def difference_covariance(self) -> Array | None:
        """The mean over the directions that have neighbours; None if neither has."""
        parts = [part.covariance(1) for part in (self.across, self.down) if part.count > 1]
        return np.mean(parts, axis=0) if parts else None


class _Sums:
    """Running sums of values that are zero where they do not count."""

    def __init__(self, bands: int) -> None:
        self.count = 0
        self.total = np.zeros(bands)
        self.products = np.zeros((bands, bands))

    def add(self, values: Array, valid: Array) -> None:
        count = int(np.count_nonzero(valid))
        flat = values.reshape(len(values), -1)
        if count < valid.size:
            flat[:, ~valid.ravel()] = 0
        self.count += count
        self.total += flat @ np.ones(flat.shape[1])
        self.products += flat @ flat.T

    def moments(self, origin: Array) -> Moments:
        return Moments.from_sums(self.count, self.total, self.products, origin)


def spatial_moments(block: Block, bands: int) -> SpatialMoments:
    """Sum the first `bands` bands of a block that was read with a row of context."""
    first, stop, _ = block.core.indices(len(block.valid))
    values, valid = block.values[:bands], block.valid
    cells, across, down = _Sums(bands), _Sums(bands), _Sums(bands)
    zero = np.zeros(bands)
    # Sums about a cell of the block keep their digits whatever the bands' offsets.
    some_cell = np.unravel_index(valid.argmax(), valid.shape)
    origin = values[:, some_cell[0], some_cell[1]].astype(np.float64) if valid.any() else zero
    step = max(1, CHUNK_CELLS // valid.shape[1])
    for top in range(first, stop, step):
        rows = min(step, stop - top)
        used = np.flatnonzero(valid[top : top + rows].any(0))
        if not used.size:
            continue
        window = np.s_[..., top : top + rows + 1, used[0] : used[-1] + 1]
        chunk, ok = values[window].astype(np.float64), valid[window]
        own, own_ok = chunk[:, :rows], ok[:rows]
        down.add(chunk[:, 1:] - chunk[:, :-1], ok[1:] & ok[:-1])
        across.add(own[..., 1:] - own[..., :-1], own_ok[:, 1:] & own_ok[:, :-1])
        cells.add(own - origin[:, None, None], own_ok)
    return SpatialMoments(cells.moments(origin), across.moments(zero), down.moments(zero))
