#!/usr/bin/env python3
"""Time and peak memory of linear jobs at two sizes, a factor of ten apart. Usage: scaling.py PROGRAM"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

SMALL = 100_000
RUNS = 3


def nest(size: int, inner: str) -> str:
    return "s(" * size + inner + ")" * size


COUNT = "use int\nsort N\nop up : Int -> N\nrule up(0) -> z\nrule up(K) -> s(up(K - 1))\n"
JOBS: dict[str, Callable[[int], str]] = {
    "parsing a deep term": lambda size: f"equal {nest(size, 'a')} = a",
    "parsing a sum": lambda size: "theory AC(+)\nequal a = " + " + ".join(f"c{i}" for i in range(size)),
    "printing": lambda size: f"{COUNT}reduce up({10 * size})",
    "rewriting": lambda size: f"{COUNT}rule down(z) -> z\nrule down(s(X)) -> down(X)\nreduce down(up({10 * size}))",
    "congruence": lambda size: f"assume a = b\nprove {nest(size, 'a')} = {nest(size, 'b')}",
}


def measure(program: str, path: str) -> tuple[float, float]:
    """Seconds and MiB."""
    start = time.perf_counter()
    child = subprocess.Popen([program, "--json", path], stdout=subprocess.PIPE)
    assert child.stdout
    tail = b""
    while chunk := child.stdout.read(1 << 16):
        tail = (tail + chunk)[-200:]
    _, status, usage = os.wait4(child.pid, 0)
    if status or b'"reason"' in tail:
        sys.exit(f"the job has failed: {tail!r}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    for name, script in JOBS.items():
        figures = []
        for size in (SMALL, 10 * SMALL):
            with tempfile.NamedTemporaryFile("w", suffix=".eq") as file:
                # A process of its own writes the text, since a child's peak memory starts at that of its parent.
                if os.fork() == 0:
                    print(script(size), file=file, flush=True)
                    os._exit(0)
                os.wait()
                figures.append(min(measure(sys.argv[1], file.name) for _ in range(RUNS)))
        (short, less), (long, more) = figures
        print(f"{name}: {short:.2f} s to {long:.2f} s, x{long / short:.1f}; {less:.0f} MiB to {more:.0f} MiB, x{more / less:.1f}")


if __name__ == "__main__":
    main()
