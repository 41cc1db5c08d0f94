//! Runs Maude and CASL files. Each module has a scope of its own, and the last one stays in the session.

use std::ops::ControlFlow::{self, Break, Continue};

use eqkit_grammar::maude::{File, Item, Library};
use eqkit_grammar::mixfix::Batch;
use eqkit_grammar::{Command, Fault, ReadError, casl};

use super::Runner;
use crate::error::Result;
use crate::{Error, ErrorKind, Format, Source};

pub(super) fn read_error(error: ReadError) -> Error {
    let kind = match error.fault {
        Fault::Syntax => ErrorKind::Syntax,
        Fault::Declaration => ErrorKind::Declaration,
        Fault::Unsupported => ErrorKind::Unsupported,
    };
    Error::new(kind, error.message).at(&error.span)
}

impl Runner<'_> {
    pub(super) fn maude(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        let mut library = Library::new().map_err(read_error)?;
        self.scoped(|runner, is_open| {
            let flow = runner.maude_file(source, &mut library, is_open)?;
            _ = runner.batches(source, library.finish().map_err(read_error)?, is_open)?;
            Ok(flow)
        })
    }

    pub(super) fn casl(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        let batches = casl::library(source.text()).map_err(read_error)?;
        self.scoped(|runner, is_open| runner.batches(source, batches, is_open))
    }

    /// Closes the scope of a module that an error has left open.
    fn scoped(&mut self, run: impl FnOnce(&mut Self, &mut bool) -> Result<ControlFlow<()>>) -> Result<ControlFlow<()>> {
        let mut is_open = false;
        let flow = run(self, &mut is_open);
        if is_open {
            self.session.pop()?;
        }
        flow
    }

    fn batches(
        &mut self,
        source: &Source,
        batches: impl IntoIterator<Item = Batch>,
        is_open: &mut bool,
    ) -> Result<ControlFlow<()>> {
        for batch in batches {
            let statements = batch.statements().into_iter().inspect(|statement| match statement.command {
                Command::Push => *is_open = true,
                Command::Pop => *is_open = false,
                _ => {}
            });
            if self.statements(source, statements.map(Ok))?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn maude_file(&mut self, source: &Source, library: &mut Library, is_open: &mut bool) -> Result<ControlFlow<()>> {
        let mut file = File::new(source.text()).map_err(read_error)?;
        while let Some(item) = library.next(&mut file).map_err(read_error)? {
            let flow = match item {
                Item::Statements(batch) => self.batches(source, [batch], is_open)?,
                Item::Quit => Break(()),
                Item::Load(path) => {
                    let other = match Format::of_file(path.text) == Some(Format::Maude) {
                        true => self.read(path.text, &path)?,
                        false => (self.read(&format!("{}.maude", path.text), &path))
                            .or_else(|error| self.read(path.text, &path).map_err(|_| error))?,
                    };
                    self.inside(&other, |runner| runner.maude_file(&other, library, is_open))?
                }
            };
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(Continue(()))
    }
}
