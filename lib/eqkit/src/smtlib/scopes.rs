//! `push`, `pop` and `reset-assertions`.
//!
//! A scope takes back all that is younger than itself. So a global declaration is kept as text, and is made again.

use std::sync::Arc;

use eqkit_grammar::sexp::{Documents, Sexp};

use super::invalid;
use crate::Session;
use crate::error::Result;

/// `(push n)` opens fewer scopes than this.
const MOST_SCOPES: usize = 1 << 16;

/// A part of a script that a later command needs, and that ends with its scope.
#[derive(Clone)]
pub(crate) enum Record {
    /// A command that gives names a meaning, under `:global-declarations`.
    Declaration(Arc<str>),
    /// An asserted formula, under `:produce-assertions`.
    Assertion(Arc<str>),
    /// The name of a `:named` term.
    Label(Arc<str>),
}

impl Session {
    pub(super) fn open_scopes(&mut self, count: usize, command: Sexp<'_, '_>) -> Result<()> {
        if count >= MOST_SCOPES {
            return Err(invalid(format!("`push` opens fewer than {MOST_SCOPES} scopes"), command));
        }
        (0..count).for_each(|_| self.push());
        Ok(())
    }

    pub(super) fn close_scopes(&mut self, count: usize, command: Sexp<'_, '_>) -> Result<()> {
        let Some(left) = self.state.scopes.len().checked_sub(count) else {
            return Err(invalid("there are not that many scopes", command));
        };
        let kept = self.state.scopes.get(left).map_or(self.state.smtlib_records.len(), |scope| scope.smtlib_records);
        self.keeping_declarations(kept, |session| (0..count).try_for_each(|_| session.pop()))
    }

    pub(super) fn reset_assertions(&mut self) -> Result<()> {
        self.keeping_declarations(0, |session| {
            session.reset();
            Ok(())
        })
    }

    /// Runs `forget`, which leaves this many records, and then makes the global declarations among the others again.
    fn keeping_declarations(&mut self, kept: usize, forget: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let records = self.state.smtlib_records[kept..].to_vec();
        let lacked_names = self.state.shared.lacks_names;
        forget(self)?;
        self.state.shared.lacks_names |= lacked_names && self.smtlib.has_global_declarations;
        let switches = self.smtlib.clone();
        for record in records {
            let Record::Declaration(text) = record else { continue };
            let document = Documents::new(&text).next().expect("a command is not empty")?;
            let outcome = self.declare(|state| state.declare_again(document.root(), &switches));
            // Only a limit can make it fail now. An assertion that uses the lost name then counts as left out.
            self.state.shared.lacks_names |= outcome.is_err();
        }
        Ok(())
    }
}
