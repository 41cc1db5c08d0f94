//! Work is neither lost nor changed by `save`, `reload`, an interruption or an internal failure.

use std::collections::BTreeMap;
use std::io;
use std::ops::ControlFlow::{self, Break, Continue};
use std::panic::{AssertUnwindSafe, catch_unwind};

use eqkit::{Answer, Cancel, Error, ErrorKind, Host, Session, Source};
use proptest::prelude::*;
use proptest::sample::select;

use crate::files::Folder;
use crate::support::{ask, seeded, session, summary};

/// A host with files, at which a person presses Ctrl-C once.
struct Desk {
    files: BTreeMap<String, String>,
    heard: Vec<String>,
    cancel: Cancel,
    /// How many more answers and reads come before the interruption.
    patience: Option<usize>,
    was_interrupted: bool,
}

impl Desk {
    fn new(session: &Session, files: BTreeMap<String, String>) -> Self {
        Self { files, heard: Vec::new(), cancel: session.cancel_handle(), patience: None, was_interrupted: false }
    }

    fn pass_moment(&mut self) {
        if self.patience == Some(0) {
            self.cancel.cancel();
            self.was_interrupted = true;
        }
        self.patience = self.patience.and_then(|patience| patience.checked_sub(1));
    }

    /// The answers, or the error.
    fn run(&mut self, session: &mut Session, line: &str) -> Result<Vec<String>, Error> {
        self.was_interrupted = false;
        let outcome = session.run_source(&Source::new("<input>", line), self);
        self.patience = None;
        let heard = std::mem::take(&mut self.heard);
        outcome.map(|_| heard)
    }
}

impl Host for Desk {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        self.heard.push(summary(answer));
        self.pass_moment();
        if self.was_interrupted { Break(()) } else { Continue(()) }
    }

    fn read(&mut self, path: &str, _: &str) -> io::Result<Source> {
        self.pass_moment();
        self.files
            .get(path.trim_start_matches("./"))
            .map(|text| Source::new(path, text))
            .ok_or(io::ErrorKind::NotFound.into())
    }

    fn write(&mut self, path: &str, _: &str, text: &str) -> io::Result<()> {
        self.files.insert(path.trim_start_matches("./").into(), text.into());
        Ok(())
    }

    fn catches_panics(&self) -> bool {
        true
    }
}

/// Statements over a few names, so that they often meet. `$` stands for a constant and `?` for a function.
const FORMS: &[&str] = &[
    "op $ : Int",
    "op $ : Color",
    "op ? : Int -> Int",
    "op ? : Color -> Term",
    "var $",
    "use int",
    "theory C(pair)",
    "rule ?($) -> done",
    "rule ?(wrap(X)) -> X",
    "rule pair($, $) -> done",
    "step [go] ?($) -> $",
    "assume $ + $ = $",
    "assume ?($) != $",
    "assume $ = ?($)",
    "push",
    "pop",
    "set limit 3",
    "reduce count($)",
    "reduce paint($, ?($))",
    "reduce ?($)",
    "reduce pair($, $)",
    "reduce $ div 2",
    "reduce (2 : Rat)",
    "equal $ = ?($)",
    "unify pair(X, $) = pair(?($), Y)",
    "search ?($) => X",
    "prove $ + $ = 2 * $",
    "prove $ = $",
    "prove $ = red or $ = green",
    "prove $ < $ + 1",
    "check",
    "lint",
];
const START: &str = "data Color = red | green\nop paint : Color, Color -> Color\nreduce paint(red, red)\ncheck";
const OTHER: &str = "op extra : Int -> Int\nrule done -> finished\nreduce extra(z)\nassume b != b\ncheck\nrule c -> a";

fn statement() -> impl Strategy<Value = String> {
    (select(FORMS), prop::collection::vec(0..12usize, 4)).prop_map(|(form, picks)| {
        let mut picks = picks.into_iter().cycle();
        let name = |sign| match sign {
            '$' => ["a", "b", "c", "d"][picks.next().unwrap() % 4].to_owned(),
            '?' => ["f", "g", "h"][picks.next().unwrap() % 3].to_owned(),
            _ => String::from(sign),
        };
        form.chars().map(name).collect()
    })
}

