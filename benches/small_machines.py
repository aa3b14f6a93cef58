"""Programs in twn and in Karakara, built, against interpreters."""

from pathlib import Path

from measure import HERE, Bench, Command, heading, row


def compare(bench: Bench, program: Path, rivals: dict[str, Command]) -> None:
    built, *times = bench.race_equals(Command(bench.build(program)[0]), *rivals.values())
    for name, time in zip(rivals, times, strict=True):
        row([f"`{program.name}` against {name}", f"{built:.2f}", f"{time:.2f}", f"{time / built:.1f}"])


def run(bench: Bench, twnvm: Path | None) -> None:
    heading("program", "built, s", "other, s", "times as fast")
    for program in [*sorted(HERE.glob("*.twn")), *sorted(HERE.glob("*.bsm"))]:
        rivals = {"our interpreter": Command(bench.binary, "--engine", "interp", program)}
        if twnvm and program.suffix == ".twn":
            bytecode = bench.scratch / "loops.twnd"
            Command(bench.binary, "asm", program, "-o", bytecode).usage()
            rivals["`twnvm`"] = Command(twnvm, bytecode)
        compare(bench, program, rivals)
