"""Prints the licences of all that is linked into the command or the playground.

Usage: notices.py FEATURE [FILE...]            the command with this cargo feature, and further licence files
       notices.py --windows TARGET [FILE...]   the command without LLVM, for this target
       notices.py --playground                 the playground's WebAssembly module
"""

import html
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LICENCE_NAMES = ("LICENSE", "LICENCE", "UNLICENSE", "COPYING", "COPYRIGHT", "NOTICE")
STANDARD_LIBRARY = "Rust's standard library"


@dataclass
class Notice:
    work: str
    # An SPDX expression, such as "MIT OR Apache-2.0".
    licence: str
    texts: list[str]


def output_of(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, text=True)


def ask_rustc(*arguments: str) -> str:
    return output_of(os.environ.get("RUSTC", "rustc"), *arguments).strip()


def read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")


def mit_licence(work: str, licence: str, holders: str) -> str:
    """The text for a work that names its licence, but ships no copy of it."""
    if "MIT" not in re.split(r" OR |/", licence):
        sys.exit(f"error: {work} has no licence file, and this script does not know the text of {licence}")
    ours = read(ROOT / "LICENSE")
    return f"MIT License\n\nCopyright (c) {holders}\n\n{ours[ours.index('Permission') :]}"


def crate_notice(package: Any) -> Notice:
    work = f"{package['name']} v{package['version']}"
    licence = package["license"] or "no stated licence"
    folder = Path(package["manifest_path"]).parent
    if package["source"] is None:
        # Our own crates share one licence file.
        folder = ROOT
    files = [file for file in sorted(folder.iterdir()) if file.name.upper().startswith(LICENCE_NAMES)]
    texts = [read(file) for file in files if file.is_file()]
    holders = ", ".join(package["authors"]) or f"the authors of {package['name']}"
    return Notice(work, licence, texts or [mit_licence(work, licence, holders)])


def crate_notices(target: str, cargo_flags: list[str]) -> Iterator[Notice]:
    flags = ["--locked", *cargo_flags]
    tree = output_of("cargo", "tree", "--edges=normal,no-proc-macro", "--prefix=none", f"--target={target}", *flags)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = output_of("cargo", "metadata", "--format-version=1", f"--filter-platform={target}", *flags)
    for package in json.loads(metadata)["packages"]:
        if (package["name"], f"v{package['version']}") in linked:
            yield crate_notice(package)


def plain_text(markup: str) -> str:
    lines = html.unescape(re.sub(r"<[^>]*>", "", markup)).splitlines()
    return "\n".join(line.strip() for line in lines if line.strip())


def field(name: str, markup: str) -> str:
    return plain_text(markup.partition(f"<b>{name}:</b>")[2].partition("</p>")[0])


def standard_library_notices(target: str) -> Iterator[Notice]:
    """Rust comes with a page of notices: first for the library's own files, then for each crate that it uses."""
    documents = Path(ask_rustc("--print=sysroot")) / "share/doc"
    page = documents / "rust/COPYRIGHT-library.html"
    if not page.exists():
        # Debian's Rust has one plain file for everything.
        files = sorted(documents.glob("rustc*/copyright"))
        if not files:
            sys.exit(f"error: the licence of {STANDARD_LIBRARY} is not in {documents}")
        yield Notice(STANDARD_LIBRARY, "MIT OR Apache-2.0", [read(files[0])])
        return

    own_files, *crates = read(page).partition("In-tree files</h2>")[2].split("<h3>")
    if not crates:
        sys.exit(f"error: {page} is not laid out as this script expects")
    own_files = plain_text(own_files.partition("<h2")[0])
    licence = "MIT OR Apache-2.0"
    texts = [own_files, mit_licence(STANDARD_LIBRARY, licence, "The Rust Project Developers")]
    other_licences = set(re.findall(r"[\w.-]+", own_files)) - {"MIT"}
    texts += [read(file) for file in sorted(documents.glob("rust/licenses/*.txt")) if file.stem in other_licences]
    yield Notice(STANDARD_LIBRARY, licence, texts)

    # The page lists the crates of every target. Keep only those that this target has an archive of.
    archives = Path(ask_rustc("--print=target-libdir", f"--target={target}")).glob("lib*.rlib")
    built = {archive.name.removeprefix("lib").partition("-")[0] for archive in archives}
    for crate in crates:
        name, version = re.findall(r"([\w-]+?)-(\d+\.[^<]*)</h3>", crate)[0]
        if not built or name.replace("-", "_") in built:
            work = f"{name} v{version}, in {STANDARD_LIBRARY}"
            licence = field("License", crate)
            texts = [html.unescape(text) for text in re.findall(r"<pre>(.*?)</pre>", crate, re.DOTALL)]
            yield Notice(work, licence, texts or [mit_licence(work, licence, field("Authors", crate))])


def show(notices: list[Notice]) -> None:
    """Many works have the same text, so each text is printed once."""
    first_with_text: dict[str, str] = {}
    for notice in notices:
        print(f"===== {notice.work}: {notice.licence} =====\n")
        for text in notice.texts:
            words = " ".join(text.split())
            if words in first_with_text:
                first_line = text.strip().splitlines()[0]
                print(f'The text that starts "{first_line}" is above, under {first_with_text[words]}.\n')
            else:
                first_with_text[words] = notice.work
                print(text.strip("\n").rstrip() + "\n")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    product, *further_files = sys.argv[1:]
    if product == "--playground":
        target = "wasm32-unknown-unknown"
        cargo_flags = ["--manifest-path=web/wasm/Cargo.toml"]
    elif product == "--windows":
        target = further_files.pop(0)
        cargo_flags = ["--no-default-features"]
    else:
        target = ask_rustc("--print=host-tuple")
        cargo_flags = ["--no-default-features", f"--features={product}"]
    notices = [*crate_notices(target, cargo_flags), *standard_library_notices(target)]
    notices += [Notice(file.parent.name, file.name, [read(file)]) for file in map(Path, further_files)]
    show(notices)


if __name__ == "__main__":
    main()
