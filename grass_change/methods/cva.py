"""The geometry of change vectors. `delta` is (features, ...): later minus earlier."""

import numpy as np

from .arrays import Array, length, round_down

# Rows: NDR down, steady, up. Columns: NDVI down, steady, up. The SAR paper's Table 2.
_ZONES = np.array([[5, 6, 7], [4, 0, 8], [3, 2, 1]], dtype=np.int16)


def magnitude(delta: Array) -> Array:
    """Euclidean length, also where the squares leave the range of the type."""
    result = length(delta)
    doubtful = np.isinf(result) | (result < np.sqrt(np.finfo(delta.dtype).tiny))
    if doubtful.any():
        result[doubtful] = np.hypot.reduce(np.abs(delta[:, doubtful]), axis=0)
    return result


def angle(delta: Array) -> Array:
    """Degrees in [0, 360), counter-clockwise from the first feature toward the second."""
    y = delta[1] if len(delta) > 1 else np.zeros_like(delta[0])
    degrees = np.arctan2(y + 0, delta[0] + 0)  # adding zero turns -0.0 into 0.0
    degrees *= degrees.dtype.type(180 / np.pi)
    full = degrees.dtype.type(360)
    degrees += full * (degrees < 0)
    return np.minimum(degrees, np.nextafter(full, degrees.dtype.type(0)))


def quadrant(delta: Array) -> Array:
    """Quadrant q covers [90(q-1), 90q) degrees. A zero vector has 0."""
    x, y = delta
    members = ((x > 0) & (y >= 0), (x <= 0) & (y > 0), (x < 0) & (y <= 0), (x >= 0) & (y < 0))
    result = np.zeros(x.shape, np.uint8)
    for code, member in enumerate(members, 1):
        result += member.view(np.uint8) * np.uint8(code)
    return result.astype(np.int16)


def sector(delta: Array) -> Array:
    """One plus the binary number of the features that rose. A zero vector has 0."""
    pattern = np.zeros(delta.shape[1:], np.int16)
    for component in delta:
        pattern = 2 * pattern + (component > 0)
    return (pattern + 1) * (delta != 0).any(0)


def zone(delta: Array, limits: Array) -> Array:
    """Zones I to VIII, and 0 for the centre, from (lower, upper) limits on each feature."""
    ndvi, ndr = (
        1 + (part > round_down(upper, part.dtype)) - (-part > round_down(-lower, part.dtype))
        for part, (lower, upper) in zip(delta, limits, strict=True)
    )
    return _ZONES[ndr, ndvi]


def direction_cosines(delta: Array) -> Array:
    """Each feature's share of the vector's length. A zero vector gives zeros."""
    size = magnitude(delta)
    return delta / np.where(size > 0, size, 1).astype(delta.dtype)
