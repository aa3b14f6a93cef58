"""`auto` against the better of `interp` and `jit`, on runs of several lengths, on all cores and on one."""

import os
from collections.abc import Callable
from pathlib import Path

from measure import Bench, Command, heading, row

INTERPRETED_SECONDS = [0.005, 0.05, 0.5]


def harmonic(work: int) -> str:
    return f"set r2 {1000 * work}\nagain:\nmov r4 r1\ndiv r4 r2\nadd r3 r4\nsub r2 r1\njump_if r2 again\nputn r3\n"


def big_modulo(work: int) -> str:
    """Native code gains little here, so starting again costs the most."""
    modulus = "set r2 2\n" + "mul r2 r2\n" * 11 + "add r2 r1\n"
    square = "mul r4 r4\nadd r4 r1\nmod r4 r2\n"
    return f"{modulus}set r3 {10 * work}\nagain:\n{square}sub r3 r1\njump_if r3 again\nputn r4\n"


def counters(work: int) -> list[int]:
    """The turns of four nested loops, outermost first. Each fits a byte."""
    outer = min(255, round(work**0.5))
    return [outer, min(255, round(work / outer)), 20, 250]


def twn_loops(work: int) -> str:
    code = ""
    for cell, turns in reversed(list(enumerate(counters(work)))):
        repeat = f"LOADI {cell} ADDI 1 DUP STOREI {cell} PUSH {turns} LT JZ loop{cell}"
        code = f"PUSH 0 STOREI {cell}\nloop{cell}:\n{code}{repeat}\n"
    return code


def karakara_loops(work: int) -> str:
    openings, closings = "", ""
    for label, turns in enumerate(counters(work)):
        name = "！" * label
        openings += f"アル中{'！' * turns} かも、アル中{name} あつい。\n"
        closings = f"おいしー？ かも、アル中 ぷはー{name} またね、おいしー。\n" + closings
    return openings + closings


PROGRAMS: dict[str, Callable[[int], str]] = {
    "harmonic.mdasm": harmonic,
    "big_modulo.mdasm": big_modulo,
    "loops.twn": twn_loops,
    "loops.bsm": karakara_loops,
}


def on_engine(bench: Bench, program: Path, engine: str) -> Command:
    return Command(bench.binary, "--engine", engine, program)


def work_per_second(bench: Bench, name: str) -> float:
    def seconds(work: int) -> float:
        program = bench.write(name, PROGRAMS[name](work))
        return bench.race(on_engine(bench, program, "interp"))[0]

    return (4900 - 1) / (seconds(4900) - seconds(1))


def race(bench: Bench, program: Path, cores: set[int]) -> tuple[float, float]:
    """The time of `auto`, and that of the better of the others."""
    all_cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    auto, *others = bench.race_equals(*(on_engine(bench, program, engine) for engine in ["auto", "interp", "jit"]))
    os.sched_setaffinity(0, all_cores)
    return auto, min(others)


def run(bench: Bench) -> None:
    all_cores = os.sched_getaffinity(0)
    heading("program", "interpreted, ms", "the better, ms", "`auto`, ms", "ratio", "ratio on one core")
    for name, write in PROGRAMS.items():
        speed = work_per_second(bench, name)
        for seconds in INTERPRETED_SECONDS:
            program = bench.write(name, write(max(1, round(speed * seconds))))
            auto, better = race(bench, program, all_cores)
            auto_alone, better_alone = race(bench, program, {min(all_cores)})
            times = [f"{1000 * time:.0f}" for time in [seconds, better, auto]]
            row([f"`{name}`", *times, f"{auto / better:.2f}", f"{auto_alone / better_alone:.2f}"])
