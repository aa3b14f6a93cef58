"""ModanShogi on each engine, against twins in plain C or C++."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean, median

from chart import draw
from measure import HERE, Bench, Command, heading, row

QUICK_ENGINES = ["built", "auto"]
ENGINES = [*QUICK_ENGINES, "interp", "no-routines"]
# The last two engines can take many times as long as the rest, so by default only these groups run on them.
ENGINES_OF_GROUP = {"whole program": ENGINES, "with arrays": [*QUICK_ENGINES, "interp"]}
SUMMARIES: dict[str, Callable[[Sequence[float]], float]] = {
    "median": median,
    "geometric mean": geometric_mean,
    "worst": max,
}


def programs_in(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((HERE / folder).iterdir()) if path.suffix in {".modan", ".mdasm"}}


GROUPS = {
    "whole program": programs_in("programs"),
    "with arrays": programs_in("arrays"),
    "with long numbers": programs_in("big"),
    "kernel": programs_in("modan"),
}
PROGRAMS = {name: path for group in GROUPS.values() for name, path in group.items()}


def compile_twin(bench: Bench, program: Path) -> Command:
    twin = bench.scratch / "twin"
    source = program.with_suffix(".c")
    flags = ["-O2", "-ffp-contract=off"]
    if not source.exists():
        # C has no function that prints a double with the fewest digits.
        source = program.with_suffix(".cpp")
        flags += ["--driver-mode=g++", "-std=c++17"]
    Command(bench.clang, *flags, source, "-o", twin, "-lgmp").usage()
    return Command(twin)


def on_engine(bench: Bench, program: Path, engine: str) -> Command:
    if engine == "built":
        executable, _ = bench.build(program)
        return Command(executable)
    if engine == "no-routines":
        executable = bench.scratch / "no-routines"
        Command("env", "SHOGIMODAN_TUNING=finds_routines=0", bench.binary, "build", program, "-o", executable).usage()
        return Command(executable)
    return Command(bench.binary, "--engine", engine, program)


def table(bench: Bench, title: str, names: Sequence[str], engines: Sequence[str]) -> dict[str, list[float]]:
    """Prints each engine's time over the twin's, and returns those ratios."""
    ratios: dict[str, list[float]] = {}
    heading(title, "C, seconds", *engines)
    for name in names:
        ours = [on_engine(bench, PROGRAMS[name], engine) for engine in engines]
        twin_time, *our_times = bench.race_equals(compile_twin(bench, PROGRAMS[name]), *ours)
        ratios[name] = [time / twin_time for time in our_times]
        row([name, f"{twin_time:.2f}", *(f"{ratio:.2f}" for ratio in ratios[name])])

    columns = list(zip(*ratios.values(), strict=True))
    for label, summary in SUMMARIES.items():
        row([label, "", *(f"**{summary(column):.2f}**" for column in columns)])
    return ratios


def run(bench: Bench, names: Sequence[str], engines: Sequence[str] | None, chart: Path | None) -> None:
    ratios: dict[str, list[float]] = {}
    for title, group in GROUPS.items():
        if chosen := [name for name in names if name in group]:
            usual_engines = ENGINES_OF_GROUP.get(title, QUICK_ENGINES)
            ratios |= table(bench, title, chosen, engines or usual_engines)
    if chart:
        picture = draw("Time over that of plain C (lower is better)", engines or QUICK_ENGINES, ratios)
        chart.write_text(picture, encoding="utf-8")
