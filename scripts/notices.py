"""Prints the licence of each crate that is linked into the command, and then some further files.

Usage: notices.py FEATURE [FILE...]
"""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE")


def cargo(command: str, feature: str) -> str:
    arguments = [*command.split(), "--locked", "--no-default-features", f"--features={feature}"]
    return subprocess.check_output(["cargo", *arguments], cwd=ROOT, text=True)


def show(title: str, files: list[Path]) -> None:
    print(f"===== {title} =====\n")
    for file in files:
        print(file.read_text(encoding="utf-8", errors="replace"))


def main() -> None:
    feature, *further_files = sys.argv[1:]
    tree = cargo("tree --edges=normal,no-proc-macro --prefix=none", feature)
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    for package in json.loads(cargo("metadata --format-version=1", feature))["packages"]:
        name = f"{package['name']} v{package['version']}"
        if name in linked:
            files = sorted(Path(package["manifest_path"]).parent.iterdir())
            licences = [file for file in files if file.is_file() and file.name.upper().startswith(LICENCE_NAMES)]
            show(f"{name}: {package['license']}", licences)
    for file in map(Path, further_files):
        show(file.parent.name, [file])


if __name__ == "__main__":
    main()
