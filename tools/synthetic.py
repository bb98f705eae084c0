"""A made-up desert on two dates: an oasis dries, a reservoir fills and fields appear.

The spectra are invented, in the shapes that soil, leaves and water have. Any
rows of a scene of any size can be made alone, so a large one streams.
"""

import numpy as np

from grass_change.methods.arrays import Array

STABLE, DRIED_OASIS, RESERVOIR, NEW_FIELDS = 0, 1, 2, 3

_DARK_SOIL = (0.11, 0.15, 0.20, 0.24, 0.30, 0.26)
_BRIGHT_SOIL = (0.22, 0.31, 0.42, 0.49, 0.60, 0.54)
_LEAVES = (0.04, 0.08, 0.05, 0.45, 0.20, 0.09)
_WATER = (0.07, 0.08, 0.05, 0.025, 0.012, 0.008)
# The later date's sensor and air differ.
LATER_GAIN = (1.10, 1.07, 1.05, 0.96, 0.94, 0.97)
LATER_OFFSET = (0.020, 0.012, 0.008, 0.004, 0.0, 0.0)
NOISE = 0.004


def _column(numbers: tuple[float, ...]) -> Array:
    return np.array(numbers, np.float32)[:, None, None]


def _waves(y: Array, x: Array, seed: int, longest: float, shortest: float) -> Array:
    """Smooth relief of about unit size, as a sum of plane waves."""
    random, count = np.random.default_rng(seed), 24
    lengths = np.geomspace(longest, shortest, count)
    turn, phase = random.uniform(0, 2 * np.pi, (2, count))
    along_y = 2 * np.pi * y * np.sin(turn) / lengths + phase
    along_x = 2 * np.pi * x.T * np.cos(turn) / lengths
    waves = np.sin(along_y) @ np.cos(along_x).T + np.cos(along_y) @ np.sin(along_x).T
    return (waves / np.sqrt(count / 2)).astype(np.float32)


def _places(y: Array, x: Array) -> dict[str, Array]:
    ragged = 1 + 0.1 * _waves(y, x, 1, 0.3, 0.03)

    def patch(north: float, east: float, tall: float, wide: float) -> Array:
        return np.hypot((y - north) / tall, (x - east) / wide) < ragged

    pivots = np.hypot(y % 0.08 - 0.04, x % 0.08 - 0.04) < 0.034
    return {
        "oasis": patch(0.27, 0.27, 0.11, 0.15),
        "grove": patch(0.80, 0.17, 0.06, 0.08),
        "lake": patch(0.15, 0.62, 0.04, 0.06),
        "reservoir": patch(0.40, 0.74, 0.13, 0.10),
        "fields": pivots & (y > 0.64) & (y < 0.88) & (x > 0.48) & (x < 0.88),
    }


def _coordinates(size: tuple[int, int], rows: range | None) -> tuple[Array, Array]:
    y = (np.array(rows or range(size[0]))[:, None] + 0.5) / size[0]
    return y, (np.arange(size[1])[None] + 0.5) / size[1]


def truth(size: tuple[int, int]) -> Array:
    places = _places(*_coordinates(size, None))
    changes = [places[name] for name in ("oasis", "reservoir", "fields")]
    return np.select(changes, [DRIED_OASIS, RESERVOIR, NEW_FIELDS], STABLE)


def image(size: tuple[int, int], later: bool, rows: range | None = None) -> Array:
    """Six bands of reflectance, blue to swir2."""
    y, x = _coordinates(size, rows)
    places = _places(y, x)
    sand = np.clip(0.5 + 0.2 * _waves(y, x, 2, 0.8, 6 / max(size)), 0, 1)
    bands = _column(_DARK_SOIL) + sand * (_column(_BRIGHT_SOIL) - _column(_DARK_SOIL))
    for band, seed in ((0, 3), (2, 4), (5, 5)):  # minerals tint the soil
        bands[band] *= 1 + 0.025 * _waves(y, x, seed, 0.5, 0.02)
    green = places["grove"] | places["fields" if later else "oasis"]
    cover = np.clip(0.8 + 0.1 * _waves(y, x, 6, 0.1, 0.01), 0, 1) * green
    bands += cover * (_column(_LEAVES) - bands)
    bands[:, places["lake"] | (places["reservoir"] & later)] = _column(_WATER)[:, 0]
    random = np.random.default_rng([int(later), rows.start if rows else 0])
    bands += NOISE * random.standard_normal(bands.shape, np.float32)
    return bands * _column(LATER_GAIN) + _column(LATER_OFFSET) if later else bands


def footprint(size: tuple[int, int], rows: range) -> Array:
    """The cells inside a tilted square, as a Landsat scene lies in its grid."""
    y, x = (each - 0.5 for each in _coordinates(size, rows))
    cos, sin = np.cos(np.radians(10)), np.sin(np.radians(10))
    return np.maximum(abs(x * cos + y * sin), abs(y * cos - x * sin)) < 0.5 / (cos + sin)
