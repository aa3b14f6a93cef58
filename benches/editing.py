"""How long the language server takes from an edit to its diagnostics, as an editor sees it."""

import itertools
import json
import re
import subprocess
import sys
import time
from collections.abc import Callable
from typing import IO, Any

from measure import HERE, Bench, heading, row

SIZES = [10_000, 100_000]


def example(name: str) -> list[str]:
    lines = (HERE.parent / "examples" / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#!")]


def repeated(lines: list[str], count: int) -> list[str]:
    """Whole copies, until there are at least `count` lines."""
    return lines * -(-count // len(lines))


def mnemonics(count: int) -> list[str]:
    """Copies of a real program, each with names of its own, and each running on into the next."""
    lines = example("queens.mdasm")
    text = "\n".join(lines).replace("halt", "jump next_copy") + "\nnext_copy:"
    names = re.findall(r"^(\w+):", text, re.MULTILINE) + re.findall(r"^(?:const|alias|array) (\w+)", text, re.MULTILINE)
    uses = re.compile(rf"(?<![\w.\\])({'|'.join(names)})\b")
    copies = (uses.sub(rf"\1_{copy}", text) for copy in range(-(-count // len(lines))))
    return "\n".join(copies).splitlines()


def moves(count: int) -> list[str]:
    """Eight moves a line. Each copy's labels get numbers of their own."""
    numbers = itertools.count(1)
    lines = repeated(example("queens.modan"), count)
    return [re.sub(r"\*\d+", lambda _: f"*{next(numbers)}", line) for line in lines]


def record(count: int) -> list[str]:
    shuffle = ["５八玉(59)", "５二玉(51)", "５九玉(58)", "５一玉(52)"]
    return [f"{number} {move}" for number, move in enumerate(repeated(shuffle, count), 1)]


def twn(count: int) -> list[str]:
    return repeated(["PUSH 65 ; a letter", "ADDI 1", "PUSH 1", "SYSCALL"], count)


SOURCES: dict[str, Callable[[int], list[str]]] = {
    "mdasm": mnemonics,
    "modan": moves,
    "kif": record,
    "bf": lambda count: repeated(example("alphabet.bf"), count),
    "twn": twn,
    "bsm": lambda count: repeated(example("countdown.bsm"), count),
}


def frame(method: str, params: Any, **more: int) -> bytes:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}, ensure_ascii=False).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def exchange(requests: IO[bytes], replies: IO[bytes], message: bytes) -> tuple[float, Any]:
    """The seconds from the message's first byte to the reply's last, and the reply."""
    started = time.perf_counter()
    requests.write(message)
    requests.flush()
    length = int(replies.readline().split(b":")[1])
    replies.readline()
    reply = replies.read(length)
    return time.perf_counter() - started, json.loads(reply)


def time_edits(bench: Bench, extension: str, lines: list[str]) -> float:
    """The text has no error, since then the server also makes the analyses of `check`."""
    with subprocess.Popen([bench.binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        pipes = server.stdin, server.stdout
        exchange(*pipes, frame("initialize", {"capabilities": {}}, id=1))
        uri = f"untitled:a.{extension}"
        exchange(*pipes, frame("textDocument/didOpen", {"textDocument": {"uri": uri, "version": 0, "text": ""}}))
        times = []
        for version in range(1, 1 + bench.runs):
            text = "\n".join(lines) + "\n" * version
            change = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [{"text": text}]}
            seconds, reply = exchange(*pipes, frame("textDocument/didChange", change))
            errors = [found for found in reply["params"]["diagnostics"] if found["severity"] == 1]
            if errors or reply["params"]["version"] != version:
                sys.exit(f"the server did not accept {uri}: {errors}")
            times.append(seconds)
        exchange(*pipes, frame("shutdown", None, id=2))
    return min(times)


def run(bench: Bench) -> None:
    heading("diagnostics after an edit", "kB", *(f"{size:,} lines, ms" for size in SIZES), "ratio")
    for extension, generate in SOURCES.items():
        sources = [generate(size) for size in SIZES]
        small, large = (time_edits(bench, extension, lines) for lines in sources)
        kilobytes = len("\n".join(sources[0]).encode()) // 1000
        row([f"`.{extension}`", f"{kilobytes:,}", f"{1000 * small:.1f}", f"{1000 * large:.0f}", f"{large / small:.1f}"])
