"""A throw-away GRASS project for this process, through grass-session, with its faults mended."""

import os
import shutil
from pathlib import Path

from ..errors import ChangeError, _

# grass-session sets these for GRASS 7, and for a locale that few machines have.
_SPOILED = ("GRASS_ADDON_BASE", "LANG", "LOCALE", "LC_ALL")
# These would carry the region or the mask of a session around this process into ours.
_INHERITED = ("GRASS_REGION", "WIND_OVERRIDE", "GRASS_MASK", "GRASS_OVERWRITE", "GISRC", "GISBASE")


class Session:
    """Once it exists, GRASS's programs are on PATH and `grass.script` imports."""

    def __init__(self) -> None:
        for name in _INHERITED:
            os.environ.pop(name, None)
        self._outside = dict(os.environ)
        try:
            import grass_session

            self._session = grass_session.Session()
        except ImportError:
            raise ChangeError(
                _("This needs grass-session. Run: pip install grass-session")
            ) from None
        except RuntimeError:
            raise ChangeError(
                _(
                    "GRASS was not found. Install it (on Debian: apt-get install grass-core "
                    "gdal-bin), or set GRASSBIN to its start command."
                )
            ) from None
        for name in _SPOILED:
            del os.environ[name]
        os.environ.update({name: self._outside[name] for name in _SPOILED if name in self._outside})

    def open_project(self, folder: Path, image: Path | None) -> None:
        """Create and enter a project, in the image's coordinate system or in none."""
        from .modules import run_program

        # grass-session would create it through a shell, which fails on a path with a space.
        source = str(image.absolute()) if image else "XY"
        command = [self._session.grassbin, "-c", source, "-e", str(folder / "project")]
        run_program(command, self._outside)
        self._session.open(str(folder), "project")
        os.environ["GISRC"] = shutil.move(os.environ["GISRC"], str(folder / "gisrc"))
