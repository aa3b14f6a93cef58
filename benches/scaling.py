"""How the time to build grows with a program's size, for four shapes of generated ModanShogi."""

import random
from collections.abc import Callable

from measure import HERE, Bench, Command, heading, row

SIZES = [10_000, 100_000]
# No value is known after this, so that nothing below can be folded away.
UNKNOWN_VALUES = [
    "set r8 99",
    "stir:",
    *(f"add r{x} r8\nmod r{x} r7" for x in range(2, 6)),
    "sub r8 r1",
    "jump_if r8 stir",
]


def arithmetic(count: int, chance: random.Random) -> list[str]:
    """About `count` moves on R2 to R5, which keep them small and print now and then."""
    lines: list[str] = []
    for _ in range(count // 3):
        x, y = chance.sample(range(2, 6), 2)
        middle = f"putn r{x}" if chance.random() < 0.02 else f"add r{x} r1"
        lines += [f"{chance.choice(['add', 'sub', 'mul'])} r{x} r{y}", middle, f"mod r{x} r7"]
    return lines


def straight(moves: int, chance: random.Random) -> list[str]:
    return arithmetic(moves, chance)


def small_loops(moves: int, chance: random.Random) -> list[str]:
    """Ten moves each. R9 counts the labels."""
    lines = ["set r9 9"]
    for label in range(10, 10 + moves // 10):
        lines += ["add r9 r1", "mov r8 r7", f"{label}:", *arithmetic(6, chance), "sub r8 r1", "jump_if r8 r9"]
    return lines


def huge_loop(moves: int, chance: random.Random) -> list[str]:
    return ["set r8 100", "again:", *arithmetic(moves, chance), "sub r8 r1", "jump_if r8 again"]


def computed_jumps(moves: int, chance: random.Random) -> list[str]:
    """Twenty moves after each label. R8 counts down, and its remainder chooses the next label."""
    count = moves // 20
    lines = [f"set r6 {count}", f"set r8 {3 * count}"]
    for label in [*chance.sample(range(1, count), count - 1), 0]:
        lines += [f"{1009 + label}:", *arithmetic(15, chance)]
        lines += ["sub r8 r1", "mov r9 r8", "mod r9 r6", "add r9 r7", "jump_ifp r8 r9"]
    return lines


SHAPES: dict[str, Callable[[int, random.Random], list[str]]] = {
    "straight code": straight,
    "small loops": small_loops,
    "one huge loop": huge_loop,
    "computed jumps": computed_jumps,
}


def generate(shape: Callable[[int, random.Random], list[str]], moves: int) -> str:
    return "\n".join(["set r7 1009", *UNKNOWN_VALUES, *shape(moves, random.Random(1)), ""])


def run(bench: Bench) -> None:
    hot_loop = (HERE / "modan/bystander.mdasm").read_text(encoding="utf-8")
    alone = Command(bench.build(bench.write("alone.mdasm", hot_loop))[0])
    heading("shape", *(f"{size:,} moves, s" for size in SIZES), "ratio", "peak MB", "hot loop")
    for name, shape in SHAPES.items():
        builds = [bench.building(bench.write(f"{size}.mdasm", generate(shape, size))) for size in SIZES]
        small, large = bench.race(*(command for command, _ in builds), runs=max(1, bench.runs // 2))
        together, usage = bench.build(bench.write("together.mdasm", generate(shape, SIZES[-1]) + hot_loop))
        with_loop, without_loop, loop = bench.race(Command(together), Command(builds[-1][1]), alone)
        figures = [f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}", f"{usage.peak_megabytes:.0f}"]
        row([name, *figures, f"{(with_loop - without_loop) / loop:.2f}"])
