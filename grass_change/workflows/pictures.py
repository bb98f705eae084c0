"""Reading the maps at the size of a page, for the HTML report."""

import importlib.util
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import ChangeError, _, warn
from ..gis import libraster
from ..gis.maps import element_path
from ..gis.records import Record, read_record
from ..gis.source import Source
from ..methods.arrays import Array, Block
from ..methods.legend import Legend
from ..methods.normalise import Normalisation
from .classmaps import ClassMap, stored_legend
from .context import Run

LONGEST_SIDE = 1100  # pixels; keeps a full scene's report under 5 MB
COPY_SECONDS = 2  # the files of a copied mapset differ in age by chance
_COMPOSITES = (("red", "green", "blue"), ("nir", "red", "green"))
_PRIVATE = {"inputs", "plots", "legend", "class_of_direction", "module", "run", "kind"}


def require_matplotlib() -> None:
    if not importlib.util.find_spec("matplotlib"):
        raise ChangeError(_("The HTML report needs Matplotlib. Run: pip install matplotlib"))


def public_part(record: Record) -> Record:
    return {key: value for key, value in record.items() if key not in _PRIVATE}


def _values(block: Block) -> Array:
    return block.finish(block.values)


def _read(run: Run, source: Source, job: Any = _values) -> Array:
    scene = run.scene(replace(source, grid=source.grid.coarsened(LONGEST_SIDE)))
    return np.concatenate(list(scene.map(job, spans=scene.blocks)), axis=-2)


def _shown_bands(count: int, roles: list[str]) -> list[int]:
    for composite in _COMPOSITES:
        if set(composite) <= set(roles):
            return [roles.index(role) for role in composite]
    return [2, 1, 0] if count >= 3 else [0]


def _check_unchanged(name: str, inputs: list[str]) -> None:
    made, *times = (element_path("cellhd", each).stat().st_mtime for each in (name, *inputs))
    if max(times) > made + COPY_SECONDS:
        warn(_("The imagery shown is newer than the map, so it may not be what the map is of."))


def _dates(run: Run, classes: ClassMap) -> tuple[tuple[Array, Array] | None, tuple[str, str]]:
    record = classes.record
    inputs, captions = record.get("inputs", {}), ["before", "after"]
    dates = [inputs.get(date) or inputs.get(f"sar_{date}") or [] for date in captions]
    if not all(dates) or not all(libraster.find("cell", name) for each in dates for name in each):
        warn(_("The report shows no imagery. To add it, give before= and after=."))
        return None, (captions[0], captions[1])
    if not run.options["before"]:
        _check_unchanged(classes.raster.name, dates[0] + dates[1])
    shown = _shown_bands(min(map(len, dates)), list(inputs.get("roles", [])))
    pictures = []
    for index, names in enumerate(dates):
        source = Source(tuple(names[band] for band in shown), libraster.region(), "float32")
        pictures.append(_read(run, source))
        captions[index] = read_record(names[0]).get("date", captions[index])
    if line := record.get("normalization"):
        gain, offset = (np.array(line[key])[shown] for key in ("gain", "offset"))
        pictures[1] = Normalisation(gain, offset).apply(pictures[1])
    return (pictures[0], pictures[1]), (captions[0], captions[1])


def _extent() -> tuple[float, float, str]:
    """The region's width and height on the ground, at its middle."""
    grid, areas = libraster.region(), libraster.row_areas()
    if not areas.any():
        return grid.cols, grid.cols * (grid.north - grid.south) / (grid.east - grid.west), "cells"
    shape = grid.ew_res / grid.ns_res
    if libraster.projection() == "latlon":
        shape *= math.cos(math.radians((grid.north + grid.south) / 2))
    width = math.sqrt(areas[grid.rows // 2] * shape)
    return width * grid.cols, width / shape * grid.rows, "m"


def render_page(run: Run, result: dict[str, Any], classes: ClassMap, legend: Legend) -> str:
    from ..report.page import View, to_html  # Matplotlib is slow to import

    gs.message(_("Drawing the report..."))
    codes = _read(run, classes.source(), classes.picture)
    dates, captions = _dates(run, classes)
    if dates and np.isfinite(codes).any():
        for date in dates:  # undeclared fill must not set the stretch
            date[:, np.isnan(codes)] = np.nan
    view = View(codes, legend, *_extent(), dates, captions)
    return to_html(run.summary(result), classes.record.get("plots", {}), view)


def claim_report(run: Run, option: str) -> Path | None:
    if not run.options[option]:
        return None
    require_matplotlib()
    return run.outputs.files.claim(run.options[option])


def write_own_report(run: Run, draft: Path, name: str) -> None:
    """The report of a map that this run has finished but not yet committed."""
    classes = ClassMap.open(libraster.describe(run.outputs.staged(name)))
    made = public_part(classes.record)
    title = libraster.read_legend(classes.raster.name, [])[0]
    result = {**made, "map": name, "title": title, "run": made}
    page = render_page(run, result, classes, stored_legend(classes.record))
    draft.write_text(page, encoding="utf-8", errors="replace")
