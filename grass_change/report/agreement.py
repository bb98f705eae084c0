"""A tally of (mapped, true) classes as accuracy and area estimates, in the JSON's form."""

import numpy as np

from ..errors import _, warn
from ..methods.accuracy import Z_95, assess, estimate_shares
from ..methods.arrays import Array
from ..methods.legend import Legend
from ..methods.tally import Tally
from .areas import Row, size, total

_BINARY = {0: ("no change", ""), 1: ("change", "")}


def _matrix(pairs: list[tuple[int, int, float]], rows: list[int], columns: list[int]) -> Array:
    matrix = np.zeros((len(rows), len(columns)), np.int64)
    for mapped, true, count in pairs:
        matrix[rows.index(mapped), columns.index(true)] += int(count)
    return matrix


def _code(code: int, binary: bool) -> int:
    return int(code != 0) if binary else code


def accuracy(tally: Tally, legend: Legend, binary: bool) -> Row:
    """`binary` compares change against no change. Shares run from 0 to 1."""
    pairs = [(_code(a, binary), _code(b, binary), each[0]) for (a, b), each in tally.items()]
    codes = [0, 1] if binary else sorted({code for pair in pairs for code in pair[:2]})
    matrix, names = _matrix(pairs, codes, codes), _BINARY if binary else legend
    found = assess(matrix)
    return {
        "compare": "change" if binary else "class",
        "cells": int(matrix.sum()),
        "overall": found.overall,
        "kappa": found.kappa,
        "matrix": matrix.tolist(),
        "classes": [
            {
                "class": code,
                "label": names.get(code, ("", ""))[0],
                "users": found.users[index],
                "producers": found.producers[index],
                "commission": 1 - found.users[index],
                "omission": 1 - found.producers[index],
                "f1": found.f1[index],
            }
            for index, code in enumerate(codes)
        ],
    }


def estimates(points: Tally, mapped: Tally, legend: Legend, binary: bool) -> list[Row]:
    """True areas with 95% intervals, from points drawn at random within each mapped class."""
    strata = sorted(key[0] for key in mapped)
    pairs = [(a, _code(b, binary), each[0]) for (a, b), each in points.items()]
    codes = [0, 1] if binary else sorted({*strata, *(pair[1] for pair in pairs)})
    matrix = _matrix(pairs, strata, codes)
    thin = [str(code) for code, row in zip(strata, matrix, strict=True) if row.sum() < 2]
    if thin:
        warn(
            _(
                "Areas are not estimated: classes {codes} have fewer than two checked points. "
                "Draw points in every class with sample=."
            ).format(codes=", ".join(thin))
        )
        return []
    shares, errors = estimate_shares(matrix, np.array([size(mapped[code,]) for code in strata]))
    hectares = total(mapped)[1] / 10_000 or np.nan
    return [
        {
            "class": code,
            "label": (_BINARY if binary else legend).get(code, ("", ""))[0],
            "hectares": share * hectares,
            "hectares_ci95": Z_95 * error * hectares,
            "percent": 100 * share,
            "percent_ci95": 100 * Z_95 * error,
        }
        for code, share, error in zip(codes, shares, errors, strict=True)
    ]
