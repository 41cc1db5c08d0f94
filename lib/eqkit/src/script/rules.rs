//! Runs the files that hold only rules: WST and ARI.

use std::ops::ControlFlow;

use eqkit_grammar::trs::Problem;
use eqkit_grammar::{Command, ReadError};

use super::Runner;
use super::modules::read_error;
use crate::error::Result;
use crate::{Error, ErrorKind, Source};

impl Runner<'_> {
    /// Runs what a reader has made of the text of `source`.
    pub(super) fn rules(
        &mut self,
        source: &Source,
        problem: std::result::Result<Problem<'_>, ReadError>,
    ) -> Result<ControlFlow<()>> {
        let Problem { statements, warnings } = problem.map_err(read_error)?;
        for warning in warnings {
            self.host.warn(&read_error(warning).within(source));
        }
        if !statements.iter().any(|statement| matches!(statement.command, Command::Pair(..))) {
            self.host.warn(&Error::new(ErrorKind::Invalid, "this file has no rule").at(&(0..0)).within(source));
        }
        self.statements(source, statements.into_iter().map(Ok))
    }
}
