"""`make demo`: run grass-change on a synthetic desert."""

import subprocess
import sys
import tempfile
from pathlib import Path

from . import envi, synthetic

SIZE = (600, 800)


def write_geotiff(path: Path, later: bool) -> None:
    note = ["-mo", "TIFFTAG_IMAGEDESCRIPTION=Synthetic scene, not real imagery"]
    with tempfile.TemporaryDirectory() as folder:
        raw = Path(folder, "image.raw")
        envi.write(raw, synthetic.image(SIZE, later), (500_000, 2_500_000, 30))
        subprocess.run(
            ["gdal_translate", "-q", "-a_srs", "EPSG:32634", *note, raw, path], check=True
        )


def main(folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    images = [folder / f"synthetic_{date}.tif" for date in ("before", "after")]
    print(
        "Making a synthetic desert: an oasis dries, a reservoir fills, fields appear.", flush=True
    )
    for later, path in enumerate(images):
        write_geotiff(path, bool(later))
    launcher = Path(sys.executable).with_name("grass-change")
    title = "title=A synthetic desert (made-up data)"
    status = subprocess.call([launcher, *images, "--output", folder, "--overwrite", title])
    if not status:
        print(f"\nOpen {(folder / 'report.html').resolve()} in a browser.")
        print(f"For your own images: {launcher} BEFORE AFTER --output DIR")
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
