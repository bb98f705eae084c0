"""grass-change: from two files to a folder of results, through a throw-away project."""

import contextlib
import importlib.util
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import ChangeError, _, warn
from ..files.products import is_product, open_product
from ..files.staging import StagedFiles
from ..gis import external
from ..gis.grid import Grid
from ..gis.modules import run_module
from ..gis.session import Session
from ..report.formats import to_csv, to_json, to_plain
from .guard import hold_signals
from .imagefiles import link_file
from .options import Options
from .scripts import run_script

_IMPORT_OPTIONS = ("mask", "haze")
_REPORT_OPTIONS = (
    "reference",
    "points",
    "compare",
    "ignore",
    "cover_before",
    "cover_after",
    "title",
)
_SHARED_OPTIONS = ("nprocs", "memory")
_IMAGE_OPTIONS = ("training", "sar_before", "sar_after", "reference", "cover_before", "cover_after")
_FILE_OPTIONS = (*_IMAGE_OPTIONS, "coefficients", "legend", "points")
_OWN_OPTIONS = ("before", "after", "output", "format", "report")
_MAP_OPTIONS = ("magnitude", "confidence", "direction", "angle", "level", "cross")


@dataclass(frozen=True)
class _Input:
    """An image file, or an unpacked product with one of its bands as `image`."""

    given: Path
    image: Path
    product: Path | None


def _locate(path: Path, scratch: Path, files: StagedFiles) -> _Input:
    if not path.exists():
        raise ChangeError(_("'{path}' does not exist. Check the path.").format(path=path))
    files.protect(path)
    if not is_product(path):
        return _Input(path, path, None)
    download = open_product(path, scratch)
    return _Input(path, download.bands[0], download.metadata)


def _enter_overlap(session: Session, dates: list[_Input], scratch: Path) -> Grid:
    infos = [external.describe(date.image) for date in dates]
    placed = [(bool(external.crs(info)), "geoTransform" in info) for info in infos]
    if placed[0] != placed[1] or (not placed[0][1] and infos[0]["size"] != infos[1]["size"]):
        raise ChangeError(
            _(
                "'{0}' and '{1}' cannot be laid over each other. Give two georeferenced "
                "images, or two of one size that both lack georeferencing."
            ).format(*(date.given for date in dates))
        )
    session.open_project(scratch, dates[0].image if placed[0][0] else None)
    first, second = (external.open_image(date.image, scratch).grid for date in dates)
    grid = first.clipped(second)
    if grid is None:
        raise ChangeError(
            _("'{0}' and '{1}' do not overlap. Give two images of one place.").format(
                *(date.given for date in dates)
            )
        )
    bounds = {"n": grid.north, "s": grid.south, "e": grid.east, "w": grid.west}
    run_module("g.region", rows=grid.rows, cols=grid.cols, **bounds)
    return grid


def _some(options: dict[str, str], *names: str) -> dict[str, str]:
    return {name: value for name, value in options.items() if name in names}


def _bring_in(dates: list[_Input], options: dict[str, str], grid: Grid, scratch: Path) -> None:
    """Turn the inputs, and the options that name images, into maps, and note them in `options`."""
    for name in _some(options, *_IMAGE_OPTIONS):
        options[name] = link_file(Path(options[name]), name, grid, Options({}, {}), scratch)
    if _some(options, *_IMPORT_OPTIONS) and not any(date.product for date in dates):
        raise ChangeError(_("mask= and haze= are for Landsat products. Leave them out."))
    prefix = "sar_" if options.get("scheme") == "sar_only" else ""
    for name, date in zip(("before", "after"), dates, strict=True):
        if date.product:
            given = _some(options, *_IMPORT_OPTIONS, *_SHARED_OPTIONS)
            given.update(input=str(date.product), output=name, format="json")
            run_script("i.change.import", given, "-r")
            options[name] = name
        else:
            options[prefix + name] = link_file(
                date.image, name, grid, Options(options, {}), scratch
            )


