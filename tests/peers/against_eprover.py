#!/usr/bin/env python3
"""Random sets of clauses or of quantified formulas, answered by eqkit and by E. It fails if they disagree."""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

FUNCTIONS = {"f": 1, "g": 1, "h": 2}
PREDICATES = {"p": 1, "q": 2, "r": 0}
CONNECTIVES = ["&", "|", "=>", "<=", "<=>", "<~>", "~|", "~&"]
IS_SATISFIABLE = {"Satisfiable": True, "CounterSatisfiable": True, "Unsatisfiable": False, "Theorem": False,
                  "ContradictoryAxioms": False}


def application(random: Random, symbols: dict[str, int], variables: list[str], depth: int) -> str:
    name = random.choice(list(symbols))
    arguments = [term(random, variables, depth) for _ in range(symbols[name])]
    return f"{name}({', '.join(arguments)})" if arguments else name


def term(random: Random, variables: list[str], depth: int) -> str:
    if depth == 0 or random.random() < 0.4:
        return random.choice(variables + ["a", "b", "c"])
    return application(random, FUNCTIONS, variables, depth - 1)


def literal(random: Random, variables: list[str]) -> str:
    if random.random() < 0.6:
        return f"{term(random, variables, 2)} {random.choice(['=', '=', '!='])} {term(random, variables, 2)}"
    return random.choice(["", "~ "]) + application(random, PREDICATES, variables, 1)


def clause(random: Random) -> str:
    variables = ["X", "Y", "Z"][:random.choice([0, 1, 1, 2, 3])]
    return " | ".join(literal(random, variables) for _ in range(random.choice([1, 1, 2, 2, 3])))


def formula(random: Random, variables: list[str], depth: int) -> str:
    if depth == 0:
        return f"({literal(random, variables * 2)})"
    if random.random() < 0.5:
        variable = random.choice("XYZ")
        return f"({random.choice('!?')} [{variable}] : {formula(random, [*variables, variable], depth - 1)})"
    left, right = (formula(random, variables, random.randrange(depth)) for _ in range(2))
    return f"({left} {random.choice(CONNECTIVES)} {right})"


def problem(random: Random, form: str) -> str:
    if form == "cnf":
        return "".join(f"cnf(c{n}, axiom, {clause(random)}).\n" for n in range(random.randint(4, 11)))
    roles = ["axiom"] * random.randint(1, 5) + ["conjecture"]
    return "".join(f"fof(f{n}, {role}, {formula(random, [], 4)}).\n" for n, role in enumerate(roles))


def is_satisfiable(command: list[str]) -> bool | None:
    done = subprocess.run(command, capture_output=True, text=True, timeout=30)
    status = re.search(r"SZS status (\w+)", done.stdout)
    if status is None and command[0] != "eprover":
        sys.exit(f"no status for\n{Path(command[-1]).read_text()}{done.stderr}")
    return IS_SATISFIABLE.get(status[1]) if status else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("eqkit", help="the program")
    parser.add_argument("--count", type=int, default=1_000)
    parser.add_argument("--form", choices=["cnf", "fof"], default="cnf")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random, tally = Random(arguments.seed), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "random.p")
        for _ in range(arguments.count):
            path.write_text(problem(random, arguments.form))
            ours = is_satisfiable([arguments.eqkit, "--timeout", "1", str(path)])
            theirs = is_satisfiable(["eprover", "--auto", "--silent", "--cpu-limit=1", str(path)])
            if ours is None or theirs is None:
                tally["unknown to " + ("both" if ours == theirs else "eqkit" if ours is None else "E")] += 1
            elif ours == theirs:
                tally["sat" if ours else "unsat"] += 1
            else:
                tally["disagreement"] += 1
                print(f"% satisfiable for {'eqkit' if ours else 'E'} alone\n{path.read_text()}", flush=True)
    print(dict(tally))
    return int(tally["disagreement"] > 0)


if __name__ == "__main__":
    sys.exit(main())
