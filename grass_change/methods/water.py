"""Open water, told from the scene's own range so that any unit will do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Array

# Water lies in this lowest part of the infrared range, from the scene's darkest
# thousandth to its 95th percentile.
DARK_PART = 0.25


@dataclass(frozen=True)
class WaterTest:
    """Water is brighter in green than in the infrared, and dark in the longest infrared."""

    green: int
    infrared: tuple[int, ...]
    limit: float

    def apply(self, values: Array) -> Array:
        water = values[self.infrared[-1]] < self.limit
        for band in self.infrared:
            water &= values[self.green] > values[band]
        return water


def fit_water(cells: Array, roles: Sequence[str]) -> WaterTest | None:
    """None where the bands include no green or no infrared."""
    infrared = tuple(roles.index(role) for role in ("nir", "swir1") if role in roles)
    if "green" not in roles or not infrared:
        return None
    dark, bright = np.percentile(cells[infrared[-1]], [0.1, 95])
    return WaterTest(roles.index("green"), infrared, float(dark + DARK_PART * (bright - dark)))


def find_water(cells: Array, roles: Sequence[str]) -> Array:
    """Which of these cells are water, by their own range."""
    test = fit_water(cells, roles)
    return test.apply(cells) if test else np.zeros(cells.shape[1], bool)
