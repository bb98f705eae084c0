"""Output files that are written beside their place, and moved there only when all is done."""

import os
import secrets
import shutil
from pathlib import Path

from ..errors import ChangeError, _


class StagedFiles:
    def __init__(self, overwrite: bool) -> None:
        self._overwrite = overwrite
        self._inputs: list[Path] = []
        self._staged: dict[Path, Path] = {}  # final path: draft

    def protect(self, path: str | Path) -> None:
        """Note an input file, so that no output replaces it."""
        self._inputs.append(Path(path))
        self.verify()

    def _check(self, final: Path) -> None:
        if not final.exists():
            return
        if any(each.exists() and final.samefile(each) for each in self._inputs):
            problem = _("File '{path}' is an input, so it cannot be an output. Choose another.")
        elif not final.is_file():
            problem = _("'{path}' is not a plain file. Give the name of a file to write.")
        elif not self._overwrite:
            problem = _("File '{path}' exists. Use --overwrite, or choose another name.")
        else:
            return
        raise ChangeError(problem.format(path=final))

    def claim(self, path: str | Path) -> Path:
        """Check that the file may be written, and give the path of its draft."""
        final = Path(path).resolve()
        if final in self._staged:
            raise ChangeError(
                _("Two outputs are both '{path}'. Give each its own file.").format(path=path)
            )
        self._check(final)
        folder = final.parent / f".i.change.{secrets.token_hex(6)}"
        try:
            folder.mkdir()
        except OSError as error:
            raise ChangeError(
                _("Cannot write '{path}': {reason}. Check its folder.").format(
                    path=path, reason=error.strerror
                )
            ) from None
        self._staged[final] = folder / final.name
        return self._staged[final]

    def verify(self) -> None:
        for final in self._staged:
            self._check(final)

    def commit(self) -> None:
        for final, draft in self._staged.items():
            if final.suffix == ".tif":  # GDAL keeps labels and statistics beside it
                Path(f"{final}.aux.xml").unlink(missing_ok=True)
            for written in draft.parent.iterdir():
                os.replace(written, final.with_name(written.name))

    def discard(self) -> None:
        for draft in self._staged.values():
            shutil.rmtree(draft.parent, ignore_errors=True)
