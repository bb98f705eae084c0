"""Landsat's constants: sensors, sunlight, quality bits and haze."""

import datetime
from collections.abc import Iterable

import numpy as np

from .arrays import Array

SENSORS = {4: "TM", 5: "TM", 7: "ETM+", 8: "OLI", 9: "OLI"}
# W/(m2 um), blue to swir2, as in GRASS's i.landsat.toar. Only for products whose
# metadata has no reflectance rescaling.
SOLAR_IRRADIANCE = {
    4: (1957, 1825, 1557, 1033, 214.9, 80.72),
    5: (1957, 1826, 1554, 1036, 215.0, 80.67),
    7: (1969, 1840, 1551, 1044, 225.7, 82.07),
}
# By collection. A cell is flagged when it has all the bits of any one pattern;
# two bits together mean high confidence.
QUALITY_BITS: dict[int, dict[str, tuple[tuple[int, ...], ...]]] = {
    0: {"cloud": ((14, 15), (12, 13)), "snow": ((10, 11),)},  # Landsat 8 alone has a QA band
    1: {"cloud": ((4,), (11, 12)), "shadow": ((7, 8),), "snow": ((9, 10),)},
    2: {"cloud": ((1,), (2,), (3,)), "shadow": ((4,),), "snow": ((5,),)},
}
# The darkest thousandth of a band is taken to reflect 1%; the rest of it is haze.
DARK_SHARE = 0.001
DARK_REFLECTANCE = 0.01


def sun_distance(date: datetime.date) -> float:
    """Astronomical units at noon, from the Earth's orbit (Meeus)."""
    days = (date - datetime.date(2000, 1, 1)).days
    mean, eccentricity = np.radians(357.5291 + 0.98560028 * days), 0.016708617
    true = mean + np.radians(1.9146 * np.sin(mean) + 0.019993 * np.sin(2 * mean))
    return float(1.000001018 * (1 - eccentricity**2) / (1 + eccentricity * np.cos(true)))


def flagged(quality: Array, collection: int, kinds: Iterable[str]) -> Array:
    """The cells that a QA band marks as any of these kinds. NULL marks nothing."""
    bits = np.nan_to_num(quality).astype(np.int32)
    result = np.zeros(quality.shape, bool)
    for kind in kinds:
        for pattern in QUALITY_BITS[collection].get(kind, ()):
            wanted = sum(1 << bit for bit in pattern)
            result |= bits & wanted == wanted
    return result


def haze(cells: Array) -> Array:
    """Each band's path reflectance by dark-object subtraction, never below zero."""
    return np.maximum(np.quantile(cells, DARK_SHARE, axis=1) - DARK_REFLECTANCE, 0)
