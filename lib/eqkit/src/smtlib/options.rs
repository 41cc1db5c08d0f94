//! `set-logic`, `set-option`, `get-option` and `get-info`.

use std::sync::Arc;

use eqkit_grammar::sexp::Sexp;

use super::{invalid, unsupported};
use crate::error::Result;
use crate::state::State;
use crate::{Reason, Session};

/// What `pop` does not take back.
#[derive(Clone, Default)]
pub(crate) struct Switches {
    pub(super) prints_success: bool,
    pub(super) has_global_declarations: bool,
    pub(super) produces_assertions: bool,
    pub(super) produces_cores: bool,
    pub(super) produces_unsat_assumptions: bool,
    /// These four are only reported back: models and assignments are always there, and nothing is random or verbose.
    produces_assignments: bool,
    produces_models: bool,
    random_seed: u64,
    verbosity: u64,
    /// Whether the logic has no integers, so that numerals are rationals.
    pub(super) has_only_reals: bool,
    /// Of the last `check-sat`.
    pub(super) reason_unknown: Option<Reason>,
    /// The literals of the last `check-sat-assuming`, or after `unsat` those of them that suffice.
    pub(super) assumed: Arc<[String]>,
}

/// Where an option is kept.
enum Setting<'a> {
    Flag(&'a mut bool),
    Number(&'a mut u64),
    /// It cannot have another value than this.
    Fixed(&'static str),
    /// It has this value, and a request for another does no harm.
    Ignored(&'static str),
}

impl Switches {
    fn setting(&mut self, option: Sexp<'_, '_>) -> Result<Setting<'_>> {
        Ok(match option.text() {
            ":global-declarations" | ":global-decls" => Setting::Flag(&mut self.has_global_declarations),
            ":print-success" => Setting::Flag(&mut self.prints_success),
            ":produce-assertions" | ":interactive-mode" => Setting::Flag(&mut self.produces_assertions),
            ":produce-assignments" => Setting::Flag(&mut self.produces_assignments),
            ":produce-models" => Setting::Flag(&mut self.produces_models),
            ":produce-unsat-assumptions" => Setting::Flag(&mut self.produces_unsat_assumptions),
            ":produce-unsat-cores" => Setting::Flag(&mut self.produces_cores),
            ":random-seed" => Setting::Number(&mut self.random_seed),
            ":verbosity" => Setting::Number(&mut self.verbosity),
            ":produce-proofs" => Setting::Fixed("false"),
            ":regular-output-channel" => Setting::Fixed("\"stdout\""),
            ":reproducible-resource-limit" => Setting::Fixed("0"),
            ":diagnostic-output-channel" => Setting::Ignored("\"stderr\""),
            ":incremental" => Setting::Ignored("true"),
            other => return Err(unsupported(format!("the option `{other}`"), option)),
        })
    }

    pub(super) fn set_logic(&mut self, logic: &str) {
        self.has_only_reals = ["LRA", "NRA", "RDL"].iter().any(|ending| logic.ends_with(ending));
    }

    fn set(&mut self, option: Sexp<'_, '_>, value: Sexp<'_, '_>) -> Result<()> {
        match self.setting(option)? {
            Setting::Flag(flag) => *flag = value.text().parse().map_err(|_| value.expected("`true` or `false`"))?,
            Setting::Number(number) => *number = value.text().parse().map_err(|_| value.expected("a whole number"))?,
            Setting::Fixed(only) if value.written() != only => {
                return Err(unsupported(format!("a value of `{}` other than {only}", option.text()), value));
            }
            Setting::Fixed(_) | Setting::Ignored(_) => {}
        }
        Ok(())
    }

    pub(super) fn get(&mut self, option: Sexp<'_, '_>) -> Result<String> {
        Ok(match self.setting(option)? {
            Setting::Flag(flag) => flag.to_string(),
            Setting::Number(number) => number.to_string(),
            Setting::Fixed(value) | Setting::Ignored(value) => value.into(),
        })
    }
}

impl Session {
    pub(super) fn set_smtlib_option(&mut self, option: Sexp<'_, '_>, value: Sexp<'_, '_>) -> Result<()> {
        let mut changed = self.smtlib.clone();
        changed.set(option, value)?;
        // These two have commands recorded, and would miss those that came before.
        let is_too_late = if changed.has_global_declarations != self.smtlib.has_global_declarations {
            !self.state.scopes.is_empty() || self.state.names.mark() != State::new().names.mark()
        } else {
            changed.produces_assertions && !self.smtlib.produces_assertions && !self.state.assumptions.is_empty()
        };
        if is_too_late {
            let error = invalid(format!("`{}` cannot be changed any more", option.text()), option);
            return Err(error.with_hint("set it at the start of the script, or after `(reset)`"));
        }
        self.smtlib = changed;
        Ok(())
    }

    pub(super) fn info(&self, flag: Sexp<'_, '_>) -> Result<String> {
        let levels = self.state.scopes.len().to_string();
        let value = match (flag.text(), self.smtlib.reason_unknown) {
            (":name", _) => "\"eqkit\"",
            (":authors", _) => "\"the eqkit project\"",
            (":version", _) => concat!("\"", env!("CARGO_PKG_VERSION"), "\""),
            (":error-behavior", _) => "continued-execution",
            (":assertion-stack-levels", _) => &levels,
            (":reason-unknown", Some(Reason::Memory)) => "memout",
            (":reason-unknown", Some(Reason::Timeout)) => "timeout",
            (":reason-unknown", Some(_)) => "incomplete",
            // Tools ask after every answer.
            (":reason-unknown", None) => "\"\"",
            (other, _) => return Err(unsupported(format!("`{other}`"), flag)),
        };
        Ok(format!("({} {value})", flag.text()))
    }
}
