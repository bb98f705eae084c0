"""r.change.report"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import limits
from ..errors import ChangeError, _, warn
from ..gis import libraster
from ..gis.libraster import Raster
from ..gis.maps import find_raster
from ..methods import tally
from ..methods.arrays import Array, Block
from ..methods.legend import Legend
from ..methods.sensors import ROLES
from ..report import agreement, areas
from ..report.formats import render
from . import checks, pictures, reference
from .classmaps import ClassMap, class_codes, stored_legend
from .context import Run
from .imagery import find_dates
from .roles import stated_roles

UNLABELLED = 255  # as public reference maps mark it
# Each table, and the maps that it crosses with the change map.
_TABLES = {
    "classes": (),
    "levels": ("level",),
    "covers": ("cover_before", "cover_after"),
    "accuracy": ("reference",),
}


def _count(
    classes: ClassMap, others: dict[str, Raster], row_areas: Array, block: Block
) -> dict[str, tally.Tally]:
    layers = {
        option: class_codes(values, str(raster))
        for (option, raster), values in zip(others.items(), block.values, strict=False)
    }
    own, tallies = classes.codes(block), {}
    for table, options in _TABLES.items():
        if set(options) <= set(layers):
            codes, present = zip(own, *(layers[option] for option in options), strict=True)
            tallies[table] = tally.count(codes, np.all(present, axis=0), row_areas[block.rows])
    return tallies


def _tallies(run: Run, classes: ClassMap, others: dict[str, Raster]) -> dict[str, tally.Tally]:
    totals: dict[str, tally.Tally] = {}
    job = partial(_count, classes, others, libraster.row_areas())
    for part in run.scene(classes.source(*others.values())).map(job):
        totals = {table: tally.add(totals.get(table, {}), each) for table, each in part.items()}
        if len(totals["classes"]) > limits.CLASSES:
            raise run.options.invalid(
                "input", _("a map of up to {0} classes").format(limits.CLASSES)
            )
    if not totals["classes"]:
        checks.refuse_empty([classes.raster])
    return totals


def _legend(raster: Raster, counted: tally.Tally, place: int) -> Legend:
    return libraster.read_legend(raster.name, {key[place] for key in counted})[1]


def _accuracy(
    run: Run, pairs: tally.Tally, mapped: tally.Tally, legend: Legend
) -> tuple[tally.Tally, bool]:
    """The pairs that count, and whether to compare only change against no change."""
    words, true = run.options.words("ignore"), {key[1] for key in pairs}
    ignored = {run.options.parse("ignore", word) for word in words if word != "none"}
    is_mask = true == {0, UNLABELLED} and UNLABELLED not in legend
    if not words and UNLABELLED in true and UNLABELLED not in legend and not is_mask:
        ignored = {UNLABELLED}
        warn(_("The reference's 255 is taken as unlabelled. Give ignore=255 or ignore=none."))
    if 0 in true and (0,) not in mapped:
        warn(
            _(
                "The map has no class 0, and its NULL cells are not compared. If they mean "
                "unchanged, make them 0 with r.null."
            )
        )
    pairs = {key: amount for key, amount in pairs.items() if key[1] not in ignored}
    if not pairs:
        raise ChangeError(
            _(
                "The reference has no labelled cell or point on the map's data. Check that it "
                "lies in the region, in this project's coordinates, and has classes filled in."
            )
        )
    binary = is_mask or (true - ignored <= {0, 1} and any(x[0] not in (0, 1) for x in mapped))
    return pairs, {"change": True, "class": False}.get(run.options["compare"], binary)


def _with_imagery(run: Run, classes: ClassMap) -> ClassMap:
    """before= and after= take the place of the imagery that the map's record names."""
    dates = find_dates(run, "before", "after")
    if not dates:
        return classes
    inputs: dict[str, Any] = {date: [band.name for band in bands] for date, bands in dates.items()}
    inputs["roles"] = stated_roles(dates["before"]) or ROLES * (len(dates["before"]) == len(ROLES))
    record = {key: value for key, value in classes.record.items() if key != "normalization"}
    return replace(classes, record={**record, "inputs": inputs})


def _summarise(run: Run, classes: ClassMap) -> tuple[dict[str, Any], Legend]:
    options, points = run.options, reference.find_points(run)
    wanted = [name for names in _TABLES.values() for name in names if options[name]]
    others = {
        name: find_raster(options[name], name)
        for name in wanted
        if name != "reference" or points is None
    }
    checks.check_region([classes.raster, *others.values()])
    totals = _tallies(run, classes, others)
    codes = {key[0] for key in totals["classes"]}
    if classes.record.get("kind") == "change":
        codes |= set(stored_legend(classes.record))
    title, legend = libraster.read_legend(classes.raster.name, codes)
    result: dict[str, Any] = {"map": str(classes.raster), "title": title}
    result |= areas.class_areas(totals["classes"], legend)
    if "levels" in totals:
        levels = _legend(others["level"], totals["levels"], 1)
        result["levels"] = areas.level_rows(totals["levels"], legend, levels)
    if "covers" in totals:
        before, after = (
            _legend(others[name], totals["covers"], place)
            for place, name in enumerate(_TABLES["covers"], 1)
        )
        result |= areas.cover_rows(totals["covers"], legend, (before, after))
    if points is not None:
        totals["accuracy"] = reference.tally_points(run, classes, points)
    if "accuracy" in totals:
        pairs, binary = _accuracy(run, totals["accuracy"], totals["classes"], legend)
        result["accuracy"] = agreement.accuracy(pairs, legend, binary)
        if points is not None:
            result["estimates"] = agreement.estimates(pairs, totals["classes"], legend, binary)
    return result, legend


def run(run: Run) -> str:
    options, form = run.options, run.options["format"]
    if form == "html":
        pictures.require_matplotlib()
    to_file = options["output"] not in ("", "-")
    draft = run.outputs.files.claim(options["output"]) if to_file else None
    sample_drafts = reference.claim_sample(run)
    classes = ClassMap.open(find_raster(options["input"], "input"))
    made = pictures.public_part(classes.record) or None

    result, legend = _summarise(run, classes)
    if sample_drafts:
        result["sample"] = reference.draw_sample(run, classes, sample_drafts)
    result["run"] = made
    if form == "html":
        result["title"] = options["title"] or result["title"]
        text = pictures.render_page(run, result, _with_imagery(run, classes), legend)
    else:
        text = render(run.summary(result), form)
    if draft is None:
        return text
    draft.write_text(text, encoding="utf-8", errors="replace")
    return ""
