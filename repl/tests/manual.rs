//! Runs the examples of the README and of `docs/`. The Rust ones are compiled by the tests of the library.
//!
//! A block's language says what it is: `eq` is a script, `console` a transcript, and `sh` has commands.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const PROMPT: &str = "eqkit> ";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    files_in("docs").chain([root().join("README.md")]).map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

fn run(folder: &Path, arguments: &[String]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_eqkit")).args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{arguments:?}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// What a command prints. One of cargo's that does not run the program is left to cargo.
fn shell(folder: &Path, line: &str) -> String {
    let words = shlex::split(line.split(" > ").next().unwrap()).expect(line);
    match &Vec::from_iter(words.iter().map(String::as_str))[..] {
        ["eqkit", ..] => run(folder, &words[1..]),
        ["cargo", "run", "--release", "--", ..] => run(folder, &words[4..]),
        ["cargo", ..] => String::new(),
        _ => panic!("cannot run `{line}`"),
    }
}

#[test]
fn every_example_does_what_it_shows() {
    for (page, text) in pages() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, examples) = (folder.path(), folder.path().join("examples"));
        fs::create_dir(&examples).unwrap();
        files_in("examples").for_each(|path| _ = fs::copy(&path, examples.join(path.file_name().unwrap())).unwrap());
        // The transcripts of one page are one session.
        let (mut typed, mut shown) = (Vec::new(), String::new());
        for (language, block) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
            match language {
                "eq" => _ = run(folder, &["-e".into(), block.into()]),
                "sh" => block.lines().for_each(|line| _ = shell(folder, line)),
                "console" if block.starts_with("$ ") => {
                    for (line, printed) in
                        block[2..].split("\n$ ").map(|part| part.split_once('\n').unwrap_or((part, "")))
                    {
                        assert_eq!(shell(folder, line).trim_end(), printed.trim_end(), "{page:?}");
                    }
                }
                "console" => {
                    for line in block.lines() {
                        match line.strip_prefix(PROMPT) {
                            Some(statement) => typed.extend(["-e".to_owned(), statement.to_owned()]),
                            None => shown.extend([line, "\n"]),
                        }
                    }
                    let printed = run(folder, &typed);
                    assert!(printed == shown, "{page:?} prints\n{printed}");
                }
                "rust" => {
                    assert!(page.ends_with("embedding.md") || page.ends_with("library.md"), "{page:?} is not compiled")
                }
                _ => assert!(
                    ["text", "toml"].contains(&language) && !block.contains(PROMPT),
                    "{page:?} has an untested block"
                ),
            }
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |line: &str| {
        let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|sign: char| !sign.is_alphanumeric() && sign != '-', "")
    };
    for (page, text) in pages() {
        let prose = String::from_iter(text.split("```").step_by(2));
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == section);
            assert!(
                target.exists() && (section.is_empty() || has_section(fs::read_to_string(&target).unwrap())),
                "{page:?}: {link}"
            );
        }
    }
}
