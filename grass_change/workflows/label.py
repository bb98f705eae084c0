"""r.change.label"""

from functools import partial
from typing import Any

import grass.script as gs
import numpy as np

from ..errors import ChangeError, _
from ..gis import libraster
from ..gis.libraster import Raster
from ..gis.maps import find_raster
from ..gis.modules import run_module
from ..gis.records import Record, read_record
from ..gis.source import Source
from ..gis.styles import Style
from ..methods import combine, tally
from ..methods.arrays import NO_CLASS, Array, Block
from ..methods.legend import Legend
from ..report import areas
from . import checks
from .classmaps import class_codes, companion, stored_legend
from .context import Run
from .scheming import choose_scheme

MOST_FACTORS = 20  # r.cross takes 30 maps
_NULL = -(2**30)  # in a combination


def _combinations(names: list[str], row_areas: Array, block: Block) -> tally.Tally:
    """r.cross numbers the combinations that occur; this finds what each number stands for."""
    layers = []
    for name, values in zip(names, block.values, strict=True):
        codes, present = class_codes(values, name)
        lowest = codes.min() - 1  # keeps the codes close together, which counts faster
        layers.append((np.where(present, codes, lowest), lowest))
    counted = tally.count([each[0] for each in layers], block.valid, row_areas[block.rows])
    return {
        tuple(_NULL if code == each[1] else code for code, each in zip(key, layers, strict=True)): n
        for key, n in counted.items()
    }


def _recode(tables: Array, block: Block) -> Array:
    return block.finish(tables[:, np.nan_to_num(block.values[0]).astype(np.intp)])


def _check_codes(codes: Array, allowed: set[int], raster: Raster, wanted: str) -> None:
    strange = sorted(set(codes.tolist()) - allowed - {_NULL})
    if strange:
        raise ChangeError(
            _("Raster map <{name}> holds the code {code}, so it is not {wanted}.").format(
                name=raster, code=strange[-1], wanted=wanted
            )
        )


def _classes(run: Run, record: Record) -> tuple[Legend, Array]:
    """The legend, and the class of each direction: as given, as i.cva left them, or desert's."""
    if "class_of_direction" in record and not (run.options["scheme"] or run.options["legend"]):
        return stored_legend(record), np.array(record["class_of_direction"])
    scheme = choose_scheme(
        run.options, record.get("scheme", "desert"), len(record.get("features", "xy"))
    )
    return scheme.legend(), scheme.class_table()


def _find_inputs(run: Run) -> tuple[Raster, list[Raster], Raster | None]:
    options = run.options
    cva = find_raster(options["cva"], "cva")
    factors = [find_raster(name, "maf") for name in options.words("maf")]
    if not 0 < len(factors) <= MOST_FACTORS:
        raise options.invalid("maf", _("1 to {0} maps").format(MOST_FACTORS))
    for raster, option, kind in ((cva, "cva", "change"), *((x, "maf", "factor") for x in factors)):
        record = read_record(raster.name)
        if record.get("kind", kind) != kind or (raster.dtype != "int32" and raster.high % 1 > 0):
            raise ChangeError(
                _(
                    "Raster map <{name}> is not a map of change classes for {option}=. "
                    "Give the _change map of i.{option}."
                ).format(name=raster, option=option)
            )
    direction = companion(cva, read_record(cva.name), "direction")
    if options["direction"]:
        direction = find_raster(options["direction"], "direction")
    if direction is None and options["rule"] != "both":
        raise ChangeError(
            _(
                "rule={rule} labels cells that CVA left unchanged, so it needs their direction. "
                "Give i.cva's _angle_class map as direction=."
            ).format(rule=options["rule"])
        )
    return cva, factors, direction


