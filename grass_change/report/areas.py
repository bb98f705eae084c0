"""Tallies as the rows of area tables, in the form that the JSON has."""

from typing import Any

import numpy as np

from ..methods.arrays import Array
from ..methods.legend import Legend
from ..methods.tally import Tally, margin, merge

Row = dict[str, Any]

LISTED_CLASSES = 64  # a longer legend is listed only where it has cells
TOP_PAIRS = 3
_NOTHING = np.zeros(2)


def size(amount: Array) -> float:
    """The area, or without a projection the cells."""
    return float(amount[1] or amount[0])


def total(tally: Tally) -> Array:
    return sum(tally.values(), _NOTHING)


def amounts(amount: Array, whole: Array) -> Row:
    """Hectares are None without a projection."""
    return {
        "cells": int(amount[0]),
        "hectares": float(amount[1]) / 10_000 if whole[1] or not whole[0] else None,
        "percent": 100 * size(amount) / size(whole) if whole[0] else 0.0,
    }


def _label(legend: Legend, code: int) -> str:
    return legend.get(code, ("", ""))[0]


def _codes(tally: Tally, legend: Legend) -> list[int]:
    return sorted({key[0] for key in tally} | set(legend if len(legend) <= LISTED_CLASSES else ()))


def rows(tally: Tally, legend: Legend) -> list[Row]:
    whole = total(tally)
    return [
        {
            "class": code,
            "label": _label(legend, code),
            **amounts(tally.get((code,), _NOTHING), whole),
        }
        for code in _codes(tally, legend)
    ]


def class_areas(tally: Tally, legend: Legend) -> Row:
    whole = total(tally)
    return {
        "classes": rows(tally, legend),
        "changed": amounts(total({key: each for key, each in tally.items() if key[0]}), whole),
        "total": amounts(whole, whole),
    }


def level_rows(tally: Tally, legend: Legend, levels: Legend) -> list[Row]:
    """From a tally of (class, level). Percentages are of the whole map."""
    whole = total(tally)
    return [
        {
            "class": code,
            "label": _label(legend, code),
            "level": level,
            "level_label": _label(levels, level),
            **amounts(tally.get((code, level), _NOTHING), whole),
        }
        for code in _codes(tally, {code: entry for code, entry in legend.items() if code})
        for level in _codes(margin(tally, 1), levels)
    ]


def cover_rows(tally: Tally, legend: Legend, covers: tuple[Legend, Legend]) -> Row:
    """From a tally of (class, earlier cover, later cover): shares of the change, and top pairs."""
    changed = {key: amount for key, amount in tally.items() if key[0]}
    shares = [
        {"date": date, "cover": code, "label": _label(names, code), **amounts(each, total(changed))}
        for place, (date, names) in enumerate(zip(("before", "after"), covers, strict=True), 1)
        for (code,), each in sorted(margin(changed, place).items())
    ]
    transitions = []
    for (code,), whole in sorted(margin(changed, 0).items()):
        pairs = merge((key[1:], amount) for key, amount in changed.items() if key[0] == code)
        ranked = sorted(pairs, key=lambda pair: (-size(pairs[pair]), pair))
        transitions += [
            {
                "class": code,
                "label": _label(legend, code),
                "from": first,
                "from_label": _label(covers[0], first),
                "to": second,
                "to_label": _label(covers[1], second),
                **amounts(pairs[first, second], whole),
            }
            for first, second in ranked[:TOP_PAIRS]
        ]
    return {"covers": shares, "transitions": transitions}
