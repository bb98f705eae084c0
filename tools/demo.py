"""`make demo`: run grass-change on a synthetic desert."""

import subprocess
import sys
from pathlib import Path

from . import synthetic

SIZE, CELL = (600, 800), 30


def write_geotiff(path: Path, later: bool) -> None:
    raw, header = path.with_suffix(".raw"), path.with_suffix(".hdr")
    synthetic.image(SIZE, later).astype("<f4").tofile(raw)
    header.write_text(
        f"ENVI\nsamples = {SIZE[1]}\nlines = {SIZE[0]}\nbands = 6\ndata type = 4\n"
        "interleave = bsq\nbyte order = 0\n"
    )
    west, north = 500_000, 2_500_000
    corners = (west, north, west + CELL * SIZE[1], north - CELL * SIZE[0])
    place = ["-a_srs", "EPSG:32634", "-a_ullr", *map(str, corners)]
    note = ["-mo", "TIFFTAG_IMAGEDESCRIPTION=Synthetic scene, not real imagery"]
    subprocess.run(["gdal_translate", "-q", *place, *note, raw, path], check=True)
    raw.unlink()
    header.unlink()


def main(folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    images = [folder / f"synthetic_{date}.tif" for date in ("before", "after")]
    print("Making a synthetic desert: an oasis dries, a reservoir fills, fields appear.", flush=True)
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
