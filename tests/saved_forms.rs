//! Files as people save and paste them. Each gives the answers of the clean file, or an error that names the cause.

use eqkit::Session;
use eqkit::embed::{RuleSet, Trees, View};

use crate::files::Folder;

/// A clean file. Each has the name `foo`, a comment before a line that matters, and can follow itself.
struct Sample {
    ending: &'static str,
    text: &'static str,
    /// A part of its answers.
    answer: &'static str,
}

const SAMPLES: [Sample; 10] = [
    Sample {
        ending: "eq",
        text: "# note\nrule foo(X, a) -> X if X != a and not X = c\nreduce foo(b, a)\n",
        answer: "b\nrule foo(X, a) -> X",
    },
    Sample {
        ending: "rec",
        text: "# note\nSORTS S\nCONS a : -> S b : -> S\nOPNS foo : S S -> S\nVARS X : S\n\
               RULES foo(X, a) -> X if X <> a and-if X = b\nEVAL foo(b, a)\n",
        answer: "b\n",
    },
    Sample { ending: "trs", text: "(VAR X)\n(COMMENT note)\n(RULES foo(X, -(X)) -> X)\n", answer: "foo(X, -X) -> X" },
    Sample {
        ending: "ari",
        text: "(format TRS) ; note\n(fun foo 2)\n(fun - 1)\n(rule (foo X (- X)) X)\n",
        answer: "foo(X, -X) -> X",
    },
    Sample {
        ending: "smt2",
        text: "(push 1) ; note\n(declare-const foo Int)\n(assert (and (<= foo (- 1)) (not (>= 0 foo))))\n\
               (check-sat)\n(echo \"x\")\n(pop 1)\n",
        answer: "unsat",
    },
    Sample {
        ending: "p",
        text: "% note\nfof(all, axiom, ! [X] : (foo(X) => (q & X != a))).\nfof(goal, conjecture, ? [Y] : (~ foo(Y) | 'r')).\n",
        answer: "Theorem",
    },
    Sample { ending: "ax", text: "% note\ncnf(one, axiom, foo(a) = b).\n", answer: "foo(a) = b" },
    Sample {
        ending: "maude",
        text: "--- note\nfmod M is pr INT .\n  op foo : Int -> Int . *** (two\nlines)\n  var X : Int .\n\
               ceq foo(X) = X - 1 if X >= 0 /\\ not X =/= 3 .\nendfm\nred foo(3) .\nred foo(4) .\n",
        answer: "2\nfoo(4)",
    },
    Sample {
        ending: "casl",
        text: "%% note\nspec M = sort S\n  ops a : S; foo : S * S -> S; __*__ : S * S -> S\n  pred p : S\n\
               forall X : S\n  . p(X) /\\ not p(a) => foo(X, a) = X * a\n  . p(a) <=> a = a\nend\n",
        answer: "foo(X, a) -> X * a",
    },
    Sample {
        ending: "embedded",
        text: "# note\nrule foo(X, num(N)) -> num(N - 1) if N >= 0\nrule foo(X, X) -> X\n",
        answer: "`num`((N - 1)) if N >= 0",
    },
];

#[derive(Clone, View)]
enum Host {
    Num(i32),
    Foo(Box<Self>, Box<Self>),
}

fn load(folder: &mut Folder, name: &str) -> String {
    folder.run(&mut Session::new(), &format!("load \"{name}\"\nshow")).join("\n")
}

/// The answers and what the session then holds, or the error.
fn outcome(ending: &str, text: &str) -> String {
    if ending == "embedded" {
        return RuleSet::<Trees<Host>>::parse(text).map_or_else(|error| error.to_string(), |set| set.to_script());
    }
    let name = format!("f.{ending}");
    load(&mut Folder::with(&name, text), &name)
}

fn clean(sample: &Sample) -> String {
    let answers = outcome(sample.ending, sample.text);
    assert!(answers.contains(sample.answer), "{}: {answers}", sample.ending);
    answers
}

#[test]
fn layout_makes_no_difference() {
    let line_ends = ["\r\n", "\r", "\u{2028}", "\u{2029}", "\n\u{FEFF}", "\u{A0}\t\n", "\u{200B}\n", "\n\u{C}"];
    let spaces = ["\t", "\u{A0}", "\u{1680}", "\u{2009}", "\u{202F}", "\u{205F}", "\u{3000}", " \u{2060}", "\u{200E} "];
    let changes = (line_ends.map(|end| ("\n", end)).into_iter().chain(spaces.map(|space| (" ", space))))
        .chain([("foo", "\u{200B}foo\u{AD}"), ("note", "“→” no\u{200B}te")]);
    for (plain, saved) in changes {
        for sample in &SAMPLES {
            let text = format!("\u{FEFF}{}", sample.text.replace(plain, saved));
            assert_eq!(outcome(sample.ending, &text), clean(sample), "{}: {saved:?}", sample.ending);
        }
    }
}

