#!/usr/bin/env python3
"""Random formulas over mixed theories, answered by eqkit and by Z3. It fails if they disagree."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections import Counter
from random import Random

HEADER = """(declare-sort U 0)
(declare-datatypes ((Color 0) (L 0) (P 0)) (((red) (green) (blue)) ((nil) (cons (hd Int) (tl L))) ((pair (fst Color) (snd Bool)))))
(define-sort B () (_ BitVec 2)) (define-sort A () (Array Int Int)) (define-sort S () (Array U Bool))
(define-sort F () (Array Bool Color)) (define-sort N () (Array Color A))
"""
SORTS = ["Bool", "U", "Int", "Real", "Color", "L", "P", "B", "A", "S", "F", "N"]
FUNCTIONS = [("U", "U"), ("U", "U", "U"), ("Int", "Int"), ("Int", "Int", "Int"), ("U", "Int"), ("Int", "U"), ("Real", "Real"),
             ("Real", "U"), ("U", "Real"), ("Bool", "U"), ("Bool", "Int"), ("U", "Bool"), ("U", "Color"), ("Int", "L"), ("U", "P"),
             ("Int", "B"), ("B", "U"), ("Int", "A"), ("U", "F"), ("L", "Int"), ("Color", "Color"), ("U", "S")]
ARRAYS = {"A": ("Int", "Int"), "S": ("U", "Bool"), "F": ("Bool", "Color"), "N": ("Color", "A")}
CONSTANTS = {"Int": ["0", "1", "2", "(- 1)", "5"], "Real": ["0.0", "1.0", "0.5", "(- 2.0)"], "Color": ["red", "green", "blue"],
             "L": ["nil"], "B": ["#b00", "#b10", "#b11"], "Bool": ["true"]}
PER_SORT = 3

# A form is its result, its text and the sorts of its holes.
Form = tuple[str, str, tuple[str, ...]]


def forms() -> list[Form]:
    found: list[Form] = [(own[0], f"(g{n}{' {}' * len(own[1:])})", own[1:]) for n, own in enumerate(FUNCTIONS)]
    found += [(sort, "(ite {} {} {})", ("Bool", sort, sort)) for sort in SORTS]
    found += [("Bool", text, (sort,) * text.count("{}")) for sort in SORTS for text in ["(= {} {})"] * 3 + ["(distinct {} {} {})"]]
    found += [("Bool", f"({sign} {{}} {{}})", (sort, sort)) for sort in ("Int", "Real") for sign in ("<", "<=", ">", ">=")]
    found += [("Bool", f"({word} {{}} {{}})", ("Bool", "Bool")) for word in ("and", "or", "or", "=>", "xor")]
    for text in ("(+ {} {})", "(- {} {})", "(* 2 {})", "(+ (* 3 {}) (* (- 5) {}))", "(+ {} 1)"):
        found += [(sort, text, (sort,) * text.count("{}")) for sort in ("Int", "Real")]
    found += [("Int", text, ("Int",)) for text in ("(div {} 3)", "(mod {} 2)", "(div {} (- 2))", "(abs {})")]
    for sort, (index, element) in ARRAYS.items():
        found += [(element, "(select {} {})", (sort, index)), (sort, "(store {} {} {})", (sort, index, element))] * 3
    return found + [
        ("L", "(cons {} {})", ("Int", "L")), ("L", "(tl {})", ("L",)), ("Int", "(hd {})", ("L",)), ("Bool", "((_ is cons) {})", ("L",)),
        ("P", "(pair {} {})", ("Color", "Bool")), ("Color", "(fst {})", ("P",)), ("Bool", "(snd {})", ("P",)), ("Real", "(/ {} 3.0)", ("Real",)),
        ("B", "(concat ((_ extract 0 0) {}) ((_ extract 1 1) {}))", ("B", "B"))]


def term(random: Random, allowed: list[Form], sort: str, depth: int) -> str:
    fitting = [form for form in allowed if form[0] == sort]
    if depth == 0 or not fitting or (sort != "Bool" and random.random() < 0.3):
        return random.choice([f"{sort.lower()}{n}" for n in range(PER_SORT)] * 2 + CONSTANTS.get(sort, []))
    _, text, holes = random.choice(fitting)
    return text.format(*(term(random, allowed, hole, depth - 1) for hole in holes))


def problem(random: Random) -> str:
    """Two queries, the second with more assertions."""
    sorts = {"Bool", *random.sample(SORTS, random.randint(1, 5))}
    sorts |= {part for sort in sorts for part in ARRAYS.get(sort, ())}
    allowed = [form for form in forms() if {form[0], *form[2]} <= sorts]

    def assertions() -> str:
        texts = (term(random, allowed, "Bool", random.randint(2, 4)) for _ in range(random.randint(2, 7)))
        return "".join(f"(assert {text})" if random.random() < 0.6 else f"(assert (not {text}))" for text in texts)

    return f"(push 1){assertions()}(check-sat)(push 1){assertions()}(check-sat)(pop 2)\n"


def answers(command: list[str], problems: list[str]) -> list[str]:
    declarations = [f"(declare-const {sort.lower()}{n} {sort})" for sort in SORTS for n in range(PER_SORT)]
    declarations += [f"(declare-fun g{n} ({' '.join(own[1:])}) {own[0]})" for n, own in enumerate(FUNCTIONS)]
    script = HEADER + "\n".join(declarations + problems)
    lines = subprocess.run(command, input=script, capture_output=True, text=True, timeout=600).stdout.splitlines()
    if len(lines) != 2 * len(problems):
        sys.exit(f"{command[0]} has answered {lines[-3:]} after {len(lines)} lines")
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("eqkit", help="the program")
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random, tally = Random(arguments.seed), Counter[str]()
    while tally.total() < arguments.count:
        problems = [problem(random) for _ in range(50)]
        both = zip(answers([arguments.eqkit, "--timeout", "2", "-"], problems), answers(["z3", "-in", "-t:2000"], problems))
        for position, (ours, theirs) in enumerate(both):
            outcome = ours if ours == theirs or ours == "unknown" else "unknown to Z3" if theirs == "unknown" else "disagreement"
            tally[outcome] += 1
            if outcome in ("disagreement", "unknown"):
                print(f"; query {position % 2 + 1}: {ours}, and for Z3 {theirs}\n{problems[position // 2]}")
    print(dict(tally))
    return int(tally["disagreement"] > 0)


if __name__ == "__main__":
    sys.exit(main())
