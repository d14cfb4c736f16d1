"""python -m benchmarks [NAME ...]"""

import argparse
import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from benchmarks import (
    asking,
    days,
    files,
    first_answer,
    hazards,
    lawful,
    many,
    maps,
    paper,
    plans,
    searches,
    short_trips,
    start_up,
    window,
)
from choquet_gui import core

BENCHMARKS = {
    "targets": searches.targets,
    "hard": searches.hard,
    "criteria": days.criteria,
    "thousands": days.thousands,
    "held-out": days.held_out,
    "asking": asking.simulated,
    "asking-waits": asking.waits,
    "trips": many.trips,
    "short-trips": short_trips.ratios,
    "plans": plans.manhattan,
    "milp": searches.against_milp,
    "table-1": paper.table_1,
    "implicit": searches.implicit,
    "window": window.frames,
    "start-up": start_up.first_solve,
    "first-answer": first_answer.ratios,
    "first-release": start_up.beside_the_first_release,
    "files": files.speed,
    "import": files.imports,
    "maps": maps.imports,
    "lawful": lawful.cities,
    "rasters": hazards.rasters,
    "streets": window.streets,
    "largest": files.largest,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Prints the tables of docs/performance.md.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}; all by default")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed (default: %(default)s)")
    given = parser.parse_args()
    if unknown := set(given.names) - BENCHMARKS.keys():
        parser.error(f"there is no benchmark {min(unknown)}")
    core.warm_up()
    for name in given.names or BENCHMARKS:
        print(f"## {name}\n", flush=True)
        BENCHMARKS[name](given.seed)


if __name__ == "__main__":
    main()
