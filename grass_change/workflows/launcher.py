"""grass-change: the command line. launch.py does the work, once GRASS is loaded."""

import argparse
import os
import re
import shlex
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..errors import _
from ..gis.session import Session
from ..gis.settings import SETTINGS
from .guard import guarded, hold_signals

_EPILOG = """\
Options go to the module that has them:
  i.change.detect   method=combined  scheme=forest  sensitivity=1.5  min_size=9  nodata=0
                    bands=green,red,nir  nprocs=2  and all its others; -r as rescale=yes
  i.change.import   mask=cloud,shadow  haze=dark_object
  r.change.report   reference=truth.tif  points=checked.csv  title="Lake Urmia"
An option that reads a map takes a GeoTIFF (training=, sar_before=, reference=).
One that makes a map takes a name: confidence=sure writes DIR/sure.tif.
For SAR alone, give the SAR images as BEFORE and AFTER, with scheme=sar_only.

Writes change.tif, areas.csv, summary.json and report.html, for the overlap of
the two inputs, on the grid of BEFORE.
"""


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="grass-change",
        description=_("Map what changed between two satellite images."),
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    kinds = _("a multi-band GeoTIFF, or a Landsat product (folder, MTL file, .tar or .tar.gz)")
    parser.add_argument("before", metavar="BEFORE", type=Path, help=kinds)
    parser.add_argument("after", metavar="AFTER", type=Path, help=_("the same, of a later date"))
    parser.add_argument("options", metavar="option=value", nargs="*", default=[])
    parser.add_argument("-o", "--output", metavar="DIR", type=Path, required=True)
    parser.add_argument("--overwrite", action="store_true", help=_("replace earlier results"))
    parser.add_argument("--quiet", action="store_true", help=_("print only warnings and errors"))
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    arguments = parser.parse_intermixed_args(argv)
    options: dict[str, str] = {}
    for word in arguments.options:
        found = re.fullmatch(r"([a-z_0-9]+)=(.*)", word, re.DOTALL)
        if not found or found[1] in options:
            parser.error(_("'{0}' is not option=value, or is given twice").format(word))
        options[found[1]] = found[2]
    arguments.options = options
    return arguments


def _warn(message: str) -> None:
    print(f"WARNING: {message}", file=sys.stderr)


def _fatal(message: str) -> NoReturn:
    sys.exit(f"ERROR: {message}" if message else 1)


def main() -> None:
    arguments = _parse(sys.argv[1:])
    os.environ.update(SETTINGS, I_CHANGE_COMMAND=shlex.join(["grass-change", *sys.argv[1:]]))
    if arguments.quiet:
        os.environ["GRASS_VERBOSE"] = "0"
    with (
        guarded(_warn, _fatal) as warnings,
        tempfile.TemporaryDirectory(prefix="i.change.") as temp,
    ):
        try:
            session = Session()
            from .launch import launch

            summary = launch(arguments, session, Path(temp), warnings)
        finally:
            hold_signals()
        if not arguments.quiet:
            print(summary)
