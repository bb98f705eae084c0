"""The last pass of i.cva and i.change.detect: a detector's layers become maps and tables."""

import pickle
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import _
from ..gis import libraster
from ..gis.scene import Scene
from ..gis.styles import ANGLES, DIVERGING, RISING, Style, ramp
from ..methods import cva, tally
from ..methods.arrays import NO_CLASS, Array, Block
from ..methods.combine import cross_legend
from ..methods.detector import Analysis, Detector
from ..methods.legend import LEVELS
from ..methods.schemes import Scheme
from ..report import areas, plots
from .context import Run

PLOTTED_CELLS = 100_000
Key = tuple[str, int | None]  # a layer of Analysis, and its index if it is a stack


def _style(layer: str, index: int | None, scheme: Scheme, roles: tuple[str, ...]) -> Style:
    if layer == "after" and index is not None:
        return Style(f"Later {roles[index]} band, on the earlier date's scale", role=roles[index])
    feature = scheme.features[index or 0]
    return {
        "change": Style(f"Change ({scheme.name})", scheme.legend()),
        "direction": Style(f"Direction of change ({scheme.name})", scheme.direction_legend()),
        "cross": Style("CVA class and MAF sign", cross_legend(scheme.classes)),
        "level": Style("Level of change", LEVELS),
        "angle": Style("Angle of the change vector, in degrees", stops=ANGLES),
        "magnitude": Style("Magnitude of change", palette=RISING),
        "confidence": Style(
            "Confidence of change, 0.5 at the threshold", stops=ramp(DIVERGING, 0, 1)
        ),
        "cosines": Style(f"Direction cosine of {feature}", stops=ramp(DIVERGING, -1, 1)),
        "features_before": Style(f"Earlier {feature}"),
        "features_after": Style(f"Later {feature}"),
        "delta": Style(f"Change of {feature}", palette=DIVERGING),
    }[layer]


@dataclass(frozen=True)
class _Painted:
    layers: dict[Key, Array]
    tallies: dict[str, tally.Tally]
    plotted: Array  # magnitude, angle and class of some cells


def _paint(
    detector: Detector, keys: list[Key], row_areas: Array, step: int, block: Block
) -> _Painted:
    analysis = Analysis(detector, block)
    layers = {}
    for name, index in keys:
        layer = getattr(analysis, name)
        layers[name, index] = block.finish(layer if index is None else layer[index])
    valid, own = block.valid[block.core], block.core
    row_areas = row_areas[block.rows]
    counted = {"classes": ["change"]} if ("change", None) in keys else {}
    if detector.factor_test:
        counted["combinations"] = ["cross"]
    if detector.levels:
        counted["levels"] = ["unthresholded", "level"]
    tallies = {
        table: tally.count([getattr(analysis, name)[own] for name in names], valid, row_areas)
        for table, names in counted.items()
    }
    plotted = np.empty((3, 0))
    if "classes" in tallies:
        some = np.arange(block.row % step, valid.size, step)
        rows, columns = np.unravel_index(some[valid.ravel()[some]], valid.shape)
        magnitude, delta, change = (
            layer[..., own, :][..., rows, columns]
            for layer in (analysis.magnitude, analysis.delta, analysis.change)
        )
        plotted = np.stack([magnitude, cva.angle(delta), change])
    return _Painted(layers, tallies, plotted)


class Painting:
    """The maps that a run will write. Adding one claims its name."""

    def __init__(self, run: Run, scheme: Scheme, roles: tuple[str, ...] = ()) -> None:
        self._run = run
        self._scheme = scheme
        self._roles = roles
        self._names: dict[Key, str] = {}
        self.plots: dict[str, Any] = {}

    def add(self, name: str, layer: str, index: int | None = None) -> str:
        self._names[layer, index] = self._run.outputs.claim(name)
        return self._names[layer, index]

    def _sieved(self, blocks: Iterator[_Painted], row_areas: Array) -> Iterator[_Painted]:
        """Hold the change map back until its small patches are known, then give it alone."""
        from ..methods.patches import Sieve  # SciPy is slow to import

        sieve, count, top = Sieve(self._run.options.integer("min_size", 1)), 0, 0
        with tempfile.TemporaryFile(dir=self._run.outputs.folder()) as spool:
            for painted in blocks:
                change = painted.layers.pop(("change", None))
                del painted.tallies["classes"]
                sieve.add(change > 0)
                pickle.dump(change, spool)
                count += 1
                yield painted
            spool.seek(0)
            for index in range(count):
                change = pickle.load(spool)
                change[sieve.small(index, change > 0)] = 0
                counted = tally.count([change], change >= 0, row_areas[top : top + len(change)])
                top += len(change)
                yield _Painted({("change", None): change}, {"classes": counted}, np.empty((3, 0)))

    def write(
        self, scene: Scene, detector: Detector, null_unchanged: bool = False
    ) -> dict[str, Any]:
        """Write every map, and give their names and the tables of areas."""
        gs.message(_("Writing the maps..."))
        grid, row_areas = scene.source.grid, libraster.row_areas()
        job = partial(
            _paint, detector, list(self._names), row_areas, grid.cells // PLOTTED_CELLS | 1
        )
        blocks = scene.map(job, detector.reach)
        if self._run.options.integer("min_size", 1, least=0) > 1:
            blocks = self._sieved(blocks, row_areas)
        totals: dict[str, tally.Tally] = {}
        plotted = []
        for painted in blocks:
            for key, rows in painted.layers.items():
                if null_unchanged and key[0] == "change":
                    rows = np.where(rows == 0, NO_CLASS, rows)
                self._run.outputs.write(self._names[key], grid, rows)
            for table, counted in painted.tallies.items():
                totals[table] = tally.add(totals.get(table, {}), counted)
            plotted.append(painted.plotted)
        self.plots = plots.summarise(np.hstack(plotted), detector)
        return self._tables(totals)

    def _tables(self, totals: dict[str, tally.Tally]) -> dict[str, Any]:
        maps: dict[str, Any] = {}
        for (layer, index), name in self._names.items():
            kind = "normalized" if layer == "after" else layer
            maps[kind] = name if index is None else [*maps.get(kind, []), name]
        result: dict[str, Any] = {"maps": maps}
        legend = self._scheme.legend()
        if "classes" in totals:
            result |= areas.class_areas(totals["classes"], legend)
        if "combinations" in totals:
            crossed = cross_legend(self._scheme.classes)
            result["combinations"] = areas.rows(totals["combinations"], crossed)
        if "levels" in totals:
            result["levels"] = areas.level_rows(totals["levels"], legend, LEVELS)
        return result

    def finish(self, result: dict[str, Any], inputs: dict[str, Any]) -> None:
        record = self._run.record(
            result,
            inputs=inputs,
            plots=self.plots,
            legend=self._scheme.legend(),
            class_of_direction=self._scheme.class_table().tolist(),
        )
        for (layer, index), name in self._names.items():
            style = _style(layer, index, self._scheme, self._roles)
            self._run.outputs.finish(name, style, {**record, "kind": layer})
