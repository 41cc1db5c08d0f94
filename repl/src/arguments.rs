//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, ValueHint};
use clap_complete::Shell;
use eqkit::Options;

const EPILOGUE: &str = "\
Examples:
  eqkit                                the REPL, where `tour` and `help` show the way
  eqkit rules.eq -e 'reduce f(a)'      load rules, and rewrite a term
  eqkit -e 'theory AC(u)' -e 'unify u(X, a) = u(Y, b)'
  eqkit rules.trs -e terminates -e why --timeout 5
  eqkit --each --jobs 4 --timeout 10 *.p

Exit status: 0 when every statement ran, 1 after an error in the input, 2 for a wrong call.
Environment: NO_COLOR turns colors off; EQKIT_HISTORY names the history file, or none if it is empty.";

fn choices(option: &str) -> PossibleValuesParser {
    Options::choices(option).into()
}

/// Equational reasoning: rewriting, matching, unification, completion and decision procedures modulo theories.
///
/// With no files and no statements it starts the REPL, or runs its input if that is piped.
#[derive(Parser)]
#[command(name = "eqkit", version, args_override_self = true)]
#[command(after_help = EPILOGUE)]
pub struct Arguments {
    /// Files to run in one session: .eq, .rec, .trs, .srs, .ari, .smt2, .p, .tptp, .maude or .casl; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// A statement to run after the files
    #[arg(short = 'e', value_name = "STATEMENT")]
    pub statements: Vec<String>,
    /// Then stay in the REPL
    #[arg(short)]
    pub interactive: bool,
    /// Print one JSON object a line, for each query and each error
    #[arg(long)]
    pub json: bool,
    /// Give each file a session of its own, and run the statements in each
    #[arg(long, requires = "files", conflicts_with = "interactive")]
    pub each: bool,
    /// With --each, how many files run at a time. The output stays in their order [default: 1]
    #[arg(long, value_name = "N", requires = "each")]
    pub jobs: Option<NonZeroUsize>,
    /// Print the script that completes this command line in a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
    /// How unification procedures are combined [default: auto]
    #[arg(long, value_parser = choices("method"))]
    method: Option<String>,
    /// Whether to drop solutions that are instances of others [default: on]
    #[arg(long, value_parser = choices("minimal"))]
    minimal: Option<String>,
    /// The most solutions of a query
    #[arg(long, value_name = "COUNT")]
    limit: Option<String>,
    /// The time for each query
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<String>,
    /// The work for each query, which unlike the time is the same on every run
    #[arg(long, value_name = "UNITS")]
    work: Option<String>,
    /// The memory for each query [default: 2048]
    #[arg(long, value_name = "MIB")]
    memory: Option<String>,
    /// Whether to show each inference [default: off]
    #[arg(long, value_parser = choices("trace"))]
    trace: Option<String>,
    /// The ordering for completion [default: auto]
    #[arg(long, value_parser = choices("order"))]
    order: Option<String>,
    /// Whether to remember normal forms [default: off]
    #[arg(long, value_parser = choices("memo"))]
    memo: Option<String>,
    /// When to compile rules to machine code [default: auto]
    #[arg(long, value_parser = choices("native"))]
    native: Option<String>,
}

impl Arguments {
    pub fn completion_script(&self) -> Option<String> {
        let mut script = Vec::new();
        clap_complete::generate(self.completions?, &mut Self::command(), "eqkit", &mut script);
        String::from_utf8(script).ok()
    }

    /// Each option of `set` that a flag gives, with its value.
    fn flags(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let Self { method, minimal, limit, timeout, work, memory, order, memo, native, trace, .. } = self;
        let flags = [
            ("method", method),
            ("minimal", minimal),
            ("limit", limit),
            ("timeout", timeout),
            ("work", work),
            ("memory", memory),
            ("order", order),
            ("memo", memo),
            ("native", native),
            ("trace", trace),
        ];
        flags.into_iter().filter_map(|(name, value)| Some((name, value.as_deref()?)))
    }

    /// The options that the flags give. A wrong value ends the program with status 2.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        for (name, value) in self.flags() {
            if let Err(error) = options.set(name, value) {
                Self::command().error(ErrorKind::InvalidValue, error).exit();
            }
        }
        options
    }

    /// The same call with one of its files.
    pub fn for_file(&self, file: &Path) -> Vec<OsString> {
        let mut words = vec!["--each".to_owned()];
        words.extend(self.json.then(|| "--json".into()));
        words.extend(self.flags().map(|(name, value)| format!("--{name}={value}")));
        words.extend(self.statements.iter().map(|statement| format!("-e={statement}")));
        words.into_iter().map(OsString::from).chain(["--".into(), file.into()]).collect()
    }
}