#[derive(Clone, Debug)]
enum Event {
    Statement(String),
    Reload,
    SaveAndLoad,
    SaveOverAndReload,
    InterruptedLoad(usize),
    InterruptedReload(usize),
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        16 => statement().prop_map(Event::Statement),
        1 => Just(Event::Reload),
        1 => Just(Event::SaveAndLoad),
        1 => Just(Event::SaveOverAndReload),
        1 => (0..3usize).prop_map(Event::InterruptedLoad),
        1 => (0..3usize).prop_map(Event::InterruptedReload),
    ]
}

/// What a user can tell of an answer. Which core is given depends on the solver's past.
fn observed(outcome: Result<Vec<String>, Error>) -> Result<Vec<String>, String> {
    let verdict = |answer: String| match answer.split(' ').next() {
        Some(word @ ("valid" | "unsat")) => word.to_owned(),
        _ => answer,
    };
    outcome.map(|answers| answers.into_iter().map(verdict).collect()).map_err(|error| error.message().to_owned())
}

proptest! {
    #![proptest_config(seeded(300))]

    /// One session hears only the statements, and the other all that happens between them too.
    #[test]
    fn later_answers_are_those_of_an_undisturbed_session(
        has_numbers in any::<bool>(),
        events in prop::collection::vec(event(), 10..40),
    ) {
        let start = format!("{START}\n{}", if has_numbers { "op count : Int -> Int" } else { "" });
        let files = BTreeMap::from([("start.eq".to_owned(), start), ("other.eq".to_owned(), OTHER.to_owned())]);
        let [mut calm, mut troubled] = [Session::new(), Session::new()];
        let mut calm_desk = Desk::new(&calm, files.clone());
        let mut desk = Desk::new(&troubled, files);
        calm_desk.run(&mut calm, "load \"start.eq\"").unwrap();
        desk.run(&mut troubled, "load \"start.eq\"").unwrap();
        let mut loaded = "start.eq";
        let mut scopes = 0;
        for event in events {
            let expects_success = |outcome: Result<_, Error>| outcome.map(drop).map_err(|error| TestCaseError::fail(error.to_string()));
            match event {
                Event::Statement(line) => {
                    let expected = observed(calm_desk.run(&mut calm, &line));
                    prop_assert_eq!(&observed(desk.run(&mut troubled, &line)), &expected, "{}", line);
                    scopes += i32::from(line == "push") - i32::from(line == "pop" && expected.is_ok());
                }
                Event::Reload => expects_success(desk.run(&mut troubled, "reload"))?,
                // A file holds open scopes as one.
                Event::SaveAndLoad | Event::SaveOverAndReload if scopes > 0 => {}
                Event::SaveAndLoad => {
                    expects_success(desk.run(&mut troubled, "save \"saved.eq\"\nreset\nload \"saved.eq\""))?;
                    loaded = "saved.eq";
                }
                Event::SaveOverAndReload => {
                    expects_success(desk.run(&mut troubled, &format!("save \"./{loaded}\"\nreload")))?;
                }
                Event::InterruptedLoad(moments) => {
                    desk.patience = Some(moments);
                    let outcome = desk.run(&mut troubled, "load \"other.eq\"");
                    prop_assert!(outcome.is_err());
                }
                Event::InterruptedReload(moments) => {
                    desk.patience = Some(moments);
                    let outcome = desk.run(&mut troubled, "reload");
                    prop_assert!(outcome.is_ok() || desk.was_interrupted);
                }
            }
        }
        let declared = "show theories\nshow symbols\nshow options";
        prop_assert_eq!(observed(desk.run(&mut troubled, declared)), observed(calm_desk.run(&mut calm, declared)));
        // `save` renames a variable whose name has become that of a constant, so the statements are only counted.
        let statements = |desk: &mut Desk, session| desk.run(session, "show").unwrap()[0].lines().count();
        prop_assert_eq!(statements(&mut desk, &mut troubled), statements(&mut calm_desk, &mut calm));
    }
}

