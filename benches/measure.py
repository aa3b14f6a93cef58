"""What every benchmark shares: running commands side by side, and printing tables."""

import hashlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_megabytes: float


class Command:
    """A command line, and the file that it reads as standard input."""

    def __init__(self, *words: str | Path, stdin: Path = Path(os.devnull)) -> None:
        self.words = [str(word) for word in words]
        self.stdin = stdin

    def usage(self) -> Usage:
        with self.stdin.open("rb") as stdin:
            started = time.perf_counter()
            process = subprocess.Popen(self.words, stdin=stdin, stdout=subprocess.DEVNULL)
            _, status, resources = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{' '.join(self.words)} ended with status {process.returncode}")
        return Usage(seconds, resources.ru_maxrss / 1024)

    def digest(self) -> str:
        # The output waits in a file, because a child's peak memory counts this process's peak too.
        with self.stdin.open("rb") as stdin, tempfile.TemporaryFile() as output:
            subprocess.run(self.words, stdin=stdin, stdout=output, check=True)
            output.seek(0)
            return hashlib.file_digest(output, "sha256").hexdigest()


@dataclass(frozen=True)
class Bench:
    """The settings of one invocation."""

    binary: Path
    clang: str
    scratch: Path
    runs: int

    def building(self, source: Path) -> tuple[Command, Path]:
        """The command that builds a source, and the executable that it makes."""
        executable = self.scratch / f"{source.stem}.built"
        return Command(self.binary, "build", source, "-o", executable), executable

    def build(self, source: Path) -> tuple[Path, Usage]:
        command, executable = self.building(source)
        return executable, command.usage()

    def write(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text, encoding="utf-8")
        return self.scratch / name

    def race(self, *commands: Command, runs: int | None = None) -> list[float]:
        """The fastest time of each command. They take turns, so that a busy moment favours none."""
        rounds = [[command.usage().seconds for command in commands] for _ in range(runs or self.runs)]
        return [min(times) for times in zip(*rounds, strict=True)]

    def race_equals(self, *commands: Command) -> list[float]:
        """As `race`, for commands that must all print the same."""
        expected = commands[0].digest()
        for command in commands[1:]:
            if command.digest() != expected:
                sys.exit(f"{' '.join(command.words)} prints something else than {' '.join(commands[0].words)}")
        return self.race(*commands)


def heading(*cells: str) -> None:
    print()
    row(cells)
    print("|---|" + "--:|" * (len(cells) - 1))


def row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
