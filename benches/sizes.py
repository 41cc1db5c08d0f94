#!/usr/bin/env python3
"""Runs each query on a term a million deep and on sums of 100,000 operands. Usage: sizes.py PROGRAM"""

import re
import subprocess
import sys
import time

DEPTH = 1_000_000
OPERANDS = " + ".join(f"c{i}" for i in range(100_000))
# A declaration, and what stands before and after the innermost term.
SHAPES: dict[str, tuple[str, str, str]] = {
    "deep": ("", "f(" * DEPTH, ")" * DEPTH),
    "AC": ("theory AC(+)", f"({OPERANDS} + ", ")"),
    "Int": ("use int", f"({OPERANDS} + ", ")"),
}
# `<t>` is the large term around `t`.
QUERIES: list[str] = [
    "rule a -> b; reduce <a>",
    "rule g(<X>) -> X; profile g(<a>)",
    "equal <a> = <b>",
    "match <X> = <a>",
    "unify <X> = <a>",
    "assume <a> = e; assume <b> != e; check",
    "assume a = b; prove <a> = <b>; why",
    "prove <a> = <b>; why",
    "op n : Int; assume n < 1; assume a = b or n > 2; prove <a> = <b>",
    "assume h(X) = X; prove <h(a)> = <a>",
    "assume <a> = e; complete; reduce <a>",
    "assume g(<X>) = X; complete",
    "step [s] a -> b; apply innermost(s) to <a>",
    "step a -> b; search <a> => <b>",
    "rule a -> b; redexes <a>; take 1",
    "graph <a>",
    "rule g(<X>) -> X; pairs; terminates; confluent",
    "rule g(<X>) -> X; lint",
    "assume g(<X>) = X; analyze; show",
]


def main() -> None:
    for shape, (declaration, before, after) in SHAPES.items():
        for query in QUERIES:
            script = re.sub(r"<(\S+?)>", lambda found: before + found[1] + after, query.replace("; ", "\n"))
            start = time.perf_counter()
            command = [sys.argv[1], "--json", "--timeout", "60"]
            run = subprocess.run(command, input=f"{declaration}\n{script}\n", capture_output=True, text=True, check=True)
            reasons = set(re.findall(r'"reason":"([^"]*)', run.stdout))
            print(f"{shape:4} {time.perf_counter() - start:5.1f} s  {query}  {sorted(reasons) or ''}", flush=True)


if __name__ == "__main__":
    main()
