"""Compare PSMP with a MILP on published industrial cases: python -m benchmarks.industry FOLDER [CASE ...]

FOLDER holds the sources' own files, as care/P1.txt, coils/cgl_17.txt and pigment/PSP_100_1.psp. Each solve has a
process to itself.

- care: Araujo, Birgin, Kawamura and Ronconi, github.com/kennedy94/GLSPPL-RF, "Real-world Instances". Their model and
  the peer allow seven runs a week on a line, and keep a change-over and a least lot within one week; a plant does not.
  A plant asks for the least lot after each pause, and they only after a change of product.
- coils: Álvarez-Gil, Mendeley Data, doi 10.17632/v357z2ncbh.2.
- pigment: Houndji, Schaus, Wolsey and Deville, problem 58 of CSPLib, github.com/csplib/csplib. A plant and the peer
  also allow a batch that nobody ordered.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.campaign import try_plant
from benchmarks.harness import in_own_process, print_header, print_row
from benchmarks.industry_files import care_plant, coil_plant, pigment_plant, read_care, read_coils, read_pigment
from benchmarks.industry_peers import solve_coil_path, solve_lot_sizing, solve_pigment


class Family(NamedTuple):
    """The cases of one source share a file format, a peer, and the kind of figure that was published."""

    read: Callable
    plant: Callable
    peer: Callable
    reference: str
    figures: dict[str, float]
    suffix: str = ".txt"


FAMILIES = {
    "care": Family(
        read_care,
        care_plant,
        solve_lot_sizing,
        "Best published",
        {"P1": 634_373, "P2": 20_671, "P6": 465_060, "P7": 407_847},
    ),
    "coils": Family(
        read_coils,
        coil_plant,
        solve_coil_path,
        "Optimum",
        {"cgl_17": 4422, "cgl_26": 5255, "cgl_44": 8949, "cgl_70": 9235, "cgl_114": 8685},
    ),
    "pigment": Family(
        read_pigment,
        pigment_plant,
        solve_pigment,
        "Optimum",
        {"pigment15a": 1195, "pigment15e": 1583, "pigment20b": 2101, "pigment30a": 1119}
        | {"PSP_100_1": 10_088, "PSP_150_3": 14_457, "PSP_200_1": 21_882},
        ".psp",
    ),
}


def try_psmp(family, path, seconds, seed):
    return try_plant(family.plant(family.read(path), path.stem), "auto", seconds, seed)


def try_peer(family, path, seconds):
    return family.peer(family.read(path), seconds)


def cells_of(name, reference, costs, peer):
    found = [cost for cost in costs if cost is not None]
    cells = [name, f"{reference:,.0f}" if reference else "", "none", "", "", ""]
    if found:
        cells[2] = f"{mean(found):,.0f}" + (f" ({len(found)} of {len(costs)})" if found != costs else "")
    if found and reference:
        cells[3] = " / ".join(f"{cost / reference:.3f}" for cost in (min(found), mean(found), max(found)))
    if peer:
        proof = f", proved in {peer.seconds:.1f} s" if peer.is_proved else ""
        cells[4] = "none" if peer.cost is None else f"{peer.cost:,.0f}{proof}"
        cells[5] = f"{peer.cost / mean(found):.3f}" if found and peer.cost else ""
    return cells


def compare(family, paths, arguments):
    columns = ["Case", family.reference, "PSMP", "PSMP / that: best, mean, worst", "MILP", "MILP / PSMP"]
    print_header(columns)
    ratios, seconds = [], arguments.seconds
    for path in paths:
        costs = [in_own_process(try_psmp, family, path, seconds, seed).cost for seed in range(1, arguments.seeds + 1)]
        peer = None if arguments.no_peer else in_own_process(try_peer, family, path, seconds)
        reference = family.figures.get(path.stem) or (peer.cost if peer and peer.is_proved else None)
        print_row(cells_of(path.stem, reference, costs, peer))
        if reference and None not in costs:
            ratios.append(mean(costs) / reference)
    print(f"\nMean ratio over {len(ratios)} of {len(paths)} cases: {mean(ratios):.4f}\n" if ratios else "")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("cases", nargs="*", metavar="CASE", help="such as P1, cgl_44, care or pigment; all by default")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_intermixed_args()
    patterns = [f"{name}/*{family.suffix}" for name, family in FAMILIES.items()]
    files = [path for pattern in patterns for path in arguments.folder.glob(pattern)]
    if not files:
        parser.error(f"{arguments.folder} has none of {', '.join(patterns)}")
    if unknown := set(arguments.cases).difference(FAMILIES, (path.stem for path in files)):
        parser.error(f"{arguments.folder} has no case {', '.join(sorted(unknown))}")
    for name, family in FAMILIES.items():
        chosen = [path for path in files if not arguments.cases or {name, path.stem}.intersection(arguments.cases)]
        if paths := [path for path in chosen if path.parent.name == name]:
            compare(family, sorted(paths, key=lambda path: (len(path.stem), path.stem)), arguments)


if __name__ == "__main__":
    main()
