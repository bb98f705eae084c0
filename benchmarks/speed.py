"""`make benchmark`: time our modules beside their peers, with the memory of all processes."""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import psutil

from tools.project import ROOT, Project

from . import peers

BANDS = {date: ",".join(f"{date}.{n}" for n in range(1, 7)) for date in ("before", "after")}
DETECT = "i.change.detect before=before after=after output=ours"
MAF = "i.maf before=before after=after output=ours mad=none maf=1"
CVA = (
    "i.cva xaraster=peer_before.1 xbraster=peer_after.1 yaraster=peer_before.2 "
    "ybraster=peer_after.2 output=ours stat_threshold=1"
)


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def _resident(process: psutil.Process) -> int:
    """Summed resident memory, which counts shared libraries once for each process."""
    total = 0
    with contextlib.suppress(psutil.Error):
        for each in process.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                total += each.memory_info().rss
    return total


def _once(project: Project, script: str) -> Cost:
    env = {**project.env, "GRASS_OVERWRITE": "1"}
    with tempfile.TemporaryFile("w+") as log:
        start, peak = time.perf_counter(), 0
        command = ["bash", "-ec", f"{script}\ntrue"]  # `true` keeps bash as the tree's root
        process = psutil.Popen(command, env=env, cwd=project.folder, stdout=log, stderr=log)
        while True:
            with contextlib.suppress(psutil.TimeoutExpired):
                status = process.wait(0.1)
                break
            peak = max(peak, _resident(process))
        if status:
            log.seek(0)
            sys.exit(f"Failed: {script}\n{log.read()[-2000:]}")
        return Cost(time.perf_counter() - start, peak / 2**20)


def measure(project: Project, name: str, script: str, repeats: int = 1) -> Cost:
    """The median time, and the highest memory."""
    costs = sorted((_once(project, script) for _run in range(repeats)), key=lambda x: x.seconds)
    cost = Cost(costs[repeats // 2].seconds, max(each.megabytes for each in costs))
    print(f"| {name} | {cost.seconds:.2f} | {cost.megabytes:.0f} |", flush=True)
    return cost


def _helper(project: Project, *arguments: str) -> "subprocess.Popen[str]":
    command = [sys.executable, "-m", "benchmarks.scene", *arguments]
    env = {**project.env, "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(command, env=env, cwd=ROOT, stdout=subprocess.PIPE, text=True)


def scene(folder: Path, size: int) -> Project:
    """A project with the groups before and after. One that is there already is kept."""
    project = Project(folder / str(size))
    if not (project.mapset / "group" / "after").exists():
        print(f"Generating {size} x {size} cells...", file=sys.stderr)
        project.run("g.region", n=30 * size, s=0, e=30 * size, w=0, res=30)
        if any(each.wait() for each in [_helper(project, "generate", date) for date in BANDS]):
            sys.exit("The scene could not be generated.")
        for date, bands in BANDS.items():
            project.run("i.group", group=date, input=bands)
    return project


def against_peers(project: Project, repeats: int) -> tuple[Cost, list[tuple[str, float, str]]]:
    """The default's cost, and each ratio with its target."""
    reads = sorted(float(_helper(project, "read").communicate()[0]) for _run in range(repeats))
    read = reads[repeats // 2]
    print(f"| the read time | {read:.2f} | |")

    def ours(name: str, script: str) -> Cost:
        return measure(project, name, script, repeats)

    def peer(name: str, script: str) -> float:
        return measure(project, f"peer: {name}", script).seconds

    default = ours("i.change.detect", DETECT)
    ours("i.change.detect memory=250", f"{DETECT} memory=250")
    combined = ours("i.change.detect method=combined", f"{DETECT} method=combined").seconds
    maf = ours("i.maf mad=none maf=1", MAF).seconds
    reweighted = ours("the same, iterations=30 tolerance=0", f"{MAF} iterations=30 tolerance=0")
    tasscap = ours("i.tasscap.desert", "i.tasscap.desert input=before output=ours").seconds
    their_tasscap = sum(
        peer(f"i.tasscap, {date}", peers.TASSCAP.format(bands=bands, date=date))
        for date, bands in BANDS.items()
    )
    cva, their_cva = ours("i.cva stat_threshold=1", CVA), peer("r.mapcalc, r.univar", peers.CVA)
    ratios = [
        ("default / read time", default.seconds / read, "at most 1.6"),
        ("combined / read time", combined / read, "at most 1.6"),
        ("i.maf iterations=30 / iterations=1", reweighted.seconds / maf, "at most 2"),
        ("r.mapcalc and r.univar / i.cva", their_cva / cva.seconds, "at least 4"),
        ("i.tasscap / i.tasscap.desert", their_tasscap / 2 / tasscap, "at least 6"),
    ]
    if not shutil.which("otbcli_MultivariateAlterationDetector"):
        print("Orfeo Toolbox (otb-bin) is missing, so its ratios are left out.", file=sys.stderr)
        return default, ratios
    chain = their_tasscap + their_cva + peer("r.out.gdal", peers.EXPORT)
    orfeo = peer("Orfeo Toolbox MAD and MAF", peers.ORFEO)
    chain += orfeo + peer("threshold and r.cross", peers.CROSS)
    print(f"| peer: the whole published chain | {chain:.2f} | |")
    ratios.append(("Orfeo Toolbox / i.maf", orfeo / maf, "at least 4"))
    ratios.append(("published chain / combined", chain / combined, "at least 15"))
    return default, ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=7000, help="cells along each side")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each of our commands")
    parser.add_argument("--huge", action="store_true", help="also ten times the cells (20 GB)")
    parser.add_argument("--keep", type=Path, help="folder that keeps the scenes between runs")
    arguments = parser.parse_args()
    size, repeats = arguments.size, arguments.repeats
    with tempfile.TemporaryDirectory(dir="/var/tmp") as temporary:
        folder = (arguments.keep or Path(temporary)).resolve()
        small, large = (round(size * factor / 7) for factor in (2.2, 22))
        sizes = [400, small, size, *[large] * arguments.huge]
        projects = {each: scene(folder, each) for each in sizes}
        print(f"{os.cpu_count()} cores, {size} x {size} cells, twelve FCELL bands\n")
        print("| Work | Seconds | Peak MB |\n|---|---:|---:|")
        default, ratios = against_peers(projects[size], repeats)
        costs = {size: default}
        for each in sorted(set(sizes) - {size}):
            name = f"i.change.detect, {each} x {each}"
            costs[each] = measure(projects[each], name, DETECT, 1 if each > size else repeats)
    for less, more in pairwise(sizes[1:]):
        first, second = costs[less], costs[more]
        ratios.append((f"time, {more}² / {less}²", second.seconds / first.seconds, "at most 11"))
        memory = second.megabytes / first.megabytes
        ratios.append((f"memory, {more}² / {less}²", memory, "at most 1.3"))
    print("\n| Ratio | Measured | Target |\n|---|---:|---|")
    for name, ratio, target in ratios:
        print(f"| {name} | {ratio:.2f} | {target} |")


if __name__ == "__main__":
    main()
