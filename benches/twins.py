"""ModanShogi on each engine, against twins in plain C."""

from pathlib import Path
from statistics import geometric_mean

from chart import draw
from measure import HERE, Bench, Command, heading, row

ENGINES = ["built", "auto", "interp"]


def ratios(bench: Bench, program: Path) -> tuple[float, list[float]]:
    twin = bench.scratch / "twin"
    Command(bench.clang, "-O2", "-ffp-contract=off", program.with_suffix(".c"), "-o", twin, "-lgmp").usage()
    from_source = [Command(bench.binary, "--engine", engine, program) for engine in ENGINES[1:]]
    twin_time, *ours = bench.race_equals(Command(twin), Command(bench.build(program)[0]), *from_source)
    return twin_time, [time / twin_time for time in ours]


def run(bench: Bench, chart: Path | None) -> None:
    results: dict[str, list[float]] = {}
    for pattern in ["*.modan", "*.mdasm"]:
        heading(f"`{pattern}`", "C, seconds", *ENGINES)
        group = []
        for program in sorted((HERE / "modan").glob(pattern)):
            twin_time, results[program.stem] = ratios(bench, program)
            group.append(results[program.stem])
            row([program.stem, f"{twin_time:.2f}", *(f"{ratio:.2f}" for ratio in group[-1])])
        row(["geometric mean", "", *(f"**{geometric_mean(column):.2f}**" for column in zip(*group, strict=True))])
    if chart:
        chart.write_text(draw("Time over that of plain C (lower is better)", ENGINES, results), encoding="utf-8")
