//! The program in batch mode. `EQKIT_BLESS=1` rewrites the transcripts in `examples/`.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

fn run(arguments: &[&str], input: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eqkit"));
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn objects(arguments: &[&str], input: &str) -> Vec<Value> {
    run(&[&["--json"], arguments].concat(), input)
        .1
        .lines()
        .map(|line| serde_json::from_str(line).expect(line))
        .collect()
}

#[test]
fn the_examples_print_their_transcripts() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|ending| ending == "eq")).collect();
    assert!(!scripts.is_empty());
    for script in scripts {
        let ((status, printed, errors), transcript) =
            (run(&[script.to_str().unwrap()], ""), script.with_extension("out"));
        if std::env::var_os("EQKIT_BLESS").is_some() {
            std::fs::write(&transcript, &printed).unwrap();
        }
        assert_eq!((status, errors, printed), (Some(0), String::new(), std::fs::read_to_string(transcript).unwrap()));
    }
}

#[test]
fn each_query_is_one_json_object() {
    let script = "rule a -> `b\"\\`\nreduce a\nequal e = c\nmatch f(X) = f(c)\nunify X = f(X)\nassume [h] c = d\ncheck\nprove d = c\ncomplete";
    let expected = [
        json!({"command": "reduce", "result": "`b\"\\`", "steps": 1}),
        json!({"command": "equal", "result": false}),
        json!({"command": "match", "solutions": [{"X": "c"}], "complete": true}),
        json!({"command": "unify", "solutions": [], "complete": true}),
        json!({"command": "check", "result": "sat"}),
        json!({"command": "prove", "result": "valid", "core": ["h"], "irredundant": true}),
        json!({"command": "complete", "result": "convergent", "rules": [["c", "d"], ["a", "`b\"\\`"]]}),
    ];
    assert_eq!(objects(&["--trace", "on"], script), expected);
}

#[test]
fn limits_are_answers() {
    let found = objects(&["--timeout", "0.05", "-e", "rule a -> a", "-e", "reduce a"], "");
    assert_eq!((&found[0]["result"], &found[0]["reason"]), (&Value::Null, &json!("timeout")));
    let found = objects(&["--limit", "1"], "theory AC(u)\nmatch u(X, Y) = u(a, b, c)");
    assert_eq!((&found[0]["complete"], &found[0]["reason"]), (&json!(false), &json!("limit")));
    let doubling = format!("rule d(X) -> p(X, X)\nreduce {}a{}", "d(".repeat(50), ")".repeat(50));
    let notes = ["a term is too large to write out, with more than 2^28 symbols"];
    let expected = json!({"command": "reduce", "result": null, "steps": 50, "reason": "limit", "notes": notes});
    assert_eq!(objects(&[], &doubling), [expected]);
}

#[test]
fn a_batch_stops_at_its_first_error() {
    let (status, printed, errors) = run(&[], "reduce a\nredcue b\nreduce c");
    assert_eq!((status, printed.lines().count()), (Some(1), 1));
    assert!(
        ["<stdin>:2:1", "redcue b", "^^^^^^", "did you mean `reduce`?"].iter().all(|part| errors.contains(part)),
        "{errors}"
    );
    let error = &objects(&["-"], "\nreduce f(a,")[0];
    assert_eq!([&error["file"], &error["line"], &error["column"]], [&json!("<stdin>"), &json!(2), &json!(9)]);
    assert_eq!(
        [run(&["absent.eq"], "").0, run(&["--limit", "many"], "").0, run(&["--what"], "").0],
        [Some(1), Some(2), Some(2)]
    );
}

#[test]
fn files_share_a_session_and_load_beside_themselves() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("rules.eq"), "rule a -> b").unwrap();
    std::fs::write(folder.path().join("main.eq"), "load \"rules.eq\"").unwrap();
    let found = objects(&[folder.path().join("main.eq").to_str().unwrap(), "-e", "reduce f(a)"], "");
    assert_eq!(found[0]["result"], "f(b)");
}