#[test]
fn joined_files_keep_their_byte_order_marks() {
    for Sample { ending, text, answer } in SAMPLES {
        // CASL refuses to define a name again.
        let second = text.replace("spec M", "spec N").replace("(all", "(each").replace("(one", "(two");
        let joined = outcome(ending, &format!("\u{FEFF}{text}\u{FEFF}{second}"));
        assert!(joined.contains(answer), "{ending}: {joined}");
        assert_eq!(joined, outcome(ending, &format!("{text}{second}")), "{ending}");
    }
}

#[test]
fn names_may_be_in_any_script() {
    for sample in SAMPLES.iter().filter(|sample| sample.ending != "embedded") {
        for name in ["φου", "фу", "函数", "fq\u{301}e", "फ़ू", "f₁"] {
            let answers = outcome(sample.ending, &sample.text.replace("foo", name).replace('X', "Ж"));
            let lines = |text: &str| text.lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
            assert_eq!(lines(&answers.replace(name, "foo").replace('Ж', "X")), lines(&clean(sample)), "{name}");
        }
    }
    let embedded = outcome("embedded", "rule foo(Ж, Δ₁) -> Ж");
    assert!(embedded.contains("`foo`(Ж, Δ₁) -> Ж"), "{embedded}");
}

#[test]
fn an_ending_may_be_in_capitals() {
    for sample in SAMPLES.iter().filter(|sample| sample.ending != "embedded") {
        assert_eq!(outcome(&sample.ending.to_uppercase(), sample.text), clean(sample));
    }
    for (ending, import) in [
        ("rec", "#include\u{A0}\"B.REC\"\nEVAL foo(b, a)"),
        ("maude", "load B.MAUDE\u{A0}."),
        ("ax", "include('B.AX')."),
    ] {
        let sample = SAMPLES.iter().find(|sample| sample.ending == ending).unwrap();
        let (name, mut folder) =
            (format!("f.{ending}"), Folder::with(&format!("B.{}", ending.to_uppercase()), sample.text));
        folder.files.insert(name.clone(), import.into());
        assert_eq!(load(&mut folder, &name), clean(sample));
    }
}

/// The ending, the text that is replaced, what is pasted for it, and the advice. Without advice it is read as meant.
const PASTED: &[(&str, &str, &str, Option<&str>)] = &[
    ("eq", "->", "→", None),
    ("eq", "!=", "≠", None),
    ("eq", "and not", "∧ ¬", None),
    ("eq", "= c", "⇔ c", Some("write `=`")),
    ("eq", "not", "∀", Some("no such sign")),
    ("eq", "= c", "= c²", Some("`^`")),
    ("eq", "= c", "= c’", Some("write `'`")),
    ("eq", "reduce", "load “f”", Some("write `\"`")),
    ("rec", "->", "→", None),
    ("rec", "<>", "≠", None),
    ("rec", "->", "⇒", Some("write `->`")),
    ("rec", "and-if", "∧", Some("write `and-if`")),
    ("rec", "and-if", "and–if", Some("write `-`")),
    ("rec", "# note", "#include “b.rec”", Some("write `\"`")),
    ("trs", "->", "→", None),
    ("trs", " -> ", "⇒", Some("write `->`")),
    ("trs", "-(", "−(", Some("write `-`")),
    ("trs", "-> X", "-> X′", Some("write `'`")),
    ("trs", "foo(", "foo（", Some("write `(`")),
    ("ari", "(- X)", "(− X)", Some("write `-`")),
    ("ari", ") X)", ") →X)", Some("(rule left right)")),
    ("smt2", "<=", "≤", Some("write `<=`")),
    ("smt2", ">=", "≥", Some("write `>=`")),
    ("smt2", "(- 1)", "−1", Some("write `-`")),
    ("smt2", "and", "∧", Some("write `and`")),
    ("smt2", "not", "¬", Some("write `not`")),
    ("smt2", "\"x\"", "“x”", Some("write `\"`")),
    ("p", "! [", "∀ [", Some("write `!`")),
    ("p", "?", "∃", Some("write `?`")),
    ("p", "=>", "⇒", Some("write `=>`")),
    ("p", "=>", "⇔", Some("write `<=>`")),
    ("p", "!=", "≠", Some("write `!=`")),
    ("p", "|", "∨", Some("write `|`")),
    ("p", "~", "¬", Some("write `~`")),
    ("p", "'r'", "‘r’", Some("write `'`")),
    ("ax", ").", ")。", Some("write `.`")),
    ("maude", "->", "→", Some("write `->`")),
    ("maude", " >= ", "≥", Some("write `>=`")),
    ("maude", "=/=", "≠", Some("write `=/=`")),
    ("maude", "/\\", "∧", Some("`/\\`")),
    ("maude", "X - 1", "X − 1", Some("write `-`")),
    ("maude", "--- note", "— note", Some("write `-`")),
    ("maude", "--- note", "load “b”", Some("write `\"`")),
    ("casl", "not", "¬", None),
    ("casl", "S * S", "S × S", None),
    ("casl", "X * a", "X × a", Some("write `*`")),
    ("casl", "->", "→", Some("write `->`")),
    ("casl", "forall", "∀", Some("write `forall`")),
    ("casl", "<=>", "⇔", Some("write `<=>`")),
    ("casl", "/\\", "∧", Some("write `/\\`")),
    ("casl", ". p(a)", "• p(a)", Some("write `.`")),
    ("embedded", "->", "→", None),
    ("embedded", "- 1) if N >=", "− 1) if N ≥", None),
    ("embedded", ">=", "⩾", Some("write `>=`")),
];

