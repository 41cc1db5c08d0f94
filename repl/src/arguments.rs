//! The command line.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use eqkit::Options;

/// Equational reasoning: rewriting, matching, unification and ground completion modulo theories.
///
/// With no files and no statements it starts the REPL, or runs its input if that is piped.
#[derive(Parser)]
#[command(name = "eqkit", version, args_override_self = true)]
#[command(after_help = "Exit status: 0 when every statement ran, 1 after an error in the input, 2 for a wrong call.")]
pub struct Arguments {
    /// Files to run in one session: .eq, or .rec for REC problems; `-` is standard input
    #[arg(value_name = "FILE")]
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
    /// How unification procedures are combined: auto, boudet or baader-schulz
    #[arg(long)]
    method: Option<String>,
    /// Whether to drop solutions that are instances of others [default: on]
    #[arg(long, value_name = "on|off")]
    minimal: Option<String>,
    /// The most solutions of a query
    #[arg(long, value_name = "COUNT")]
    limit: Option<String>,
    /// The time for each query
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<String>,
    /// The memory for each query [default: 2048]
    #[arg(long, value_name = "MIB")]
    memory: Option<String>,
    /// Whether to show each inference [default: off]
    #[arg(long, value_name = "on|off")]
    trace: Option<String>,
    /// The ordering for completion: auto, lpo or kbo
    #[arg(long)]
    order: Option<String>,
    /// Whether to remember normal forms [default: off]
    #[arg(long, value_name = "on|off")]
    memo: Option<String>,
    /// When to compile rules to machine code [default: auto]
    #[arg(long, value_name = "auto|on|off")]
    native: Option<String>,
}

impl Arguments {
    /// The options that the flags give. A wrong value ends the program with status 2.
    pub fn options(&self) -> Options {
        let Self { method, minimal, limit, timeout, memory, order, memo, native, trace, .. } = self;
        let flags = [
            ("method", method),
            ("minimal", minimal),
            ("limit", limit),
            ("timeout", timeout),
            ("memory", memory),
            ("order", order),
            ("memo", memo),
            ("native", native),
            ("trace", trace),
        ];
        let mut options = Options::default();
        for (name, value) in flags {
            if let Some(Err(error)) = value.as_ref().map(|value| options.set(name, value)) {
                Self::command().error(ErrorKind::InvalidValue, error).exit();
            }
        }
        options
    }
}
