#!/usr/bin/env python3
"""Random typed problems, which eqkit gets as TPTP and Z3 as SMT-LIB. It fails if they disagree."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from random import Random

from against_eprover import IS_SATISFIABLE

SORTS = {"s": "s", "$i": "I", "$o": "Bool", "$int": "Int", "$real": "Real"}
SYMBOLS = {
    "a": ["s"], "b": ["s"], "c": ["$i"], "k": ["$int"], "m": ["$int"], "x": ["$real"], "r": ["$o"],
    "f": ["s", "s"], "g": ["s", "$i", "$i"], "size": ["s", "$int"], "h": ["$real", "$real"], "pick": ["$o", "s"],
    "p": ["s", "$o"], "q": ["$int", "s", "$o"],
}
CONNECTIVES = {"&": "(and {} {})", "|": "(or {} {})", "=>": "(=> {} {})", "<=": "(or {} (not {}))", "<=>": "(= {} {})",
               "<~>": "(xor {} {})", "~|": "(not (or {} {}))"}
OPERATIONS = {"$sum": "+", "$difference": "-", "$product": "*"}
RELATIONS = {"$less": "<", "$lesseq": "<=", "$greater": ">", "$greatereq": ">="}
FLOORED = "(to_int (/ (to_real {0}) (to_real {1})))"
TRUNCATED = "(let ((z (/ (to_real {0}) (to_real {1})))) (ite (< z 0.0) (- (to_int (- z))) (to_int z)))"
DIVISIONS = {"$quotient_e": "(div {0} {1})", "$remainder_e": "(mod {0} {1})", "$quotient_f": FLOORED,
             "$quotient_t": TRUNCATED, "$remainder_f": f"(- {{0}} (* {{1}} {FLOORED}))",
             "$remainder_t": f"(- {{0}} (* {{1}} {TRUNCATED}))"}
CEILING = "(- (to_real (to_int (- {0}))))"
CONVERSIONS = {"$int": [("$to_int", "$real", "(to_int {0})")],
               "$real": [("$to_real", "$int", "(to_real {0})"), ("$floor", "$real", "(to_real (to_int {0}))"),
                         ("$ceiling", "$real", CEILING),
                         ("$truncate", "$real", f"(ite (< {{0}} 0.0) {CEILING} (to_real (to_int {{0}})))")]}


@dataclass(frozen=True)
class Text:
    """One term or formula in both languages."""

    tptp: str
    smtlib: str


def call(tptp: str, smtlib: str, arguments: list[Text]) -> Text:
    if not arguments:
        return Text(tptp, smtlib)
    return Text(f"{tptp}({', '.join(argument.tptp for argument in arguments)})",
                f"({smtlib} {' '.join(argument.smtlib for argument in arguments)})")


def number(value: int, sort: str) -> Text:
    digits = str(abs(value)) if sort == "$int" else str(abs(value) / 2)
    return Text(f"-{digits}", f"(- {digits})") if value < 0 else Text(digits, digits)


def term(random: Random, sort: str, variables: dict[str, str], depth: int) -> Text:
    def inner(wanted: str = sort) -> Text:
        return term(random, wanted, variables, depth - 1)

    bound = [name for name in variables if variables[name] == sort]
    if bound and random.random() < 0.4:
        name = random.choice(bound)
        return Text(name, name)
    if sort in ("$int", "$real") and random.random() < 0.6:
        if depth == 0 or random.random() < 0.4:
            return number(random.randint(-4, 4), sort)
        if random.random() < 0.25:
            name, argument, text = random.choice(CONVERSIONS[sort])
            operand = inner(argument)
            return Text(f"{name}({operand.tptp})", text.format(operand.smtlib))
        if sort == "$int" and random.random() < 0.4:
            name = random.choice(list(DIVISIONS))
            dividend, divisor = inner(), number(random.choice([-3, -2, 2, 3]), sort)
            return Text(f"{name}({dividend.tptp}, {divisor.tptp})", DIVISIONS[name].format(dividend.smtlib, divisor.smtlib))
        name = random.choice(list(OPERATIONS))
        return call(name, OPERATIONS[name], [inner(), inner()])
    if depth > 0 and random.random() < 0.1:
        return call("$ite", "ite", [inner("$o"), inner(), inner()])
    name = random.choice([name for name, rank in SYMBOLS.items() if rank[-1] == sort and (depth > 0 or len(rank) == 1)])
    return call(name, name, [inner(argument) for argument in SYMBOLS[name][:-1]])


def atom(random: Random, variables: dict[str, str]) -> Text:
    sort = random.choice(list(SORTS))
    left, right = term(random, sort, variables, 2), term(random, sort, variables, 1)
    if sort == "$o":
        return left
    if sort in ("$int", "$real") and random.random() < 0.6:
        name = random.choice(list(RELATIONS))
        return call(name, RELATIONS[name], [left, right])
    return Text(f"({left.tptp} = {right.tptp})", f"(= {left.smtlib} {right.smtlib})")


def formula(random: Random, variables: dict[str, str], depth: int) -> Text:
    choice = random.random()
    if depth == 0 or choice < 0.25:
        return atom(random, variables)
    if choice < 0.5:
        name, sort = random.choice("XY"), random.choice(list(SORTS))
        sign, word = random.choice([("!", "forall"), ("?", "exists")])
        body = formula(random, {**variables, name: sort}, depth - 1)
        return Text(f"({sign} [{name}: {sort}] : {body.tptp})", f"({word} (({name} {SORTS[sort]})) {body.smtlib})")
    left = formula(random, variables, depth - 1)
    if choice < 0.6:
        return Text(f"(~ {left.tptp})", f"(not {left.smtlib})")
    sign, right = random.choice(list(CONNECTIVES)), formula(random, variables, depth - 1)
    return Text(f"({left.tptp} {sign} {right.tptp})", CONNECTIVES[sign].format(left.smtlib, right.smtlib))


def problem(random: Random) -> Text:
    tptp, smtlib = ["tff(s, type, s: $tType)."], ["(declare-sort s 0) (declare-sort I 0)"]
    for name, (*arguments, result) in SYMBOLS.items():
        tptp.append(f"tff({name}, type, {name}: {'(' + ' * '.join(arguments) + ') > ' if arguments else ''}{result}).")
        smtlib.append(f"(declare-fun {name} ({' '.join(SORTS[sort] for sort in arguments)}) {SORTS[result]})")
    for position in range(random.randint(1, 5)):
        axiom = formula(random, {}, 3)
        tptp.append(f"tff(a{position}, axiom, {axiom.tptp}).")
        smtlib.append(f"(assert {axiom.smtlib})")
    goal = formula(random, {}, 3)
    tptp.append(f"tff(goal, conjecture, {goal.tptp}).")
    smtlib.append(f"(assert (not {goal.smtlib})) (check-sat)")
    return Text("\n".join(tptp), "\n".join(smtlib))


def output(command: list[str], text: str) -> list[str]:
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=30).stdout.split()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("eqkit", help="the program")
    parser.add_argument("--count", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random, tally = Random(arguments.seed), Counter[str]()
    for _ in range(arguments.count):
        text = problem(random)
        status = output([arguments.eqkit, "--timeout", "0.3", "-"], text.tptp)[3:4]
        ours = IS_SATISFIABLE.get("".join(status))
        theirs = {"sat": True, "unsat": False}.get("".join(output(["z3", "-T:1", "-in"], text.smtlib)))
        if not status or (ours is not None and theirs is not None and ours != theirs):
            tally["disagreement"] += 1
            print(f"% eqkit says {status}\n{text.tptp}", flush=True)
        elif ours is None or theirs is None:
            tally["unknown to " + ("both" if ours == theirs else "eqkit" if ours is None else "Z3")] += 1
        else:
            tally["sat" if ours else "unsat"] += 1
    print(dict(tally))
    return int(tally["disagreement"] > 0)


if __name__ == "__main__":
    sys.exit(main())
