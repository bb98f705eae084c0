"""Values that stand for "no data" without being NULL."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array

# Fill wherever it is a band's lowest value, since no sensor measures it.
SENTINELS = (-9999.0, -32768.0)
# Single precision's extremes serve as fill too; nothing real comes near them.
HUGE = 1e30
# Fill only where a date has it in every band, in at least this share of the cells.
BORDER_VALUES = (0.0, 65535.0)
LEAST_BORDER = 5e-4


@dataclass(frozen=True)
class Fill:
    """`value` in any of these bands, or with `everywhere` in all of them."""

    bands: slice
    value: float
    everywhere: bool = False

    def find(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            equal = values[self.bands] == values.dtype.type(self.value)
        return equal.all(0) if self.everywhere else equal.any(0)


def find_fill(cells: Array, date: slice, lowest: list[float]) -> list[Fill]:
    """The likely fill of one date, from a sample and each whole band's lowest value."""
    extremes = {*lowest, *cells[date].min(1).tolist(), *cells[date].max(1).tolist()}
    found = [
        Fill(date, value)
        for value in sorted(value for value in extremes if np.isfinite(value))
        if value in SENTINELS or abs(value) > HUGE
    ]
    if len(lowest) > 1:
        borders = (Fill(date, value, everywhere=True) for value in BORDER_VALUES)
        found += [fill for fill in borders if LEAST_BORDER <= fill.find(cells).mean() < 1]
    return found