def _cross(run: Run, inputs: list[Raster]) -> tuple[str, tally.Tally]:
    """r.cross's map, and the tally of (its code, each input's code)."""
    checks.check_region(inputs)
    crossed = run.outputs.scratch_map()
    gs.message(_("Crossing the maps..."))
    run_module("r.cross", input=[raster.name for raster in inputs], output=crossed)
    source = Source((crossed, *(each.name for each in inputs)), libraster.region(), essential=1)
    job = partial(_combinations, [crossed, *map(str, inputs)], libraster.row_areas())
    counted = tally.add(*run.scene(source).map(job))
    return crossed, counted


def run(run: Run) -> dict[str, Any]:
    cva, factors, direction = _find_inputs(run)
    inputs, record = [cva, *factors, *filter(None, [direction])], read_record(cva.name)
    legend, class_of = _classes(run, record)
    run.outputs.protect(raster.name for raster in inputs)
    wanted = {"change": run.options["output"], "cross": run.options["cross"]}
    names = {kind: run.outputs.claim(name) for kind, name in wanted.items() if name}

    crossed, counted = _cross(run, inputs)
    keys = np.array(list(counted)).reshape(-1, len(inputs) + 1).T
    _check_codes(keys[1], set(legend), cva, _("i.cva's _change map for this scheme="))
    for raster, codes in zip(factors, keys[2:], strict=False):
        _check_codes(codes, {0, 1, 2}, raster, _("i.maf's _change map (0, 1 and 2)"))
    if direction:
        _check_codes(keys[-1], set(range(len(class_of))), direction, _("an _angle_class map"))
    # In i.cva's map NULL means unchanged, unless it was made with -z.
    zero_unchanged = record.get("inputs", {}).get("null_unchanged") is False or 0 in keys[1]
    valid = (keys[1 if zero_unchanged else 2 :] != _NULL).all(0)
    if not valid.any():
        checks.refuse_empty(factors)
    keys = np.maximum(keys, 0)
    factor = combine.first_factor(keys[2 : 2 + len(factors)])
    labelled = class_of[keys[-1]] if direction else keys[1]
    codes = {
        "change": combine.fuse(keys[1], factor, labelled, run.options["rule"]),
        "cross": combine.cross_code(keys[1], factor),
    }
    tables = np.full((len(names), keys[0].max() + 1), NO_CLASS, np.int32)
    tables[:, keys[0, valid]] = [codes[kind][valid] for kind in names]
    scene = run.scene(Source((crossed,), libraster.region()))
    for layers in scene.map(partial(_recode, tables)):
        for name, rows in zip(names.values(), layers, strict=True):
            run.outputs.write(name, scene.source.grid, rows)

    amounts = np.array(list(counted.values()))[valid]
    final, combinations = (
        tally.merge(((code,), n) for code, n in zip(each[valid].tolist(), amounts, strict=True))
        for each in codes.values()
    )
    crossing = combine.cross_legend({code: entry for code, entry in legend.items() if code})
    result = {"rule": run.options["rule"], "maps": names, **areas.class_areas(final, legend)}
    result["combinations"] = areas.rows(combinations, crossing)
    styles = {
        "change": Style("Change by CVA and MAF", legend),
        "cross": Style("CVA class and MAF sign", crossing),
    }
    kept = _inherit(run.record(result, legend=legend), record, read_record(factors[0].name))
    for kind, name in names.items():
        run.outputs.finish(name, styles[kind], {**kept, "kind": kind})
    return result


def _inherit(own: Record, cva: Record, maf: Record) -> Record:
    """Carry over from the two steps before what the report needs."""
    from_cva = ("scheme", "features", "threshold", "class_thresholds", "plots")
    return {
        **{key: cva[key] for key in from_cva if key in cva},
        **{key: maf[key] for key in ("rho", "autocorrelation", "sigma", "inputs") if key in maf},
        **own,
        "earlier_commands": [each["command"] for each in (cva, maf) if each],
        "warnings": [text for each in (cva, maf, own) for text in each.get("warnings", [])],
    }
