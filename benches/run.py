"""Runs the benchmarks and prints the tables of docs/performance.md. Every ratio is taken side by side."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import brainfuck
import editing
import scaling
import small_machines
import start_up
import tiering
import twins
from measure import Bench


def parse_arguments(parts: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; may be repeated")
    parser.add_argument(
        "--program",
        choices=twins.PROGRAMS,
        action="append",
        metavar="NAME",
        help="compare just this ModanShogi program with C; may be repeated",
    )
    parser.add_argument(
        "--engine", choices=twins.ENGINES, action="append", help="compare just this engine with C; may be repeated"
    )
    parser.add_argument("--runs", type=int, default=5, help="the fastest of this many counts")
    parser.add_argument("--chart", type=Path, help="draw the comparison with C in this SVG file")
    parser.add_argument(
        "--brainfuck",
        type=Path,
        nargs=4,
        metavar=("TESTING", "HPBF", "TRITIUM", "BROPT"),
        help="the testing/ folder of rdebath/Brainfuck, and the three peers' executables",
    )
    parser.add_argument("--twnvm", type=Path, help="the reference twn machine")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--clang", default="clang", help=argparse.SUPPRESS)
    return parser.parse_args()


def run_twins(bench: Bench, options: argparse.Namespace) -> None:
    twins.run(bench, options.program or list(twins.PROGRAMS), options.engine, options.chart)


def run_brainfuck(bench: Bench, paths: list[Path] | None) -> None:
    if paths:
        brainfuck.run(bench, *paths)
    else:
        print("\nSkipped: this part needs --brainfuck.")


def main() -> None:
    parts: dict[str, Callable[[Bench], None]] = {
        "modan": lambda bench: run_twins(bench, options),
        "start-up": start_up.run,
        "tiering": tiering.run,
        "scaling": scaling.run,
        "editing": editing.run,
        "brainfuck": lambda bench: run_brainfuck(bench, options.brainfuck),
        "twn-karakara": lambda bench: small_machines.run(bench, options.twnvm),
    }
    options: argparse.Namespace = parse_arguments(list(parts))
    default_parts = ["modan"] if options.program or options.engine else list(parts)
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.only or default_parts:
            print(f"\n## {name}")
            parts[name](Bench(options.binary.resolve(), options.clang, Path(scratch), options.runs))


if __name__ == "__main__":
    main()
