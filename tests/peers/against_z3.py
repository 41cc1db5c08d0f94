#!/usr/bin/env python3
"""Random formulas over mixed theories, answered by eqkit and by Z3. It fails if they disagree."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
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
QUANTIFIED_SORTS = ["Bool", "U", "Int", "Real", "Color", "P", "B", "F"]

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
    found += [("Real", "(to_real {})", ("Int",)), ("Real", "(+ {} {})", ("Int", "Real")), ("Int", "(to_int {})", ("Real",)),
              ("Bool", "(is_int {})", ("Real",)), ("Bool", "(< {} {})", ("Int", "Real")), ("Bool", "(= {} {})", ("Real", "Int"))]
    # Z3 takes every sort of indices to be infinite where it compares constant arrays.
    found += [("A", "((as const A) {})", ("Int",))] * 3
    return found + [
        ("L", "(cons {} {})", ("Int", "L")), ("L", "(tl {})", ("L",)), ("Int", "(hd {})", ("L",)), ("Bool", "((_ is cons) {})", ("L",)),
        ("P", "(pair {} {})", ("Color", "Bool")), ("Color", "(fst {})", ("P",)), ("Bool", "(snd {})", ("P",)), ("Real", "(/ {} 3.0)", ("Real",)),
        ("B", "(concat ((_ extract 0 0) {}) ((_ extract 1 1) {}))", ("B", "B"))]


def term(random: Random, allowed: list[Form], sort: str, depth: int, bound: dict[str, list[str]] | None = None) -> str:
    """A term over the variables in `bound`, by their sorts. It has quantifiers unless that is None."""
    if bound is not None and sort == "Bool" and depth > 0 and random.random() < 0.25:
        over = random.choice(sorted({form[0] for form in allowed}.intersection(QUANTIFIED_SORTS)))
        name = f"{over.lower()}!{depth}"
        body = term(random, allowed, sort, depth - random.randint(0, 1), bound | {over: [*bound.get(over, []), name]})
        return f"({random.choice(['forall', 'exists'])} (({name} {over})) {body})"
    fitting = [form for form in allowed if form[0] == sort]
    if depth == 0 or not fitting or (sort != "Bool" and random.random() < 0.3):
        constants = [f"{sort.lower()}{n}" for n in range(PER_SORT)] * 2 + CONSTANTS.get(sort, [])
        return random.choice(constants + (bound or {}).get(sort, []) * 8)
    _, text, holes = random.choice(fitting)
    return text.format(*(term(random, allowed, hole, depth - 1, bound) for hole in holes))


def scopes(assertions: Callable[[], str]) -> str:
    """Two queries, the second with more assertions."""
    return f"(push 1){assertions()}(check-sat)(push 1){assertions()}(check-sat)(pop 2)\n"


def formulas(random: Random, has_quantifiers: bool) -> str:
    sorts = {"Bool", *random.sample(SORTS, random.randint(1, 3 if has_quantifiers else 5))}
    sorts |= {part for sort in sorts for part in ARRAYS.get(sort, ())}
    allowed = [form for form in forms() if {form[0], *form[2]} <= sorts]

    def assertions() -> str:
        count = random.randint(1, 3) if has_quantifiers else random.randint(2, 7)
        texts = (term(random, allowed, "Bool", random.randint(2, 4), {} if has_quantifiers else None) for _ in range(count))
        return "".join(f"(assert {text})" if random.random() < 0.6 else f"(assert (not {text}))" for text in texts)

    return scopes(assertions)


def bands(random: Random) -> str:
    """Narrow bands over integers and rationals. They are seldom bounded together, so plain branches need not end."""
    unknowns = [f"{sort}{n}" for sort in ("int", "real") for n in range(PER_SORT)] + ["(to_int real0)"]

    def numeral(value: int) -> str:
        return str(value) if value >= 0 else f"(- {-value})"

    def band() -> str:
        chosen = random.sample(unknowns, random.randint(2, 4))
        total = " ".join(f"(* {numeral(random.randint(-9, 9))} {unknown})" for unknown in chosen)
        low = random.randint(-20, 20)
        bounds = [f"(/ {numeral(low)} 4)", f"(+ {total})", f"(/ {numeral(low + random.randint(0, 4))} 4)"]
        return f"(assert ({random.choice(['<', '<=', '<='])} {' '.join(bounds[:random.choice([2, 3, 3, 3])])}))"

    return scopes(lambda: "".join(band() for _ in range(random.randint(2, 3))))


KINDS: dict[str, Callable[[Random], str]] = {
    "ground": lambda random: formulas(random, has_quantifiers=False),
    "quantified": lambda random: formulas(random, has_quantifiers=True),
    "bands": bands,
}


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
    parser.add_argument("--kind", choices=KINDS, default="ground")
    parser.add_argument("--seconds", type=float, default=2, help="for each query")
    arguments = parser.parse_args()
    random, tally = Random(arguments.seed), Counter[str]()
    while tally.total() < arguments.count:
        problems = [KINDS[arguments.kind](random) for _ in range(50)]
        eqkit = [arguments.eqkit, "--timeout", str(arguments.seconds), "-"]
        z3 = ["z3", "-in", f"-t:{round(1000 * arguments.seconds)}"]
        both = zip(answers(eqkit, problems), answers(z3, problems))
        for position, (ours, theirs) in enumerate(both):
            outcome = ours if ours == theirs or ours == "unknown" else "unknown to Z3" if theirs == "unknown" else "disagreement"
            tally[outcome] += 1
            if outcome in ("disagreement", "unknown"):
                print(f"; query {position % 2 + 1}: {ours}, and for Z3 {theirs}\n{problems[position // 2]}")
    print(dict(tally))
    return int(tally["disagreement"] > 0)


if __name__ == "__main__":
    sys.exit(main())
