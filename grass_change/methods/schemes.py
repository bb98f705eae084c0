"""Schemes: which features make the change vector, and what its directions mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .. import limits
from ..errors import ChangeError, _
from .arrays import Array
from .legend import (
    BLACK,
    BLUE,
    BROWN,
    GREEN,
    MAGENTA,
    ORANGE,
    SKY,
    UNCHANGED,
    YELLOW,
    Legend,
    default_colour,
)

ZONE_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII")


@dataclass(frozen=True)
class Scheme:
    """A way to label change vectors.

    `partition` cuts the space of vectors into directions numbered from 1:
    "quadrants", "sectors" (by the sign of each feature) or "zones" (by a lower
    and an upper limit on two features). A direction is also its own class,
    unless `merged` sends it to another. `flooded` is the direction that the
    robust method gives to land that has become open water.
    """

    name: str
    features: tuple[str, ...]
    partition: str
    classes: Legend
    merged: Mapping[int, int] = field(default_factory=dict)
    flooded: int | None = None

    @property
    def directions(self) -> int:
        return 8 if self.partition == "zones" else 2 ** len(self.features)

    def class_table(self) -> Array:
        """The class of each direction, indexed by direction; 0 stays 0."""
        codes = [self.merged.get(direction, direction) for direction in range(self.directions + 1)]
        return np.array(codes, dtype=np.int16)

    def legend(self) -> Legend:
        return {0: UNCHANGED, **dict(sorted(self.classes.items()))}

    def direction_legend(self) -> Legend:
        legend = self.legend()
        entries = {place: legend[code] for place, code in enumerate(self.class_table().tolist())}
        if self.partition == "zones":
            for place, numeral in enumerate(ZONE_NUMERALS, 1):
                entries[place] = (f"zone {numeral}: {entries[place][0]}", entries[place][1])
        return entries


def sector_scheme(name: str, features: Sequence[str], symbols: Sequence[str]) -> Scheme:
    """A scheme with one class for each pattern of signs, labelled like `B+ G- W-`."""
    if len(features) > limits.FEATURES:
        raise ChangeError(
            _("{count} features are beyond the limit of {limit}. Give fewer.").format(
                count=len(features), limit=limits.FEATURES
            )
        )
    classes = {}
    for pattern in range(2 ** len(features)):
        bits = format(pattern, f"0{len(features)}b")
        signs = (symbol + "-+"[int(bit)] for symbol, bit in zip(symbols, bits, strict=True))
        classes[pattern + 1] = (" ".join(signs), default_colour(pattern + 1))
    return Scheme(name, tuple(features), "sectors", classes)


def numbered_sectors(count: int) -> Scheme:
    """The scheme `sectors`, for any number of features that have no names."""
    numbers = range(1, count + 1)
    return sector_scheme("sectors", [f"band{n}" for n in numbers], [f"F{n}" for n in numbers])


def scheme_for_features(features: tuple[str, ...]) -> Scheme:
    """The base for a legend file: quadrants for two features, sectors for any other number."""
    scheme = sector_scheme("custom", features, features)
    return replace(scheme, partition="quadrants") if len(features) == 2 else scheme


def _quadrants(
    name: str, x: str, y: str, *classes: tuple[str, str], flooded: int | None = None
) -> Scheme:
    return Scheme(name, (x, y), "quadrants", dict(enumerate(classes, 1)), flooded=flooded)


def _up_or_down(name: str, feature: str, up: tuple[str, str], down: tuple[str, str]) -> Scheme:
    return Scheme(name, (feature,), "sectors", {1: up, 2: down}, merged={1: 2, 2: 1})


_SCHEMES = (
    _quadrants(
        "desert",
        "brightness",
        "greenness",
        ("moisture reduction", YELLOW),
        ("chlorophyll increase", GREEN),
        ("moisture increase", BLUE),
        ("bare soil increase", BROWN),
        flooded=3,
    ),
    Scheme(
        "forest",
        ("brightness", "greenness"),
        "quadrants",
        {1: ("persistent", YELLOW), 2: ("regeneration", GREEN), 4: ("deforestation", MAGENTA)},
        merged={3: 1},
    ),
    _quadrants(
        "ndvi_bi",
        "ndvi",
        "bi",
        ("moisture reduction", YELLOW),
        ("bare soil expansion", BROWN),
        ("water or high moisture", BLUE),
        ("chlorophyll increase", GREEN),
        flooded=3,
    ),
    _quadrants(
        "ndvi_ndmi",
        "ndvi",
        "ndmi",
        ("chlorophyll increase", GREEN),
        ("wetness increase", BLUE),
        ("bare soil expansion", BROWN),
        ("wetness decrease", YELLOW),
    ),
    sector_scheme("bgw", ("brightness", "greenness", "wetness"), "BGW"),
    Scheme(
        "sar",
        ("ndvi", "sar"),
        "zones",
        {
            1: ("vegetation increase", GREEN),
            2: ("bare land to built-up", BLACK),
            3: ("vegetation to built-up", MAGENTA),
            4: ("vegetation to bare land", ORANGE),
            5: ("built-up to bare land", YELLOW),
            6: ("built-up to vegetation", SKY),
        },
        merged={5: 4, 6: 5, 7: 6, 8: 1},
    ),
    _up_or_down("sar_only", "sar", ("increase", ORANGE), ("decrease", BLUE)),
    _up_or_down("ndvi", "ndvi", ("NDVI increase", GREEN), ("NDVI decrease", BROWN)),
    _up_or_down("albedo", "albedo", ("brighter", ORANGE), ("darker", BLUE)),
)
SCHEMES = {scheme.name: scheme for scheme in _SCHEMES}


def find_scheme(name: str, feature_count: int) -> Scheme:
    """The scheme of that name; `feature_count` sizes the scheme `sectors`."""
    if name == "sectors":
        return numbered_sectors(feature_count)
    if name not in SCHEMES:
        raise ChangeError(
            _("There is no scheme '{name}'. Choose from: {names}.").format(
                name=name, names=", ".join([*SCHEMES, "sectors"])
            )
        )
    return SCHEMES[name]