def _export(name: str, draft: Path) -> None:
    info = dict(line.split("=") for line in run_module("r.info", flags="gr", map=name).split())
    if info["datatype"] != "CELL":
        kind: dict[str, Any] = {"type": "Float32", "flags": "cf"}
    elif info["max"] == "NULL" or int(info["max"]) < 255:
        kind = {"type": "Byte", "nodata": 255, "flags": "t"}
    else:
        kind = {"type": "UInt16", "nodata": 65535, "flags": "t"}
    run_module(
        "r.out.gdal", input=name, output=draft, format="GTiff", createopt="COMPRESS=DEFLATE", **kind
    )
    external.check_whole(draft)


def _claim_results(folder: Path, options: dict[str, str], files: StagedFiles) -> dict[str, Path]:
    for name in _some(options, *_OWN_OPTIONS):
        raise ChangeError(_("grass-change sets {0}= itself. Leave it out.").format(name))
    if "fill" in options:
        raise ChangeError(_("fill= belongs to one date. Use it with i.change.import, in GRASS."))
    for name in _some(options, *_MAP_OPTIONS):
        options[name] = options[name].removesuffix(".tif")
    names = ["change.tif", "areas.csv", "summary.json"]
    names += [f"{Path(name).name}.tif" for name in _some(options, *_MAP_OPTIONS).values()]
    if importlib.util.find_spec("matplotlib"):
        names.append("report.html")
    else:
        warn(_("report.html needs Matplotlib. To get it, run: pip install matplotlib"))
    drafts = {name: files.claim(folder / name) for name in names}
    if "save" in options:
        options["save"] = str(files.claim(options["save"]))
    for path in _some(options, *_FILE_OPTIONS).values():
        files.protect(path)
    return drafts


def _detect_and_report(options: dict[str, str], page: Path | None) -> dict[str, Any]:
    flags = ["-r"] * (options.pop("rescale", "no") == "yes")
    elsewhere = (*_IMPORT_OPTIONS, *_REPORT_OPTIONS)
    own = {name: value for name, value in options.items() if name not in elsewhere}
    summary: dict[str, Any] = run_script(
        "i.change.detect", {**own, "output": "change", "format": "json"}, *flags
    )
    asked = {"input": "change", **_some(options, *_REPORT_OPTIONS, *_SHARED_OPTIONS)}
    if set(options) & (set(_REPORT_OPTIONS) - {"title"}):
        more = run_script("r.change.report", {**asked, "format": "json"})
        summary["warnings"] += more["warnings"]
        summary |= _some(more, "accuracy", "estimates", "covers", "transitions")
    if page:
        run_script("r.change.report", {**asked, "format": "html", "output": page})
    return summary


def _work(
    arguments: Namespace, session: Session, scratch: Path, files: StagedFiles
) -> tuple[dict[str, Any], dict[str, Path]]:
    options = arguments.options
    drafts = _claim_results(arguments.output, options, files)
    dates = [_locate(path, scratch, files) for path in (arguments.before, arguments.after)]
    _bring_in(dates, options, _enter_overlap(session, dates, scratch), scratch)
    summary = _detect_and_report(options, drafts.get("report.html"))
    for maps in summary["maps"].values():
        for name in [maps] if isinstance(maps, str) else maps:
            file = f"{name}.tif"
            _export(name, drafts.get(file) or files.claim(arguments.output / file))
    return summary, drafts


def launch(arguments: Namespace, session: Session, scratch: Path, warnings: list[str]) -> str:
    """Write the results, and give the text that sums them up."""
    folder, files = arguments.output, StagedFiles(arguments.overwrite)
    new_folder = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        summary, drafts = _work(arguments, session, scratch, files)
        summary["warnings"] += warnings
        table = {"classes": summary["classes"]}
        drafts["areas.csv"].write_text(to_csv(table), encoding="utf-8")
        drafts["summary.json"].write_text(to_json(summary), encoding="utf-8")
        hold_signals()
        files.verify()
        files.commit()
    finally:
        hold_signals()
        files.discard()
        if new_folder:
            with contextlib.suppress(OSError):
                folder.rmdir()  # only if nothing came of the run
    written = _("Results are in {0}: {1}").format(folder, ", ".join(drafts))
    return f"{to_plain(table | _some(summary, 'accuracy'))}\n{written}"
