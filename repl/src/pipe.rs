//! Standard input. SMT-LIB is answered command by command, since a client waits for each response.

use std::io::{self, BufRead, Read};
use std::ops::ControlFlow::{self, Break, Continue};

use eqkit::{Session, Source};

use crate::console::Console;
use crate::files::decode;

/// How many brackets are open, and what ends the comment, the name or the string that is.
#[derive(Default)]
struct Nesting {
    depth: usize,
    closer: Option<u8>,
}

impl Nesting {
    /// Whether the byte ends a command.
    fn read(&mut self, byte: u8) -> bool {
        match (self.closer, byte) {
            (Some(_), _) => _ = self.closer.take_if(|closer| *closer == byte),
            (_, b';') => self.closer = Some(b'\n'),
            (_, b'|' | b'"') => self.closer = Some(byte),
            (_, b'(') => self.depth += 1,
            (_, b')') => {
                self.depth = self.depth.saturating_sub(1);
                return self.depth == 0;
            }
            _ => {}
        }
        false
    }
}

/// It returns `None` if there was an error. SMT-LIB goes on after one.
pub fn run(session: &mut Session, console: &mut Console) -> io::Result<Option<ControlFlow<()>>> {
    let (mut input, mut bytes) = (io::stdin().lock(), Vec::new());
    while let Some(&blank) = input.fill_buf()?.first().filter(|byte| byte.is_ascii_whitespace()) {
        bytes.push(blank);
        input.consume(1);
    }
    if !matches!(input.fill_buf()?.first(), Some(b'(' | b';')) {
        input.read_to_end(&mut bytes)?;
        return Ok(console.run(session, &Source::new("<stdin>", decode(&bytes))));
    }
    let (mut nesting, mut line, mut has_error) = (Nesting::default(), 1, false);
    for byte in input.bytes().map(Some).chain([None]) {
        let byte = byte.transpose()?;
        bytes.extend(byte);
        if byte.is_none_or(|byte| nesting.read(byte)) {
            let flow = console.run(session, &Source::new("<stdin>.smt2", decode(&bytes)).starting_at(line));
            line += bytes.drain(..).filter(|&byte| byte == b'\n').count();
            has_error |= flow.is_none();
            if flow == Some(Break(())) {
                return Ok(flow.filter(|_| !has_error));
            }
        }
    }
    Ok((!has_error).then_some(Continue(())))
}
