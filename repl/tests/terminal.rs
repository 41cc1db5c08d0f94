//! The REPL, through a pseudo-terminal.
#![cfg(unix)]

use std::io::Write;
use std::path::Path;
use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

/// Only a hang waits this long.
const PATIENCE_MS: u64 = 60_000;

struct Repl(PtySession);

impl Repl {
    fn start(folder: &Path) -> Self {
        Self::with_no_color(folder, "")
    }

    fn with_no_color(folder: &Path, value: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eqkit"));
        command.current_dir(folder).env("EQKIT_HISTORY", "history").env("TERM", "xterm").env("NO_COLOR", value);
        let mut repl = Self(spawn_command(command, Some(PATIENCE_MS)).unwrap());
        repl.expect("eqkit> ");
        repl
    }

    fn expect(&mut self, text: &str) {
        self.0.exp_string(text).unwrap();
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Types keys, sees an answer, and waits for the next prompt.
    fn exchange(&mut self, keys: &str, answer: &str) {
        self.press(keys);
        self.expect(answer);
        self.expect("eqkit> ");
    }
}

#[test]
fn a_person_can_work_in_the_repl() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("spinning.eq"), "rule spin -> spin\nrule longname(X) -> found(X)\nequal a = a")
        .unwrap();
    let mut repl = Repl::start(folder.path());
    repl.exchange("load \"spin\t\"\r", "true");
    repl.exchange("redu\t longn\t(\ra)\r", "found(a)");
    repl.exchange("eqkit> reduce longname(pasted)\r", "found(pasted)");
    repl.exchange("reduce f(a))\r", "closes nothing");

    repl.exchange("rule typed -> ahead\rreduce typed\r", "1 step");

    repl.press("reduce");
    repl.expect("\x1b[1;34mreduce");
    repl.exchange(" b\r", "0 steps");

    repl.press("reduce spin\r");
    repl.expect("steps (Ctrl-C stops)");
    repl.exchange("\x03", "interrupted");

    repl.exchange("set trace on\r", "\r\n");
    repl.press("reduce spin\r");
    repl.expect("Rewrite");
    repl.exchange("\x03", "interrupted");
    repl.exchange("reduce longname(c)\r", "1 step");
    repl.press("quit\r");
    repl.0.exp_eof().unwrap();

    let mut again = Repl::start(folder.path());
    again.exchange("\x1b[A\x1b[A\r", "longname(c)    # 0 steps");
}

#[test]
fn many_solutions_come_a_page_at_a_time() {
    let folder = tempfile::tempdir().unwrap();
    let mut repl = Repl::start(folder.path());
    repl.exchange("theory AC(u)\r", "\r\n");
    for (key, total) in [("q", "44 matchers, perhaps not all"), ("a", "254 matchers\r")] {
        repl.press("match u(X, Y) = u(a, b, c, d, e, f, g, h)\r");
        repl.expect("-- 22 so far");
        repl.press("\r");
        repl.expect("-- 44 so far");
        repl.exchange(key, total);
    }
}

#[test]
fn the_tour_runs_to_its_end_without_colors_and_leaves_the_session_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut repl = Repl::with_no_color(folder.path(), "1");
    repl.press("tour\r");
    let mut screen = String::new();
    for line in include_str!("../src/tour.eq").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        screen += &repl.0.exp_string(&format!("tour> {line}")).unwrap();
        repl.press("\r");
    }
    screen += &repl.0.exp_string("eqkit> ").unwrap();
    assert!(screen.contains("valid, by 1, 2") && !screen.contains("error") && !screen.contains("[0m"), "{screen}");
    repl.exchange("show\r", "nothing yet");
}

#[test]
fn a_byte_that_is_not_utf8_ends_neither_the_repl_nor_its_history() {
    let folder = tempfile::tempdir().unwrap();
    let history = folder.path().join("history");
    std::fs::write(&history, b"#V2\nreduce caf\xE9\n").unwrap();
    let mut repl = Repl::start(folder.path());
    repl.exchange("rule a -> b\r", "\r\n");
    repl.0.process().get_file_handle().unwrap().write_all(b"reduce \xFF\r").unwrap();
    repl.exchange("", "not UTF-8");
    repl.exchange("reduce a\r", "1 step");
    assert_eq!(std::fs::read_to_string(history).unwrap(), "#V2\nreduce café\nrule a -> b\nreduce a\n");
}

#[test]
fn ctrl_c_during_a_load_keeps_nothing_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("half.eq"), "rule b -> c\nrule spin -> spin\nreduce spin").unwrap();
    let mut repl = Repl::start(folder.path());
    repl.exchange("rule a -> b\r", "\r\n");
    repl.press("load \"half.eq\"\r");
    repl.expect("(Ctrl-C stops)");
    repl.exchange("\x03", "as it was before");
    repl.exchange("reduce a\r", "b    # 1 step");
}
