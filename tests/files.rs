//! WST and ARI files, read and written, and `reload`.

use std::collections::BTreeMap;
use std::io;
use std::ops::ControlFlow;

use eqkit::{Answer, Error, Host, Session, Source};
use proptest::prelude::*;

use crate::generate::{header, pair};
use crate::reference::canon::{AC, C};
use crate::support::{seeded, summary};

#[derive(Default)]
pub struct Folder {
    pub files: BTreeMap<String, String>,
    heard: Vec<String>,
}

impl Host for Folder {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        self.heard.push(summary(answer));
        ControlFlow::Continue(())
    }

    fn read(&mut self, path: &str, _: &str) -> io::Result<Source> {
        self.files.get(path).map(|text| Source::new(path, text)).ok_or(io::ErrorKind::NotFound.into())
    }

    fn write(&mut self, path: &str, _: &str, text: &str) -> io::Result<()> {
        self.files.insert(path.into(), text.into());
        Ok(())
    }

    fn warn(&mut self, warning: &Error) {
        self.heard.push(warning.to_string());
    }
}

impl Folder {
    pub fn with(name: &str, text: &str) -> Self {
        Self { files: [(name.into(), text.into())].into(), heard: Vec::new() }
    }

    /// The answers, the warnings and the error.
    pub fn run(&mut self, session: &mut Session, script: &str) -> Vec<String> {
        let error = session.run_source(&Source::new("<input>", script), self).err();
        self.heard.drain(..).chain(error.map(|error| error.to_string())).collect()
    }
}

pub fn loaded(name: &str, text: &str, queries: &str) -> Vec<String> {
    Folder::with(name, text).run(&mut Session::new(), &format!("load \"{name}\"\n{queries}"))
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn saved_rules_read_back(rules in prop::collection::vec(pair(&[C, AC]), 1..5), ending in "trs|ari") {
        let script: String = rules.iter().map(|(left, right)| format!("rule {left} -> {right}\n")).collect();
        let script = format!("{}{script}show rules\nsave \"r.{ending}\"\nreset\nload \"r.{ending}\"\nshow rules", header(&[C, AC]));
        let found = Folder::default().run(&mut Session::new(), &script);
        prop_assert_eq!(&found[..1], &found[1..]);
    }
}

#[test]
fn names_that_a_format_cannot_write_are_changed() {
    let mut folder = Folder::default();
    let script = "theory AC(+)\nrule `a b|`(X + 0 + Y, `X`) -> -X - `a_b_`\nsave \"r.ari\"\nsave \"r.trs\"";
    assert!(folder.run(&mut Session::new(), script).is_empty());
    assert!(
        folder.files["r.trs"].ends_with("a_b__1(+(X_1, +(Y, 0)), X) -> -_1(-(X_1), a_b_)\n)\n"),
        "{}",
        folder.files["r.trs"]
    );
    assert!(
        folder.files["r.ari"].ends_with("(rule (a_b__1 (+ X_1 (+ Y |0|)) X) (-_1 (- X_1) a_b_))\n"),
        "{}",
        folder.files["r.ari"]
    );
}

#[test]
fn names_stay_text_in_a_graph() {
    let dot = &Folder::default().run(&mut Session::new(), "graph `\"]; x [\\`(`&\u{1B}`)")[0];
    assert!(dot.contains(r#"[label="\"]; x [\\"];"#) && dot.contains(r#"[label="&amp;\\u{1B}"];"#), "{dot}");
}

#[test]
fn both_formats_are_read() {
    let wst = "(COMMENT (nested) text)\n(RULES +(x,0())->x\n +(x, s(y)) -> s(+(x, y)))\n(VAR x y) (THEORY (C +))";
    let ari = "; comment\n(format ETRS) (fun + 2 :theory C) (fun |0| 0) (fun s 1)\n(rule (+ x |0|) x) (rule (+ x (s y)) (s (+ x y)))";
    for (name, text) in [("n.trs", wst), ("N.ARI", ari)] {
        assert_eq!(loaded(name, text, "reduce s(0) + x\nterminates"), ["s(x)", "yes"]);
    }
    let deep = format!("(VAR x) (RULES f(x) -> {}x{})", "g(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(loaded("d.trs", &deep, "save \"d.ari\"\nreset\nload \"d.ari\"\nequal a = a"), ["true"]);
}

#[test]
fn an_improper_pair_is_an_equation() {
    let found = loaded("e.trs", "(VAR x)\n(RULES x -> f(x))", "terminates\ncomplete");
    assert!(found[0].starts_with("e.trs:2:8: ") && found[0].ends_with("kept as an equation"), "{found:?}");
    assert_eq!(found[1..], ["no", "convergent; f(X) -> X"]);
}

#[test]
fn what_changes_the_meaning_is_refused() {
    for (name, text, message) in [
        ("f.trs", "(STRATEGY INNERMOST)", "1:11: the strategy `INNERMOST` is not supported"),
        ("f.trs", "(RULES\n a ->= b)", "2:4: a relative rule is not supported"),
        ("f.trs", "(RULES a -> b | c -> d)", "1:15: a condition is not supported"),
        ("f.trs", "(RULES a -> f(a)|c == d)", "1:17: a condition is not supported"),
        ("f.trs", "(EQUATIONS a == b)", "1:2: the section `EQUATIONS` is not supported"),
        ("f.trs", "(RULES f(a) -> f)", "1:16: `f` has the arity 1, not 0"),
        ("f.trs", "(RULES f(a", "1:2: this section is not closed"),
        ("f.ari", "(format CTRS oriented)", "1:14: `oriented` is not supported"),
        ("f.ari", "(fun a 0)\n(rule a a :cost 0)", "2:11: `:cost` is not supported"),
        ("f.ari", "(rule (f x) x)", "1:8: `f` is not declared with `fun`"),
        ("f.ari", "(fun a 0", "1:1: this ( is not closed"),
    ] {
        assert_eq!(loaded(name, text, ""), [format!("{name}:{message}")]);
    }
}

#[test]
fn reload_picks_up_an_edit_and_keeps_what_was_typed() {
    let (mut folder, mut session) = (Folder::with("r.eq", "rule a -> b"), Session::new());
    assert_eq!(folder.run(&mut session, "rule z -> a\nload \"r.eq\"\nrule y -> z\nrule f(X) -> X\nreduce y"), ["b"]);
    folder.files.insert("r.eq".into(), "rule a ->".into());
    assert!(folder.run(&mut session, "reload")[0].starts_with("r.eq:1:"));
    assert_eq!(folder.run(&mut session, "reduce f(y)"), ["b"]);
    folder.files.insert("r.eq".into(), "rule a -> f(c, c)".into());
    let found = folder.run(&mut session, "reload\nreduce y");
    assert!(found[0].ends_with("is left out") && found[1] == "f(c, c)", "{found:?}");
}
