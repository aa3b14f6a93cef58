"""Brainfuck against hpbf, Tritium and bropt, on programs from `testing/` of rdebath/Brainfuck and three of ours."""

import os
from pathlib import Path
from statistics import geometric_mean, median

from measure import Bench, Command, heading, row

PUBLISHED = ["Mandelbrot", "Mandelbrot-tiny", "Factor", "SelfInt", "Collatz", "Counter", "awib-0.4", "LostKng"]
# Where the faster peer takes less than this, a ratio would compare start-up, so the difference is given.
NOTICED_SECONDS = 0.05


def counted_nest() -> str:
    """Eight counted loops inside one another."""
    return f">{'+' * 23}[" * 8 + ">+++[-]<" + "-]<" * 8 + f"{'+' * 65}."


def far_cells() -> str:
    """Cells that lie far apart, as in the output of C compilers."""
    there, back = ">" * 20_000, "<" * 20_000
    return f"{'+' * 21}[>-[>-[>-[-{there}+{back}]<-]<-]<-]{there}>>>."


def many_loops() -> str:
    """Eight hundred small loops that are all warm, and none hot."""
    return f"-[>-[>+++++[>>{'+[>]<[-<+>]' * 800}<<-]<-]<-]>>>."


def input_of(program: Path) -> Path:
    given = program.with_suffix(".in")
    return given if given.exists() else Path(os.devnull)


def summary(ratios: list[float]) -> str:
    return f"geometric mean {geometric_mean(ratios):.2f}, median {median(ratios):.2f}, worst {max(ratios):.2f}"


def run_interpreters(bench: Bench, programs: list[Path], tritium: Path, bropt: Path) -> None:
    heading("program", "interpreted, ms", "bropt, ms", "Tritium, ms", "ratio")
    ratios = []
    for program in programs:
        lines: list[list[str | Path]] = [
            [bench.binary, "--engine", "interp", program],
            [bropt, program],
            [tritium, "-b8", "-B", "-n", "-r", program],
        ]
        ours, *peers = bench.race_equals(*(Command(*line, stdin=input_of(program)) for line in lines))
        ratios.append(ours / min(peers))
        row([program.stem, *(f"{1000 * seconds:.0f}" for seconds in [ours, *peers]), f"{ratios[-1]:.2f}"])
    print(f"\nThe {len(ratios)} interpreted runs: {summary(ratios)}.")


def run(bench: Bench, testing: Path, hpbf: Path, tritium: Path, bropt: Path | None = None) -> None:
    programs = [testing / f"{name}.b" for name in PUBLISHED]
    programs += [bench.write(f"{write.__name__}.b", write()) for write in [counted_nest, far_cells, many_loops]]

    heading("program", "ours, ms", "hpbf, ms", "Tritium, ms", "ratio", "built, ms", "`build`, ms")
    ratios, delays = [], []
    for program in programs:
        executable, build = bench.build(program)
        lines: list[list[str | Path]] = [
            [bench.binary, program],
            [hpbf, "--base-jit", "-f", program],
            [tritium, "-b8", "-B", "-n", program],
            [executable],
        ]
        ours, *peers, built = bench.race_equals(*(Command(*line, stdin=input_of(program)) for line in lines))
        if min(peers) >= NOTICED_SECONDS:
            ratios.append(ours / min(peers))
        else:
            delays.append(ours - min(peers))
        times = [f"{1000 * seconds:.0f}" for seconds in [ours, *peers, built, build.seconds]]
        row([program.stem, *times[:3], f"{ours / min(peers):.2f}", *times[3:]])
    print(f"\nThe {len(ratios)} longer runs: {summary(ratios)}.")
    print(f"The {len(delays)} shorter runs: at most {1000 * max(delays):.0f} ms behind.")
    if bropt:
        run_interpreters(bench, programs[: len(PUBLISHED)], tritium, bropt)
