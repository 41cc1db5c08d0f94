#!/usr/bin/env python3
"""How late queries that do not end stop after a time-out and after Ctrl-C. Usage: stopping.py PROGRAM [SECONDS]"""

import json
import os
import signal
import subprocess
import sys
import time
from typing import IO


def operands(stem: str, count: int) -> str:
    return ", ".join(f"{stem}{i}" for i in range(count))


PIGEONS = [f"op {operands('p', 14)} : Int"] + [f"assume 0 <= p{i} and p{i} < 13" for i in range(14)]
PIGEONS += [f"assume p{i} != p{j}" for i in range(14) for j in range(i)]
BRAID = "assume a(b(a(X))) = b(a(b(X))); assume m(m(X, Y), Z) = m(X, m(Y, Z))"
# The last statement is the query.
SCRIPTS: list[str] = [
    "rule spin(X) -> spin(X); reduce spin(a)",
    "rule grow(X) -> g(grow(s(X))); reduce grow(a)",
    "use int; rule list(X, N) -> list(c(N, X), N + 1); reduce list(z, 0)",
    "theory AC(u); rule u(f(X), Y) -> u(f(s(X)), X, Y); profile u(f(a), b)",
    f"theory BR(u, v, z, o); equal v({', '.join(f'u(a{i}, b{i})' for i in range(30))}) = z",
    f"theory AC(u); match u({operands('X', 5)}) = u({operands('c', 30)})",
    f"theory AC(u); unify u({operands('X', 7)}) = u({operands('Y', 7)})",
    f"theory XOR(u, z); set method baader-schulz; unify u({', '.join(f'f(X{i})' for i in range(30))}) = z",
    "; ".join(PIGEONS) + "; check",
    "assume m(m(X, Y), Z) = m(X, m(Y, Z)); assume m(e, X) = X; assume m(X, m(X, m(X, m(X, m(X, m(X, X)))))) = e; prove m(c, d) = m(d, c)",
    f"{BRAID}; complete",
    "step [r] f(X) -> f(s(X)); apply repeat(r) to f(a)",
    "step f(X) -> f(l(X)); step f(X) -> f(r(X)); search f(a) => b",
    f"theory AC(u); step u(X, Y) -> g(X); redexes u({operands('c', 40)})",
    "step f(X) -> g(f(X), f(X)); set limit 100000000; graph from f(a)",
    f"theory AC(u); rule f(u({operands('X', 7)})) -> a; rule f(u({operands('Y', 7)})) -> b; pairs",
    f"theory AC(u); rule f(u({operands('X', 7)})) -> a; rule f(u({operands('Y', 7)})) -> b; confluent",
]


def answer(output: IO[bytes]) -> bytes:
    return next(line[line.index(b'{"') :] for line in output if b'{"' in line)


def lateness(program: str, script: str, seconds: float, interrupts: bool) -> str:
    """From when the query should stop until the REPL has printed all of its answer."""
    *declarations, query = script.split("; ")
    command = [program, "--json", "-i", "-e", "\n".join([*declarations, "equal ok = ok"])]
    command += [] if interrupts else ["--timeout", str(seconds)]
    keyboard, terminal = os.openpty()
    environment = {"TERM": "dumb", "EQKIT_HISTORY": ""}
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as child:
        assert child.stdout
        answer(child.stdout)
        os.write(keyboard, f"{query}\n".encode())
        due = time.perf_counter() + seconds
        if interrupts:
            time.sleep(seconds)
            child.send_signal(signal.SIGINT)
        stopped = answer(child.stdout)
        late = time.perf_counter() - due
        os.write(keyboard, b"equal ok = ok\nquit\n")
        assert json.loads(answer(child.stdout))["result"], "the session goes on"
    os.close(keyboard)
    os.close(terminal)
    return f"{1000 * late:5.0f} ms {json.loads(stopped).get('reason', 'ended')[:12]:12}"


def main() -> None:
    program, seconds = sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else 1
    for script in SCRIPTS:
        figures = [lateness(program, script, seconds, interrupts) for interrupts in (False, True)]
        print(*figures, script.split("; ")[-1][:50], flush=True)


if __name__ == "__main__":
    main()
