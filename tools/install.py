"""`make install`: copy the add-ons into place. Runs in a GRASS session, and needs no network."""

import compileall
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLSET = "i.change"
_HEAD = f"""<!DOCTYPE html>
<html><head><meta charset="utf-8"><title>{TOOLSET}</title>
<link rel="stylesheet" href="grassdocs.css" type="text/css"></head>
<body><div id="container"><h2>NAME</h2>
"""


def _install_manual(source: Path, head: str, prefix: Path) -> None:
    """Write the page, and with GRASS's converter at hand the man page too."""
    page = prefix / "docs" / "html" / source.name
    body = source.read_text(encoding="utf-8")
    page.write_text(f"{head}{body}</div></body></html>\n", encoding="utf-8")
    converter = Path(os.environ["GISBASE"], "utils", "g.html2man.py")
    if converter.exists():
        man_page = prefix / "docs" / "man" / "man1" / f"{source.stem}.1"
        subprocess.run([sys.executable, converter, page, man_page], check=False)


def install(prefix: Path) -> None:
    for folder in ("scripts", "docs/html", "docs/man/man1"):
        (prefix / folder).mkdir(parents=True, exist_ok=True)
    library = prefix / "etc" / TOOLSET / "grass_change"
    shutil.rmtree(library, ignore_errors=True)
    shutil.copytree(ROOT / "grass_change", library, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(library, quiet=1)
    for source in sorted(ROOT.glob("[ir].*/*.py")):
        script = prefix / "scripts" / source.stem
        shutil.copyfile(source, script)
        script.chmod(0o755)
        options = subprocess.check_output([sys.executable, script, "--html-description"], text=True)
        head = options.rpartition("</div>")[0]  # the page goes on within that container
        _install_manual(source.with_suffix(".html"), head, prefix)
    _install_manual(ROOT / f"{TOOLSET}.html", _HEAD, prefix)
    pages = Path(os.environ["GISBASE"], "docs", "html")
    for file in (*ROOT.glob("[ir].*/*.png"), *pages.glob("grass_logo.png"), *pages.glob("*.css")):
        shutil.copyfile(file, prefix / "docs" / "html" / file.name)


def main(given: str) -> None:
    usual = Path(os.environ["GRASS_ADDON_BASE"])
    prefix = Path(given).expanduser().resolve() if given else usual
    try:
        install(prefix)
    except OSError as error:
        sys.exit(f"ERROR: {error}. Choose another folder with PREFIX=.")
    print(f"Installed in {prefix}. In GRASS, begin with: g.manual {TOOLSET}")
    if prefix != usual:
        print(f"Before you start GRASS, run: export GRASS_ADDON_BASE='{prefix}'")


if __name__ == "__main__":
    main(sys.argv[1])
