"""python -m benchmarks [peers] [trees] [solo] [chains] [dynamic] [growth] [functions]: tables of times."""

import csv
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from . import contests, dynamic, functions, repair, solo
from .timing import Run, measure, once

CONTESTS = [  # the work, the peer, symrel's way, the peer's way, and their arguments
    ("Symbolic MTTF, 7 in parallel", "fiabilipym", contests.mttf_symrel, contests.mttf_fiabilipym, False),
    ("Symbolic MTTF, 8-link ladder", "fiabilipym", contests.mttf_symrel, contests.mttf_fiabilipym, True),
    (
        "Symbolic A(t), 11 unlike in parallel",
        "fiabilipym",
        repair.availability_symrel,
        repair.availability_fiabilipym,
        11,
    ),
    ("Symbolic MTTF, 2 in series, 3 groups", "SymPy", contests.mixture_symrel, contests.mixture_sympy),
    ("50-of-100, build and one value", "Graphillion", contests.voting_symrel, contests.voting_graphillion),
    ("9 × 9 grid, build and one value", "RePyability", contests.grid_symrel, contests.grid_repyability),
    (
        "6 × 6 grid at 100,000 times",
        "RePyability",
        contests.curve_symrel,
        contests.curve_repyability,
        "numpy",
    ),
    ("The same on Numba", "RePyability", contests.curve_symrel, contests.curve_repyability, "numba"),
]


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def seconds(value: float) -> str:
    return f"{value:.3g} s"


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,g}"


def require_agreement(work: str, ours: Run, theirs: Run, within: float = 1e-9) -> None:
    if not np.allclose(ours.answer, theirs.answer, rtol=within, atol=0):
        sys.exit(f"{work}: symrel gives {ours.answer}, and the peer {theirs.answer}")


def peers() -> None:
    heading("Work", "Peer", "symrel", "The peer", "Times faster")
    for work, peer, our_way, their_way, *arguments in CONTESTS:
        ours, theirs = measure(our_way, *arguments), measure(their_way, *arguments)
        require_agreement(work, ours, theirs)
        row(work, peer, seconds(ours.seconds), seconds(theirs.seconds), times(theirs.seconds / ours.seconds))


def trees() -> None:
    folder = Path(os.environ.get("SYMREL_REFERENCE", "../shared/reference")) / "openpsa"
    if not (folder.is_dir() and shutil.which("scram")):
        print("\nThe Aralia trees are left out: they need scram, and the models at SYMREL_REFERENCE.")
        return
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        solved = [r["files"] for r in csv.DictReader(file) if "aralia" in r["files"] and r["top_probability"]]
    heading("Aralia tree", "symrel", "SCRAM", "Times faster", "symrel's memory")
    runs = {}
    for name in solved:
        runs[name] = [once(way, str(folder / name)) for way in (contests.tree_symrel, contests.tree_scram)]
        require_agreement(name, *runs[name], within=1e-5)
    slowest = sorted(runs, key=lambda name: -runs[name][0].seconds)
    groups = {Path(name).stem: [name] for name in slowest[:3]}
    groups |= {f"the other {len(runs) - 3}": slowest[3:], f"all {len(runs)}": slowest}
    for label, names in groups.items():
        ours, theirs = (sum(runs[name][side].seconds for name in names) for side in (0, 1))
        memory = max(runs[name][0].megabytes for name in names)
        row(label, seconds(ours), seconds(theirs), times(theirs / ours), f"{memory:,.0f} MB")


def alone() -> None:
    heading("Work", "Time")
    for work, *how in (
        ("Symbolic MTTF, 10 in series, 5 groups (1,001 terms)", solo.five_groups),
        ("Symbolic MTTF, 2-of-3, two groups of unequal shape", solo.two_shapes),
        ("Symbolic quality gain, 60 components", solo.sixty_gain),
        ("The best 5 duplicates among the 40 links of a 5 × 5 grid", solo.five_of_forty),
        ("9 × 9 grid: one reliability", solo.grid_values, False, False),
        ("9 × 9 grid: all 144 Birnbaum importances", solo.grid_values, True, False),
        ("With the diagram already built: one reliability", solo.grid_values, False, True),
        ("With the diagram already built: all 144 importances", solo.grid_values, True, True),
        ("`symrel-papers`", solo.command, "symrel-papers"),
        ("`symrel --help`", solo.command, "symrel", "--help"),
        ("`import symrel`", solo.command, "python", "-c", "import symrel"),
        ("`import sympy`", solo.command, "python", "-c", "import sympy"),
    ):
        row(work, seconds(measure(*how).seconds))


