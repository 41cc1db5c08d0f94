//! What must hold for any input. cargo-fuzz drives these checks through `run`, and the tests with seeded input.

mod host;
mod statements;

use eqkit::{ErrorKind, Format, Session, Source};

use self::host::{Reader, hurried, inspect};
use self::statements::Generator;

/// Runs any text as a file with this ending.
pub fn file(ending: &str, text: &str) {
    // A text that lifts the limits may run for ever, and rightly so.
    if ["timeout", "memory"].iter().any(|option| text.contains(option)) {
        return;
    }
    let mut session = hurried();
    match session.run_source(&Source::new(format!("input.{ending}"), text), &mut Reader::default()) {
        Ok(_) => _ = saved(&mut session),
        Err(error) => inspect(&error),
    }
}

/// Runs the statements that the bytes choose. An error must change nothing, and the session must save.
pub fn session(bytes: &[u8]) {
    let (mut session, mut host, mut script) = (hurried(), Reader::default(), String::new());
    for statement in Generator::new(bytes).take(40) {
        let before = contents(&mut session);
        script.extend([&statement, "\n"]);
        if let Err(error) = session.run_source(&Source::new("<input>", &statement), &mut host) {
            inspect(&error);
            assert_eq!(contents(&mut session), before, "{script}");
        }
    }
    if let Err(refusal) = saved(&mut session) {
        assert!(["`complete` has made", "symbols"].iter().any(|end| refusal.ends_with(end)), "{refusal}\n{script}");
    }
}

fn contents(session: &mut Session) -> Vec<String> {
    let mut all = Vec::new();
    let keep = |answer: eqkit::Answer<'_>| all.push(format!("{answer:?}"));
    session.run("show\nshow symbols\nshow options", keep).unwrap();
    all
}

/// Saves a session, and loads what was written.
fn saved(session: &mut Session) -> Result<(), String> {
    for format in [Format::Ari, Format::Wst, Format::Eq] {
        let ending = if format == Format::Eq { "eq" } else { ["trs", "ari"][usize::from(format == Format::Ari)] };
        match session.save(format) {
            Ok(text) => {
                let loaded =
                    hurried().run_source(&Source::new(format!("saved.{ending}"), &text), &mut Reader::default());
                let error = loaded.err().filter(|error| error.kind() != ErrorKind::Stopped);
                assert!(error.is_none(), "{error:?}\n{text}");
            }
            Err(error) if format == Format::Eq && error.kind() != ErrorKind::Stopped => return Err(error.to_string()),
            Err(error) => inspect(&error),
        }
    }
    Ok(())
}
