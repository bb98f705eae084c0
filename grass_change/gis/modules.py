"""Running other programs, with their failure as our one error."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from typing import Any

import grass.script as gs

from ..errors import ChangeError, _


def run_program(command: Sequence[str], env: Mapping[str, str] | None = None) -> str:
    """What the program printed. It is killed if this process is interrupted."""
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env={**(env or os.environ), "GRASS_MESSAGE_FORMAT": "plain"},
        )
    except FileNotFoundError:
        package = "gdal-bin" if command[0].startswith("gdal") else "grass-core"
        raise ChangeError(
            _("The program {program} is missing. Install it (on Debian: {package}).").format(
                program=command[0], package=package
            )
        ) from None
    if done.returncode:
        said = " ".join(done.stderr[max(done.stderr.find("ERROR"), 0) :].split())
        raise ChangeError(
            _("{program} failed: {said}").format(
                program=command[0], said=said[:500] or f"status {done.returncode}"
            )
        )
    return done.stdout


def run_module(name: str, **options: Any) -> str:
    """What a GRASS module printed."""
    return run_program(gs.make_command(name, quiet=True, **options))
