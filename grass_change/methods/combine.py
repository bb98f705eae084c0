"""Zanchetta and Bitelli's fusion: CVA says what changed, and MAF where."""

import numpy as np

from .arrays import Array
from .legend import GREY, UNCHANGED, Legend, blend

FACTOR_LEGEND: Legend = {0: UNCHANGED, 1: ("negative", "#0072b2"), 2: ("positive", "#d55e00")}


def first_factor(cuts: Array) -> Array:
    """The sign (0, 1 or 2) of the first thresholded factor that reports change."""
    result = cuts[0]
    for cut in cuts[1:]:
        result = np.where(result == 0, cut, result)
    return result


def cross_code(change: Array, factor: Array) -> Array:
    """Table 3's code: 3 * class + factor sign."""
    return 3 * change + factor


def fuse(change: Array, factor: Array, direction: Array, rule: str) -> Array:
    """The final class. `direction` is each cell's class before any threshold."""
    if rule == "both":
        return change * (factor > 0)
    labelled = np.where(change > 0, change, direction)
    if rule == "either":
        return np.where(factor > 0, labelled, change)
    return labelled * (factor > 0)


def cross_legend(classes: Legend) -> Legend:
    """Labels and colours of every combination of a class with a factor sign."""
    legend = {0: UNCHANGED}
    for code, (label, colour) in {**classes, 0: ("no CVA change", GREY)}.items():
        if code:
            legend[3 * code] = (f"{label}; no MAF change", blend(colour, "#ffffff", 0.6))
        legend[3 * code + 1] = (f"{label}; MAF negative", blend(colour, "#000000", 0.35))
        legend[3 * code + 2] = (f"{label}; MAF positive", colour)
    return dict(sorted(legend.items()))
