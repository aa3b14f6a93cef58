"""Checks that every Rust dependency has a licence that we accept, and is used."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
# These licences ask nothing more of our users than MIT does: to keep a notice.
ACCEPTED = {"MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Unicode-3.0", "Zlib"}
# These are named only to turn on features of the llvm-sys that inkwell uses.
ONLY_FOR_FEATURES = {"llvm-sys"}
# The files that may use each kind of dependency.
USERS = {None: ["src/**/*.rs"], "build": ["build.rs"], "dev": ["src/**/*.rs", "tests/**/*.rs"]}


def is_accepted(licence: str) -> bool:
    """Evaluates an SPDX expression, innermost brackets first."""
    while group := re.search(r"\(([^()]*)\)", licence):
        verdict = "MIT" if is_accepted(group[1]) else "refused"
        licence = licence.replace(group[0], verdict)
    choices = re.split(r" OR |/", licence)
    return any(set(choice.split(" AND ")) <= ACCEPTED for choice in choices)


def licence_problems(packages: list[Any]) -> Iterator[str]:
    for package in packages:
        licence = package["license"] or "no stated licence"
        if not is_accepted(licence):
            yield f"{package['name']} is under {licence}, which is not accepted"


def unused_dependencies(package: Any) -> Iterator[str]:
    for dependency in package["dependencies"]:
        name = dependency["name"]
        use = re.compile(rf"\b{name.replace('-', '_')}::")
        files = [file for pattern in USERS[dependency["kind"]] for file in ROOT.glob(pattern)]
        is_used = any(use.search(file.read_text(encoding="utf-8")) for file in files)
        if not is_used and name not in ONLY_FOR_FEATURES:
            yield f"{name} is in Cargo.toml, but nothing uses it"


def main() -> None:
    command = ["cargo", "metadata", "--locked", "--all-features", "--format-version=1"]
    metadata = json.loads(subprocess.check_output(command, cwd=ROOT))
    packages = metadata["packages"]
    ours = next(package for package in packages if package["id"] == metadata["resolve"]["root"])
    problems = [*licence_problems(packages), *unused_dependencies(ours)]
    if problems:
        sys.exit("\n".join(f"error: {problem}" for problem in problems))


if __name__ == "__main__":
    main()
