//! The commands that only set or show something. They give no answer.
//!
//! Most change only what Maude prints. `set include` adds imports to later modules, and a command that names
//! a module makes it the present one.

use super::{File, Library, OTHER_COMMANDS, Sentence, is_among, lexer};
use crate::Word;
use crate::error::{Result, syntax};
use crate::mixfix::Batch;
use crate::mixfix::cursor::Cursor;

const QUIET_COMMANDS: &str = "set show parse trace break print do ls pwd";

/// What can follow `show`, before the name of a module.
const PARTS: &str = "module mod all desugared sort sorts op ops var vars mb mbs eq eqs rl rls rule rules strat strats \
    sd sds summary kinds components profile";

impl Library {
    /// Reads such commands up to anything else, or up to one that selects a module.
    pub(super) fn settings(&mut self, file: &mut File<'_>) -> Result<Option<Batch>> {
        while is_among(QUIET_COMMANDS, file.cursor().peek()) {
            let mut input = file.cursor();
            let selection = self.quiet_command(file.source, &mut input)?;
            file.position = file.tokens.len() - input.rest.len();
            if selection.is_some() {
                return Ok(selection);
            }
        }
        Ok(None)
    }

    fn quiet_command(&mut self, source: &str, input: &mut Cursor<'_, '_>) -> Result<Option<Batch>> {
        let keyword = input.next("a command")?;
        if is_among("ls pwd", keyword.text) {
            let mut end = keyword.span.end;
            while !lexer::ends_line(source, end) {
                end = input.next("the end of the line")?.span.end;
            }
            return Ok(None);
        }
        // The term after `parse` can have periods in it.
        let sentence = Sentence::read(input, |end, _| keyword.text != "parse" || lexer::ends_line(source, end))?;
        if sentence.tokens.iter().any(|token| starts_command(source, token)) {
            return Err(syntax("this command does not end in a period", &keyword.span));
        }
        let module = match (keyword.text, &sentence.tokens[..]) {
            ("set", words) => return self.set(keyword, words).map(|()| None),
            ("show", [part, module]) if is_among(PARTS, part.text) => module,
            ("parse", [Word { text: "in", .. }, module, Word { text: ":", .. }, ..]) => module,
            ("do", [_, Word { text: "memo", .. }, module]) => module,
            _ => return Ok(None),
        };
        if !self.registry.has(module.text) {
            // That is an error only once a command is to run in it.
            self.missing = Some(module.text.into());
            return Ok(None);
        }
        self.select(module, &keyword.span).map(Some)
    }

    fn set(&mut self, keyword: &Word<'_>, words: &[Word<'_>]) -> Result<()> {
        match Vec::from_iter(words.iter().map(|word| word.text))[..] {
            ["include" | "protect" | "extend", module, "on"] => self.registry.include(module),
            ["include" | "protect" | "extend", module, "off"] => self.registry.exclude(module),
            [_, .., "on" | "off"] => {}
            _ => return Err(syntax("expected a setting and then `on` or `off`", &keyword.span)),
        }
        Ok(())
    }
}

/// Whether a token looks like the start of the next command, which a missing period must not swallow.
fn starts_command(source: &str, token: &Word<'_>) -> bool {
    let commands = ["fmod mod red reduce search select load sload", OTHER_COMMANDS, QUIET_COMMANDS];
    commands.iter().any(|commands| is_among(commands, token.text)) && lexer::starts_line(source, token.span.start)
}