#[test]
fn smtlib_on_a_pipe_is_answered_at_once_and_goes_on_after_an_error() {
    let mut child =
        Command::new(env!("CARGO_BIN_EXE_eqkit")).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (command, response) in [
        ("(set-option :print-success true) ; )\n", "success"),
        ("(declare-const |)| Int)", "success"),
        ("\n(assert\n y)", r#"(error "<stdin>.smt2:4:2: `y` is not declared for these arguments")"#),
        ("(check-sat)", "sat"),
        ("(exit)", "success"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), response);
    }
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_json_answer_is_one_line_whatever_its_names() {
    let name = "`a\u{85}\u{2028}\u{1B}\t\"`";
    let (_, printed, _) = run(&["--json"], &format!("rule [\u{2029}x\u{85}y] b -> {name}\nredexes b\nshow"));
    assert!(printed.is_ascii());
    let first: Value = serde_json::from_str(printed.lines().next().unwrap()).unwrap();
    assert_eq!((&first["redexes"][0]["to"], &first["redexes"][0]["rule"]), (&json!(name), &json!("x\u{85}y")));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let endless_answer = "theory AC(u)\nset minimal off\nunify u(X, X, X, X) = u(T, U, V, W)";
    for script in [endless_answer, "set trace on\nrule a -> a\nreduce a"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eqkit"));
        let mut child = command.args(["-e", script]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert!(BufReader::new(child.stdout.take().unwrap()).lines().next().is_some());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn a_save_that_fails_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rules.ari");
    std::fs::write(&path, "old").unwrap();
    assert_eq!(run(&[], &format!("rule a -> b if c = d\nsave \"{}\"", path.display())).0, Some(1));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(run(&[], &format!("rule a -> b\nsave \"{}\"", path.display())).0, Some(0));
    assert!(std::fs::read_to_string(&path).unwrap().ends_with("(rule a b)\n"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_file_is_found_under_a_name_in_another_case() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("RULES.TRS"), "(RULES a -> b)").unwrap();
    std::fs::write(folder.path().join("main.eq"), "load \"rules.trs\"\nreduce a").unwrap();
    assert_eq!(objects(&[folder.path().join("main.eq").to_str().unwrap()], "")[0]["result"], "b");
}

#[test]
fn a_path_is_found_however_its_accents_are_encoded() {
    let folder = tempfile::tempdir().unwrap();
    let inner = folder.path().join("cafe\u{301}");
    std::fs::create_dir(&inner).unwrap();
    std::fs::write(inner.join("e\u{301}.eq"), "rule a -> b").unwrap();
    let path = inner.join("e\u{301}.eq").display().to_string();
    assert_eq!(run(&[], &format!("load \"{path}\"\nrule b -> c\nsave \"{path}\"")).0, Some(0));
    assert_eq!(objects(&[&path, "-e", "reduce a"], "")[0]["result"], "c");
    assert_eq!(inner.read_dir().unwrap().count(), 1);
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let file = tempfile::Builder::new().suffix(".eq").tempfile().unwrap();
    let mut permissions = file.as_file().metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions).unwrap();
    assert!(run(&[], &format!("save \"{}\"", file.path().display())).2.contains("read-only"));
    assert_eq!(std::fs::read_to_string(file.path()).unwrap(), "");
}

#[test]
fn the_program_describes_itself() {
    assert_eq!(run(&["--version"], "").1, format!("eqkit {}\n", env!("CARGO_PKG_VERSION")));
    let help = run(&["--help"], "").1;
    assert!(eqkit::Options::NAMES.iter().all(|name| help.contains(&format!("--{name}"))), "{help}");
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["--completions", shell], "").1.contains("baader-schulz"), "{shell}");
    }
}

