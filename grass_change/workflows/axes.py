"""The tasseled cap that a run uses: published, from a file, from training areas or derived."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import ChangeError, _
from ..files.coefficients import read_coefficients, write_coefficients
from ..files.text import plain_word
from ..gis import libraster
from ..gis.maps import find_raster
from ..gis.records import read_record
from ..methods import endmembers
from ..methods.arrays import Array, Block
from ..methods.endmembers import BRIGHT_SOIL, DARK_SOIL, SOIL, VEGETATION, WATER, EndMember
from ..methods.moments import Moments
from ..methods.normalise import Normalisation
from ..methods.published import find_published
from ..methods.tasscap import Coefficients, check_level, guess_level
from .classmaps import class_codes
from .context import Run
from .imagery import Imagery

_BY_CODE = {1: DARK_SOIL, 2: BRIGHT_SOIL, 3: VEGETATION, 4: WATER}
# The first of these words in a label decides.
_BY_WORD = {
    "water": WATER,
    "wet": WATER,
    "veg": VEGETATION,
    "dark": DARK_SOIL,
    "bright": BRIGHT_SOIL,
    "soil": SOIL,
}


def _class_moments(name: str, dates: list[slice], block: Block) -> dict[int, list[Moments]]:
    codes, marked = class_codes(block.values[-1], name)
    marked &= block.valid
    return {
        code: [Moments.of(block.values[date][:, marked & (codes == code)]) for date in dates]
        for code in np.unique(codes[marked]).tolist()
    }


def _end_member_names(training: str, codes: list[int]) -> dict[int, str]:
    """By the map's labels if any names an end-member, else by the codes 1 to 4."""
    named = {}
    for code, (label, _colour) in libraster.read_legend(training, codes)[1].items():
        words = [name for word, name in _BY_WORD.items() if word in plain_word(label)]
        if words:
            named[code] = words[0]
    named = named or {code: _BY_CODE[code] for code in codes if code in _BY_CODE}
    if not named:
        raise ChangeError(
            _(
                "Raster map <{name}> marks no training cells in the region. Use the codes "
                "1 dark soil, 2 bright soil, 3 vegetation and 4 water, or those labels."
            ).format(name=training)
        )
    return named


class Axes:
    """Reads and claims its files at once; `fit` then needs the imagery."""

    def __init__(self, run: Run) -> None:
        options = run.options
        self._run = run
        self._training = options["training"] and find_raster(options["training"], "training").name
        self._draft = run.outputs.files.claim(options["save"]) if options["save"] else None
        self._members: dict[str, EndMember] = {}
        self.coefficients: Coefficients | None = None
        if options["sensor"]:
            self.coefficients = find_published(options["sensor"])
        elif options["coefficients"]:
            self.coefficients = read_coefficients(options["coefficients"])

    @property
    def expected_bands(self) -> tuple[str, ...]:
        return self.coefficients.bands if self.coefficients else ()

    def _trained(
        self, imagery: Imagery, options: Sequence[str], normalisation: Normalisation | None
    ) -> dict[str, EndMember]:
        source = imagery.scene.source
        source = replace(source, names=(*source.names, self._training), essential=len(source.names))
        job = partial(_class_moments, self._training, [imagery.place(each) for each in options])
        found = [item for part in self._run.scene(source).map(job) for item in part.items()]
        names = _end_member_names(self._training, sorted({code for code, _dates in found}))
        classes: dict[str, Moments] = {}
        for code, dates in found:
            if normalisation:
                gain, later = normalisation.gain, dates[1]
                scatter = later.scatter * np.outer(gain, gain)
                dates[1] = Moments(later.count, normalisation.apply(later.mean), scatter)
            for moments in dates if code in names else []:
                name = names[code]
                classes[name] = classes[name] + moments if name in classes else moments
        return endmembers.from_training(classes)

    def fit(
        self,
        imagery: Imagery,
        options: Sequence[str],
        roles: Sequence[str],
        normalisation: Normalisation | None = None,
        needed: int = 3,
    ) -> Coefficients:
        """The set for the dates of these options, of which `needed` components are used."""
        dates: list[Array] = [imagery.sample(option) for option in options]
        if normalisation:
            dates[1] = normalisation.apply(dates[1])
        level = read_record(imagery.dates[options[0]][0].name).get("level") or guess_level(dates[0])
        if self.coefficients:
            self.coefficients = self.coefficients.for_bands(roles)
            check_level(self.coefficients, level)
        else:
            if self._training:
                self._members = self._trained(imagery, options, normalisation)
            can_pick = {"red", "nir"} <= set(roles) or not {DARK_SOIL, BRIGHT_SOIL} <= set(
                self._members
            )
            if can_pick:
                picked = endmembers.pool([endmembers.pick(cells, roles) for cells in dates])
                self._members = picked | self._members
            self.coefficients = endmembers.derive(self._members, roles, level, needed)
            used = (f"{name} ({m.cells} cells, {m.source})" for name, m in self._members.items())
            gs.message(_("End-members: {0}.").format(", ".join(used)))
        if self._draft:
            write_coefficients(self._draft, self.coefficients)
        return self.coefficients

    def describe(self) -> dict[str, Any]:
        assert self.coefficients
        rows = zip(self.coefficients.components, self.coefficients.weights.tolist(), strict=True)
        return {
            "set": self.coefficients.name,
            "bands": list(self.coefficients.bands),
            "coefficients": dict(rows),
            "offsets": self.coefficients.offsets.tolist(),
            "end_members": {
                name: {
                    "spectrum": each.spectrum.tolist(),
                    "cells": each.cells,
                    "source": each.source,
                }
                for name, each in self._members.items()
            },
        }
