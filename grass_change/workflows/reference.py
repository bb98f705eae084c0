"""Points for r.change.report: drawing a sample, and reading the checked ones."""

from functools import partial
from pathlib import Path

import numpy as np

from .. import limits
from ..errors import ChangeError, _, warn
from ..files.points import Point, read_points, to_point, write_sample
from ..files.text import Row
from ..gis import libraster
from ..gis.maps import read_vector_points, vector_columns
from ..methods import tally
from ..methods.arrays import Array, Block
from .classmaps import ClassMap
from .context import Run

_SAMPLE_COLUMNS = "x double precision,y double precision,mapped integer,reference integer"


def _column(run: Run, vector: str) -> str:
    columns, given = vector_columns(vector), run.options["column"]
    others = [name for name in columns if name.lower() not in ("cat", "x", "y", "mapped")]
    likely = [name for name in columns if name.lower() in ("reference", "class")] or others
    if given in columns or (not given and len(likely) == 1):
        return given or likely[0]
    raise ChangeError(
        _("Say with column= which column of <{name}> holds the true class: {columns}.").format(
            name=vector, columns=", ".join(columns)
        )
    )


def find_points(run: Run) -> list[Point] | None:
    """From points=, or from a vector map in vector= or reference=; None without any."""
    options = run.options
    if options["points"]:
        return read_points(options["points"])
    name = options["vector"] or options["reference"]
    if not name or (
        options["reference"] and libraster.find("cell", name) and not options["column"]
    ):
        return None
    vector = libraster.find("vector", name)
    if vector is None:
        raise ChangeError(
            _("No raster or vector map <{name}> was found. Check its name with g.list.").format(
                name=name
            )
        )
    rows = enumerate(read_vector_points(vector, _column(run, vector)), 1)
    return [to_point(Row(vector, number, cells)) for number, cells in rows]


def _look_up(classes: ClassMap, points: Array, block: Block) -> tally.Tally:
    rows, columns, true = points[:, (points[0] >= block.row) & (points[0] < block.rows.stop)]
    codes, present = (layer[rows - block.row, columns][None] for layer in classes.codes(block))
    return tally.count([codes, true[None]], present, np.zeros(1))


def tally_points(run: Run, classes: ClassMap, points: list[Point]) -> tally.Tally:
    """The count of each (mapped, true) pair of classes."""
    scene = run.scene(classes.source())
    places = ((scene.source.grid.place(each.east, each.north), each.code) for each in points)
    usable = [(*place, code) for place, code in places if place and code is not None]
    table = np.array(usable, np.int64).reshape(-1, 3).T
    counted = tally.add(*scene.map(partial(_look_up, classes, table)))
    left_out = len(points) - int(sum(each[0] for each in counted.values()))
    if left_out:
        warn(
            _(
                "{count} of the {total} points are left out: they have no true class, or lie "
                "outside the region or on no data."
            ).format(count=left_out, total=len(points))
        )
    return counted


def _smallest(draws: Array, count: int) -> Array:
    """Of (class, lot, row, column), the `count` smallest lots in each class."""
    kept = [np.empty((4, 0))]
    for code in np.unique(draws[0]):
        own = draws[:, draws[0] == code]
        if own.shape[1] > count:
            own = own[:, np.argpartition(own[1], count)[:count]]
        kept.append(own)
    return np.hstack(kept)


def _draw(classes: ClassMap, count: int, seed: int, block: Block) -> Array:
    codes, present = classes.codes(block)
    rows, columns = np.nonzero(present)
    lots = np.random.default_rng([seed, block.row]).random(len(rows))
    return _smallest(np.stack([codes[present], lots, rows + block.row, columns]), count)


def claim_sample(run: Run) -> list[Path]:
    options, drafts = run.options, []
    if options["sample_file"]:
        drafts.append(run.outputs.files.claim(options["sample_file"]))
    if options["sample_vector"]:
        drafts.append(run.outputs.claim_points(options["sample_vector"], _SAMPLE_COLUMNS))
    if options.integer("sample", 2, least=2) > limits.SAMPLE_POINTS:
        raise options.invalid("sample", _("at most {0} points").format(limits.SAMPLE_POINTS))
    return drafts


def draw_sample(run: Run, classes: ClassMap, drafts: list[Path]) -> dict[str, int]:
    """Every cell draws a lot, and the smallest lots of each class are its sample."""
    count, seed = run.options.integer("sample", 2), run.options.integer("seed", 1, least=0)
    scene, draws = run.scene(classes.source()), np.empty((4, 0))
    for part in scene.map(partial(_draw, classes, count, seed)):
        draws = _smallest(np.hstack([draws, part]), count)
    ordered = draws[:, np.lexsort(draws[1::-1])].astype(np.int64).T.tolist()
    points = [Point(*scene.source.grid.centre(row, col), code) for code, _lot, row, col in ordered]
    for draft in drafts:
        write_sample(draft, points)
    return {"points": len(points), "seed": seed}
