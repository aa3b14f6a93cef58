"""What a run and a build cost when the program itself does next to nothing."""

from measure import HERE, Bench, Command, heading, row

C_HELLO = '#include <stdio.h>\nint main(void) { puts("Hello, world!"); }\n'
C_EMPTY = "int main(void) { return 0; }\n"


def run(bench: Bench) -> None:
    hello = HERE.parent / "examples/hello.modan"
    build, _ = bench.building(hello)
    clang = Command(bench.clang, "-O2", bench.write("hello.c", C_HELLO), "-o", bench.scratch / "hello")
    builds = bench.race(build, clang, runs=20)
    empty = bench.scratch / "empty"
    Command(bench.clang, "-O2", bench.write("empty.c", C_EMPTY), "-o", empty).usage()
    runs = bench.race(Command(bench.binary, hello), Command(empty), runs=200)
    heading("hello", "ours, ms", "yardstick, ms", "ratio")
    for name, (ours, theirs) in [
        ("run from source, against an empty C program", runs),
        ("`build`, against `clang -O2`", builds),
    ]:
        row([name, f"{1000 * ours:.1f}", f"{1000 * theirs:.1f}", f"{ours / theirs:.1f}"])
