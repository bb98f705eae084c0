"""Running our own modules from the launcher, wherever they are installed."""

import json
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from ..errors import ChangeError, _

_ROOT = Path(__file__).resolve().parents[2]


def _script(module: str) -> str:
    candidates = (
        _ROOT / module / f"{module}.py",  # a checkout
        Path(sys.argv[0]).resolve().with_name(module),  # by pip
        Path(sysconfig.get_path("scripts"), module),
    )
    found = next((str(path) for path in candidates if path.is_file()), shutil.which(module))
    if found is None:
        raise ChangeError(_("{0} was not found. Install i.change again.").format(module))
    return found


def run_script(module: str, options: dict[str, Any], *flags: str) -> Any:
    """The module's JSON, if it prints any. Its messages go straight to the user."""
    words = [f"{name}={value}" for name, value in options.items()]
    command = [sys.executable, _script(module), *flags, *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            printed = process.communicate()[0]
        except BaseException:
            process.terminate()  # it then stops its workers
            process.wait()
            raise
    if process.returncode < 0:
        raise ChangeError(
            _("{0} was killed, and nothing was written. Did memory run out?").format(module)
        )
    if process.returncode:
        raise ChangeError("")  # it has said why
    return json.loads(printed) if printed else None
