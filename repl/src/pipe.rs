//! Standard input. A client may wait for each answer before it writes on, so statements run as they arrive.

use std::io::{self, IsTerminal, Read};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};

use eqkit::{Format, Session, Source};
use eqkit_grammar::{eq, is_line_end, normalized};

use crate::console::Console;
use crate::decode::{self, decode};

const NAME: &str = "<stdin>";
/// The most bytes of one read.
const BLOCK: usize = 1 << 16;
/// The most blocks that are read ahead of the statement that runs.
const BLOCKS_AHEAD: usize = 256;

/// How a run has ended, or `None` after an error, which has been reported.
type Outcome = Option<ControlFlow<()>>;

/// The input so far. A thread reads it, so that one can tell whether more has arrived without waiting for it.
struct Input {
    blocks: Receiver<io::Result<Vec<u8>>>,
    /// What has arrived and has not been used.
    bytes: Vec<u8>,
    has_ended: bool,
}

impl Input {
    fn new() -> io::Result<Self> {
        let (sender, blocks) = sync_channel(BLOCKS_AHEAD);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; BLOCK];
            loop {
                let block = match io::stdin().read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    outcome => outcome.map(|length| buffer[..length].to_vec()),
                };
                let has_failed = block.is_err();
                if sender.send(block).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Self { blocks, bytes: Vec::new(), has_ended: false })
    }

    /// Waits for more input or for its end, and takes what else has arrived.
    fn wait(&mut self) -> io::Result<()> {
        let mut next = self.blocks.recv().map_err(|_| TryRecvError::Disconnected);
        let mut taken = 0;
        while let Ok(block) = next {
            self.bytes.extend(block?);
            if self.bytes.len() as u64 > decode::LARGEST {
                return Err(decode::too_large());
            }
            taken += 1;
            next = if taken < BLOCKS_AHEAD { self.blocks.try_recv() } else { Err(TryRecvError::Empty) };
        }
        self.has_ended = matches!(next, Err(TryRecvError::Disconnected));
        Ok(())
    }

    fn rest(&mut self) -> io::Result<String> {
        while !self.has_ended {
            self.wait()?;
        }
        decode(std::mem::take(&mut self.bytes))
    }

    /// The whole lines that have arrived. Each is decoded alone, so the text does not depend on how they came.
    fn lines(&mut self) -> String {
        let whole = self.bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let rest = self.bytes.split_off(if self.has_ended { self.bytes.len() } else { whole });
        let bytes = std::mem::replace(&mut self.bytes, rest);
        normalized(String::from_utf8(bytes).unwrap_or_else(|mixed| {
            mixed.as_bytes().split_inclusive(|&byte| byte == b'\n').map(decode::with_legacy_bytes).collect()
        }))
    }
}

/// How input is cut into parts that run.
enum Pace {
    Commands,
    Statements,
    /// For TPTP, whose answer needs all of the problem, and for UTF-16.
    Whole,
}

impl Pace {
    /// The pace for input that starts so, unless that cannot be told yet.
    fn of(start: &[u8], has_ended: bool) -> Option<Self> {
        let text = start.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(start).trim_ascii_start();
        if matches!(start, [0xFE | 0xFF, ..] | [0, ..] | [_, 0, ..]) || text.starts_with(b"%") || text.starts_with(b"/")
        {
            return Some(Self::Whole);
        }
        if matches!(text, [b'(' | b';', _, ..]) {
            return Some(Self::Commands);
        }
        let end = text.iter().position(|&byte| byte == b'\n').or(has_ended.then_some(text.len()))?;
        let first_line = Source::new(NAME, String::from_utf8_lossy(&text[..end]));
        Some(if first_line.format() == Format::Eq { Self::Statements } else { Self::Whole })
    }
}

pub fn run(session: &mut Session, console: &mut Console) -> io::Result<Outcome> {
    if io::stdin().is_terminal() && console.is_interactive() {
        // The REPL comes next, and no thread may be left to read its keys.
        let text = decode::read_rest(Vec::new(), io::stdin().lock())?;
        return Ok(console.run(session, &Source::new(NAME, text)));
    }
    let mut input = Input::new()?;
    loop {
        input.wait()?;
        match Pace::of(&input.bytes, input.has_ended) {
            Some(Pace::Commands) => return commands(&mut input, session, console),
            Some(Pace::Statements) => return statements(&mut input, session, console),
            Some(Pace::Whole) => return Ok(console.run(session, &Source::new(NAME, input.rest()?))),
            None => {}
        }
    }
}

fn statements(input: &mut Input, session: &mut Session, console: &mut Console) -> io::Result<Outcome> {
    let mut pending = String::new();
    let mut line = 1;
    loop {
        let arrived = input.lines();
        if !arrived.is_empty() || input.has_ended {
            pending += &arrived;
            let finished = if input.has_ended { pending.len() } else { eq::finished_length(&pending) };
            let rest = pending.split_off(finished);
            let text = std::mem::replace(&mut pending, rest);
            let lines = text.matches(is_line_end).count();
            let outcome = console.run(session, &Source::new(NAME, text).starting_at(line));
            if input.has_ended || outcome != Some(Continue(())) {
                return Ok(outcome);
            }
            line += lines;
        }
        if pending.len() as u64 > decode::LARGEST {
            return Err(decode::too_large());
        }
        input.wait()?;
    }
}

/// How many brackets of SMT-LIB are open, and what ends the comment, the name or the string that is.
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

/// SMT-LIB goes on after an error.
fn commands(input: &mut Input, session: &mut Session, console: &mut Console) -> io::Result<Outcome> {
    let mut nesting = Nesting::default();
    let mut line = 1;
    let mut has_error = false;
    // How much of the input the nesting has read.
    let mut scanned = 0;
    loop {
        let mut ends =
            Vec::from_iter((scanned..input.bytes.len()).filter(|&at| nesting.read(input.bytes[at])).map(|at| at + 1));
        ends.extend(input.has_ended.then_some(input.bytes.len()));
        let mut start = 0;
        for end in ends {
            let text = decode(input.bytes[start..end].to_vec())?;
            start = end;
            let ending = console.run_script(session, &Source::new(format!("{NAME}.smt2"), &text).starting_at(line));
            line += text.matches('\n').count();
            has_error |= ending.has_error;
            if console.has_failed() {
                return Ok(Some(Break(())));
            }
            if ending.flow.is_break() {
                return Ok((!has_error).then_some(Break(())));
            }
        }
        if input.has_ended {
            return Ok((!has_error).then_some(Continue(())));
        }
        input.bytes.drain(..start);
        scanned = input.bytes.len();
        input.wait()?;
    }
}
