"""One run of a module: its options, workers and outputs."""

import os
import shlex
import sys
from pathlib import Path
from typing import Any

import grass.script as gs

from ..errors import _
from ..gis import libraster
from ..gis.executors import Executor, local_executor
from ..gis.outputs import Outputs
from ..gis.records import Record
from ..gis.scene import Scene
from ..gis.source import Source
from .guard import hold_signals
from .options import Options

_INPUT_FILES = ("coefficients", "legend", "points")
_OTHER_INPUTS = {"group": ("before", "after"), "vector": ("reference", "vector")}


class Run:
    def __init__(self, options: Options, warnings: list[str]) -> None:
        self.options = options
        self.warnings = warnings
        self.module = Path(sys.argv[0]).name.removesuffix(".py")
        self.outputs = Outputs(gs.overwrite())
        self._executor: Executor | None = None
        for name in filter(options.__getitem__, _INPUT_FILES):
            self.outputs.files.protect(options[name])
        for element, names in _OTHER_INPUTS.items():
            found = (libraster.find(element, options[name]) for name in names)
            self.outputs.other_inputs.update((element, name) for name in found)

    def __enter__(self) -> "Run":
        libraster.on_fatal_error(self._after_fatal_error)
        return self

    def _after_fatal_error(self) -> None:
        """The C library has named what failed, but often with a stale reason."""
        self.__exit__()
        advice = _(
            "Nothing was written. If writing failed, free some disk space; "
            "if reading failed, make or import that map again."
        )
        print(advice, file=sys.stderr, flush=True)

    def __exit__(self, *_error: object) -> None:
        hold_signals()
        if self._executor:
            self._executor.close()
        self.outputs.clean_up()

    def scene(self, source: Source) -> Scene:
        """The run's first scene sizes its workers."""
        self.outputs.protect(source.names)
        if self._executor is None and self.options["scheduler"]:
            from ..gis.cluster import Cluster

            self._executor = Cluster(self.options["scheduler"], self.outputs.folder())
        elif self._executor is None:
            memory = self.options.integer("memory", 0, least=1) or None
            self._executor = local_executor(source, self.options.integer("nprocs", 0), memory)
        return Scene(source, self._executor)

    def summary(self, result: dict[str, Any]) -> dict[str, Any]:
        """The result as it is printed. The launcher has its own command stand in."""
        command = os.environ.get("I_CHANGE_COMMAND") or shlex.join([self.module, *sys.argv[1:]])
        return {"command": command, **result, "warnings": self.warnings}

    def record(self, result: dict[str, Any], **more: Any) -> Record:
        """The result as it is kept with the maps."""
        return {**self.summary(result), **more, "module": self.module, "run": self.outputs.run_id}