#[test]
fn a_typed_completion_outlives_a_reload_and_a_stopped_completion() {
    let mut folder = Folder::with("e.eq", "precedence big > small\nassume big = small");
    let mut session = Session::new();
    let found = folder.run(&mut session, "load \"e.eq\"\ncomplete\nreload\nreduce big");
    assert_eq!(found.last().unwrap(), "small");
    let endless = "assume f(g(f(X))) = g(f(g(X)))\nassume m(m(X, Y), Z) = m(X, m(Z, Y))\nset work 3000\ncomplete";
    assert_eq!(folder.run(&mut session, &format!("{endless}\nset work none\nreduce big")), ["unknown", "small"]);
}

#[test]
fn a_drawing_replaces_no_source() {
    let mut folder = Folder::with("rules.txt", "rule a -> b");
    folder.files.insert("unread.eq".into(), "rule c -> d".into());
    let mut session = Session::new();
    folder.run(&mut session, "load \"rules.txt\"");
    let before = folder.files.clone();
    for path in ["rules.txt", "sub/../rules.txt", "unread.eq"] {
        let heard = folder.run(&mut session, &format!("graph a to \"{path}\""));
        assert!(heard[0].contains("would overwrite"), "{heard:?}");
    }
    assert_eq!(folder.files, before);
    folder.run(&mut session, "graph a to \"a.dot\"\ngraph b to \"a.dot\"");
    assert!(folder.files["a.dot"].contains("\"b\""));
}

#[test]
fn saving_over_a_file_that_was_read_never_doubles_a_rule() {
    let mut folder = Folder::with("main.eq", "load \"inner.eq\"");
    folder.files.insert("inner.eq".into(), "rule a -> b".into());
    let script = "load \"main.eq\"\nrule b -> c\nsave \"inner.eq\"\nreload\nshow rules";
    assert_eq!(folder.run(&mut Session::new(), script), ["rule a -> b\nrule b -> c"]);

    let script = "load \"r.trs\"\nrule b -> c\nsave \"r.trs\"\nreload";
    assert!(Folder::with("r.trs", "(RULES a -> b)").run(&mut Session::new(), script)[0].contains("would double"));
}

#[test]
fn reload_says_that_it_cannot_repeat_a_call() {
    let mut folder = Folder::with("r.eq", "rule a -> b");
    let mut session = Session::new();
    folder.run(&mut session, "load \"r.eq\"");
    session.add_sort("Extra").unwrap();
    assert!(folder.run(&mut session, "reload")[0].contains("declared by calls"));
}

fn with_failing_tracer() -> Session {
    let mut session = session("rule a -> b\nassume c = d");
    session.set_tracer(|_, _| panic!("out of order"));
    session
}

#[test]
fn a_panic_ends_only_its_statement() {
    let mut session = with_failing_tracer();
    let files = BTreeMap::from([("more.eq".to_owned(), "rule b -> e\nreduce a".to_owned())]);
    let mut desk = Desk::new(&session, files);
    desk.run(&mut session, "set trace on").unwrap();
    for (line, place) in [("rule kept -> a\nreduce new(a)", "<input>:2:1"), ("load \"more.eq\"", "more.eq:2:1")] {
        let error = desk.run(&mut session, line).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.to_string().starts_with(place) && error.message().contains("out of order"), "{error}");
    }
    assert_eq!(ask(&mut session, "set trace off\nreduce new(kept, a)\nprove d = c"), ["new(b, b)", "valid 1"]);
}

#[test]
fn a_host_that_does_not_ask_for_errors_gets_the_panic() {
    let mut session = with_failing_tracer();
    assert!(catch_unwind(AssertUnwindSafe(|| session.run("set trace on\nreduce a", |_| {}))).is_err());
    assert_eq!(ask(&mut session, "set trace off\nreduce a"), ["b"]);
}
