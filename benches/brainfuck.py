"""Brainfuck against hpbf and Tritium, on programs from the `testing/` folder of rdebath/Brainfuck."""

import os
from pathlib import Path
from statistics import geometric_mean

from measure import Bench, Command, heading, row

HEAVY = ["Mandelbrot", "Factor", "SelfInt", "Collatz", "Counter"]
LARGE = ["LostKng", "awib-0.4"]


def input_of(program: Path) -> Path:
    given = program.with_suffix(".in")
    return given if given.exists() else Path(os.devnull)


def run(bench: Bench, programs: Path, hpbf: Path, tritium: Path) -> None:
    heading("program", "built", "our compile", "`run`", "hpbf", "Tritium", "built / faster peer")
    ratios = []
    for name in HEAVY:
        program = programs / f"{name}.b"
        executable, build = bench.build(program)
        lines: list[list[str | Path]] = [
            [executable],
            [bench.binary, program],
            [hpbf, "--base-jit", "--static", "-f", program],
            [tritium, "-b8", "-q", program],
        ]
        built, from_source, *peers = bench.race_equals(*(Command(*line, stdin=input_of(program)) for line in lines))
        ratios.append(built / min(peers))
        row([name, *(f"{figure:.2f}" for figure in [built, build.seconds, from_source, *peers, ratios[-1]])])
    row(["geometric mean", "", "", "", "", "", f"**{geometric_mean(ratios):.2f}**"])

    heading("program", "`run`", "Tritium", "ratio", "`build`")
    for name in LARGE:
        program = programs / f"{name}.b"
        ours, theirs = bench.race_equals(
            Command(bench.binary, program, stdin=input_of(program)),
            Command(tritium, "-b8", "-q", program, stdin=input_of(program)),
        )
        row([name, *(f"{figure:.2f}" for figure in [ours, theirs, ours / theirs, bench.build(program)[1].seconds])])