def chains() -> None:
    heading("Build and one value", "Time", "Memory")
    for work, *how in (
        ("MTTF of 8 unlike repaired parts in parallel: 16 symbols, 256 states", repair.unlike_mttf, 8),
        ("The same of 13: 8,192 states", repair.unlike_mttf, 13),
        ("MTTF of a line of 10,000 states", repair.large_chain, "mttf", 10_000),
        ("MTTF of a grid of 10,000 states", repair.large_chain, "mttf", 100, 100),
        ("Its long-run unavailability", repair.large_chain, "steady", 100, 100),
        ("Its unreliability after 20,000 jumps", repair.large_chain, "unreliability", 100, 100),
    ):
        run = measure(*how)
        row(work, seconds(run.seconds), f"{run.megabytes:,.0f} MB")


def dynamic_trees() -> None:
    heading("MTTF and Q(1), from the file", "symrel", "Storm", "Times faster")
    _reference_trees()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tree.dft"
        for work, family, sizes in dynamic.FAMILIES:
            storm_can = True
            for size in sizes:
                path.write_text(family(size), encoding="utf-8")
                ours = once(dynamic.tree_symrel, str(path))
                theirs = dynamic.by_storm(str(path)) if storm_can else None
                storm_can = theirs is not None
                _beside_storm(work.format(size), ours, theirs)
    ours, theirs = measure(dynamic.sweep_symrel), measure(dynamic.sweep_storm)
    _beside_storm("The cardiac device at 1,000 values of a rate", ours, theirs)


def _reference_trees() -> None:
    folder = Path(os.environ.get("SYMREL_REFERENCE", "../shared/reference")) / "galileo"
    if not folder.is_dir():
        return
    with (folder / "dynamic.csv").open(encoding="utf-8") as file:
        names = [entry["file"] for entry in csv.DictReader(file)]
    ways = dynamic.tree_symrel, dynamic.tree_storm
    runs = {name: [once(way, str(folder / name)) for way in ways] for name in names}
    slowest = max(runs, key=lambda name: runs[name][0].seconds)
    sides = zip(*runs.values(), strict=True)
    totals = [Run(sum(run.seconds for run in side), 0, [run.answer for run in side]) for side in sides]
    _beside_storm(f"{len(runs)} of Storm's examples, in total", *totals)
    _beside_storm(f"The slowest of them, {Path(slowest).stem}", *runs[slowest])
    largest = str(folder / "storm" / "hecs_3_2_2_np.dft")
    _beside_storm("hecs_3_2_2_np", once(dynamic.tree_symrel, largest), dynamic.by_storm(largest))


def _beside_storm(work: str, ours: Run, theirs: Run | None) -> None:
    if theirs is None:
        row(work, seconds(ours.seconds), f"over {dynamic.PATIENCE} s", "")
        return
    require_agreement(work, ours, theirs, within=1e-4)
    row(work, seconds(ours.seconds), seconds(theirs.seconds), times(theirs.seconds / ours.seconds))


def growth() -> None:
    heading("Build and one value", "Time", "At ten times the size: time", "and memory")
    for work, way, size in (
        ("Series of 10,000", solo.series, 10_000),
        ("Nesting 2,000 deep", solo.nesting, 2_000),
        ("Ladder of 2 × 1,000", solo.ladder, 1_000),
    ):
        small, large = measure(way, size), measure(way, 10 * size)
        ratios = large.seconds / small.seconds, large.megabytes / max(small.megabytes, 1)
        row(work, seconds(small.seconds), *(f"× {ratio:.0f}" for ratio in ratios))


def own_functions() -> None:
    heading("Reliability at 100,000 times, on Numba", "Own exp and pow", "NumPy's", "Times faster")
    for work, system in functions.jobs().items():
        ours, theirs = functions.with_and_without(system)
        row(work, seconds(ours), seconds(theirs), times(theirs / ours))


if __name__ == "__main__":
    parts = {
        "peers": peers,
        "trees": trees,
        "solo": alone,
        "chains": chains,
        "dynamic": dynamic_trees,
        "growth": growth,
        "functions": own_functions,
    }
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    for part in sys.argv[1:] or parts:
        parts[part]()