#[test]
fn statements_on_a_pipe_are_answered_as_they_arrive() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eqkit"));
    let mut child = command.arg("--json").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (text, field, expected) in [
        (&b"reduce a\nrule f(X) -> X\n"[..], "result", json!("a")),
        (b"  if X = a\nreduce f(b)\nreduce g(f(a),\n", "result", json!("f(b)")),
        (b"  caf\xE9)\nreduce a +\n", "result", json!("g(a, café)")),
        (b"b\nredu", "result", json!("a + b")),
        (b"ce )\n", "line", json!(9)),
    ] {
        input.write_all(text).unwrap();
        let answer: Value = serde_json::from_str(&output.next().unwrap().unwrap()).unwrap();
        assert_eq!(answer[field], expected);
    }
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

/// A folder with these files, and their paths.
fn folder_of(files: &[(&str, &str)]) -> (tempfile::TempDir, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let write = |&(name, text): &(&str, &str)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let paths = files.iter().map(write).collect();
    (folder, paths)
}

#[test]
fn each_file_gets_a_session_and_the_output_keeps_their_order() {
    let slow = "rule a -> a\nset work 5000000";
    let (_folder, paths) =
        folder_of(&[("slow.eq", slow), ("wrong.eq", "rule ->"), ("b.eq", "rule a -> b"), ("c.eq", "")]);
    for jobs in ["1", "3"] {
        let mut arguments = vec!["--each", "--jobs", jobs, "-e", "reduce a"];
        arguments.extend(paths.iter().map(String::as_str));
        let found = objects(&arguments, "");
        assert_eq!(Vec::from_iter(found.iter().map(|answer| answer["file"].as_str().unwrap())), paths);
        assert_eq!([&found[0]["reason"], &found[2]["result"], &found[3]["result"]], ["limit", "b", "a"]);
        let (status, printed, errors) = run(&arguments, "");
        assert!(status == Some(1) && errors.contains("wrong.eq:1:"), "{errors}");
        assert!(printed.ends_with(&format!("b    # 1 step\n==> {} <==\na    # 0 steps\n", paths[3])), "{printed}");
    }
    for wrong in
        [&["--each"][..], &["--jobs", "2", "a.eq"], &["--each", "--jobs", "0", "a.eq"], &["--each", "-i", "a.eq"]]
    {
        assert_eq!(run(wrong, "").0, Some(2));
    }
}

#[test]
fn a_second_problem_in_one_session_is_warned_of() {
    let (_folder, paths) =
        folder_of(&[("a.trs", "(RULES a -> b)"), ("b.trs", "(RULES b -> a)"), ("c.eq", "rule c -> a")]);
    assert!(run(&[&paths[0], &paths[1]], "").2.contains("--each"));
    assert_eq!(run(&[&paths[0], &paths[2]], "").2, "");
}

#[test]
fn a_file_of_smtlib_goes_on_after_an_error() {
    let script = "(get-model))(declare-const p Bool)(assert (and p\u{200B}q (not p)))(push 1)(assert false)(check-sat)(pop 2)(exit)";
    let (_folder, paths) = folder_of(&[("s.smt2", script)]);
    let (status, printed, _) = run(&[&paths[0]], "");
    let kinds = Vec::from_iter(printed.lines().map(|line| line.split(' ').next().unwrap()));
    assert_eq!((status, kinds), (Some(1), vec!["(error", "(error", "(error", "unsat", "(error"]));
}

#[cfg(unix)]
#[test]
fn a_file_is_the_same_under_every_path() {
    let (folder, paths) = folder_of(&[("rules.eq", "rule a -> b")]);
    let [link, drawing] = ["link.eq", "link.dot"].map(|name| folder.path().join(name));
    [&link, &drawing].into_iter().for_each(|path| std::os::unix::fs::symlink(&paths[0], path).unwrap());
    assert_eq!(run(&["-e", &format!("graph a to \"{}\"", drawing.display())], "").0, Some(1));
    let script = format!("rule b -> c\nsave \"{}\"\nreload\nshow rules", link.display());
    assert_eq!(run(&[&paths[0], "-e", &script], "").1, "rule a -> b\nrule b -> c\n");
}