fn assert_named(ending: &str, answers: &str, pasted: &str, advice: &str) {
    let point = format!("U+{:04X}", u32::from(pasted.chars().find(|sign| !sign.is_ascii()).unwrap()));
    assert!(answers.contains(&point) && answers.contains(advice), "{ending}, {pasted}: {answers}");
}

#[test]
fn a_pasted_sign_is_read_as_meant_or_named() {
    for &(ending, plain, pasted, advice) in PASTED {
        let sample = SAMPLES.iter().find(|sample| sample.ending == ending).unwrap();
        assert!(sample.text.contains(plain), "{ending}: {plain}");
        let answers = outcome(ending, &sample.text.replace(plain, pasted));
        match advice {
            Some(advice) => assert_named(ending, &answers, pasted, advice),
            None => assert_eq!(answers, clean(sample), "{ending}: {pasted}"),
        }
    }
}

#[test]
fn a_lookalike_or_an_unseen_character_never_joins_a_name() {
    for Sample { ending, text, .. } in SAMPLES {
        for pasted in ["f\u{200B}oo", "f\u{FEFF}\u{FEFF}oo", "f\u{AD}oo", "\u{202E}foo"] {
            assert_named(ending, &outcome(ending, &text.replacen("foo", pasted, 1)), pasted, "delete it");
        }
        if text.contains(", ") {
            assert_named(ending, &outcome(ending, &text.replace(", ", "，")), "，", "write `,`");
        }
    }
}

#[test]
fn a_sign_is_a_name_where_it_is_quoted_or_declared() {
    for (ending, text, answer) in [
        ("eq", "reduce `≤`(a, b)", "`≤`(a, b)"),
        ("ari", "(fun |≤| 1)(rule (|≤| x) x)", "`≤`(x) -> x"),
        ("maude", "fmod M is sort S . op a : -> S . op _∧_ : S S -> S . eq a ∧ a = a . endfm\nred a ∧ a .", "a\n"),
    ] {
        let answers = outcome(ending, text);
        assert!(answers.contains(answer) && !answers.contains("U+"), "{answers}");
    }
}

#[test]
fn a_section_in_small_letters_is_not_skipped() {
    assert_eq!(outcome("trs", "(var x)(RULES f(x) -> x)"), "f.trs:1:2: expected `VAR` in capitals, found `var`");
}

#[test]
fn premises_are_copied_only_up_to_a_limit() {
    let conjunction = "p /\\ ".repeat(1_100) + "p";
    let answers = outcome("casl", &format!("spec M = pred p : () . {conjunction} => {conjunction}"));
    assert!(answers.contains("symbols of premises"), "{answers:.200}");
}

#[test]
fn a_mark_that_only_picks_a_glyph_is_no_part_of_a_name() {
    for mark in ['\u{34F}', '\u{FE0F}', '\u{3164}'] {
        assert_eq!(crate::support::answers(&format!("equal a{mark}{mark}b = ab")), ["true"]);
    }
}

#[test]
fn every_line_end_counts_in_a_position() {
    for end in ["\n", "\r\n", "\r", "\u{2028}", "\u{2029}"] {
        let error = crate::support::error(&["reduce a", "reduce f(,)", "reduce b"].join(end));
        let place = error.location().unwrap();
        assert_eq!((place.line(), place.column(), place.excerpt()), (2, 10, "reduce f(,)"));
    }
}
