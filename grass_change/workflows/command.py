"""The way in from a module's script. It loads nothing heavy before it is guarded."""

import importlib
import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping

import grass.script as gs

from ..errors import ChangeError, _
from ..gis.settings import SETTINGS
from .guard import guarded, hold_signals
from .options import Options


def _ensure_numpy() -> None:
    """An add-on starts under the first python3 on PATH, which need not be GRASS's."""
    if importlib.util.find_spec("numpy"):
        return
    for name in (os.environ.get("GRASS_PYTHON", "python3"), "/usr/bin/python3"):
        python = shutil.which(name)
        if python and not subprocess.call(
            [python, "-c", "import numpy"], stderr=subprocess.DEVNULL
        ):
            os.execv(python, [python, *sys.argv])
    raise ChangeError(_("NumPy is missing. Install it with: pip install numpy scipy"))


def run(workflow: str, options: Mapping[str, str], flags: Mapping[str, bool]) -> None:
    """Run the workflow of that name on the parser's result, commit, and print."""
    os.environ.update(SETTINGS)
    with guarded(gs.warning, gs.fatal) as warnings:
        _ensure_numpy()
        import numpy as np

        from ..report.formats import render
        from .context import Run

        np.seterr(all="ignore")  # invalid cells hold anything
        with Run(Options.from_parser(options, flags), warnings) as current:
            try:
                result = importlib.import_module(f".{workflow}", __package__).run(current)
            except ModuleNotFoundError as error:
                raise ChangeError(
                    _("This needs {name}. Install it with: pip install {name}").format(
                        name=(error.name or "").partition(".")[0]
                    )
                ) from None
            hold_signals()
            current.outputs.commit()
        if isinstance(result, dict):
            result = render(current.summary(result), options["format"])
        sys.stdout.write(result)
