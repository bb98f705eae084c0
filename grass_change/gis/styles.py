"""Titles, labels and colours of output maps."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..methods.arrays import Array
from ..methods.legend import BLUE, BROWN, GREEN, UNCHANGED, YELLOW, Legend
from . import libraster
from .libraster import Stop

GREYS = ("#000000", "#ffffff")
RISING = (UNCHANGED[1], "#f5c04a", "#c8401e", "#40094a")
DIVERGING = ("#08407a", "#6cb4e0", UNCHANGED[1], "#f0a060", "#8a2a00")
# The desert scheme's colours at the middle of each quadrant, and a mix where they wrap.
ANGLES: Sequence[Stop] = (
    (0, "#bd8811"),
    (45, YELLOW),
    (135, GREEN),
    (225, BLUE),
    (315, BROWN),
    (360, "#bd8811"),
)


@dataclass(frozen=True)
class Style:
    """A map of classes has a `legend`. Any other blends between fixed `stops`, or
    else through a `palette` that is stretched over its values.
    """

    title: str
    legend: Legend = field(default_factory=dict)
    stops: Sequence[Stop] = ()
    palette: Sequence[str] = GREYS
    role: str = ""  # a band's semantic label
    date: str = ""


def ramp(colours: Sequence[str], low: float, high: float) -> list[Stop]:
    values = np.linspace(low, high if high > low else low + 1, len(colours))
    return list(zip(values.tolist(), colours, strict=True))


def _stretch(palette: Sequence[str], sample: Array) -> list[Stop]:
    low, high = np.percentile(sample, [1, 99]) if sample.size else (0, 1)
    if palette == DIVERGING:
        high = max(-low, high) or 1
        low = -high
    return ramp(palette, low, high)


def apply_style(name: str, style: Style, sample: Array) -> None:
    libraster.write_labels(name, style.title, style.legend)
    if style.legend:
        stops: Sequence[Stop] = [(code, entry[1]) for code, entry in style.legend.items()]
        libraster.write_colours(name, zip(stops, stops, strict=True))
    else:
        stops, written = style.stops or _stretch(style.palette, sample), libraster.describe(name)
        # The end colours run on to the map's own extremes.
        below = [(written.low, stops[0][1])] if -np.inf < written.low < stops[0][0] else []
        above = [(written.high, stops[-1][1])] if stops[-1][0] < written.high < np.inf else []
        libraster.write_colours(name, pairwise([*below, *stops, *above]))
    if style.role:
        libraster.write_semantic_label(name, style.role)
    if style.date:
        libraster.write_timestamp(name, style.date)
