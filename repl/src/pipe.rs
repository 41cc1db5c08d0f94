//! Standard input. SMT-LIB is answered command by command, since a client waits for each response.

use std::io::{self, BufRead, Read};
use std::ops::ControlFlow::{self, Break, Continue};

use eqkit::{Session, Source};

use crate::console::Console;
use crate::decode::{self, decode};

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
    let start = input.fill_buf()?;
    if !matches!(start.first(), Some(b'(' | b';')) || start.get(1) == Some(&0) {
        return Ok(console.run(session, &Source::new("<stdin>", decode::read_rest(bytes, input)?)));
    }
    let (mut nesting, mut line, mut has_error) = (Nesting::default(), 1, false);
    for byte in input.bytes().map(Some).chain([None]) {
        let byte = byte.transpose()?;
        bytes.extend(byte);
        if bytes.len() as u64 > decode::LARGEST {
            return Err(decode::too_large());
        }
        if byte.is_none_or(|byte| nesting.read(byte)) {
            let text = decode(std::mem::take(&mut bytes))?;
            let source = Source::new("<stdin>.smt2", &text).starting_at(line);
            let flow = console.run(session, &source);
            line += text.matches('\n').count();
            if console.has_failed() {
                return Ok(Some(Break(())));
            }
            has_error |= flow.is_none();
            if flow == Some(Break(())) {
                return Ok(flow.filter(|_| !has_error));
            }
        }
    }
    Ok((!has_error).then_some(Continue(())))
}
