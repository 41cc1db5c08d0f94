//! `show`.

use eqkit_grammar::Word;

use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Session};

const TOPICS: [&str; 5] = ["theories", "rules", "assumptions", "symbols", "options"];

impl Session {
    pub(crate) fn run_show(&self, topic: Option<&Word<'_>>) -> Result<Vec<String>> {
        let state = &self.state;
        Ok(match topic.map(|topic| topic.text) {
            None => [state.theories(), state.rules(), state.assumptions()].concat(),
            Some("theories") => state.theories(),
            Some("rules") => state.rules(),
            Some("assumptions") => state.assumptions(),
            Some("symbols") => state.symbols(),
            Some("options") => self.options.statements(),
            Some(other) => {
                let error = Error::new(ErrorKind::Invalid, format!("`show` takes one of: {}", TOPICS.join(", ")))
                    .suggesting(other, TOPICS);
                return Err(topic.into_iter().fold(error, |error, topic| error.at(&topic.span)));
            }
        })
    }
}

impl State {
    fn theories(&self) -> Vec<String> {
        let own = self.user_theories.iter().map(|theory| self.user_theory_statement(theory));
        self.use_statement(self.shared.default_sort).into_iter().chain(self.theory_statements()).chain(own).collect()
    }

    fn symbols(&self) -> Vec<String> {
        let symbols =
            self.names.symbols.sorted().into_iter().map(|(_, entry)| format!("op {}", self.profile(entry.symbol)));
        let variables = self.names.variables.sorted().into_iter().map(|(name, sort)| self.var_statement(name, sort));
        symbols.chain(variables).collect()
    }

    fn rules(&self) -> Vec<String> {
        let rules = self.rules.iter().map(|own| self.rule_statement("rule", own));
        rules
            .chain(self.steps.iter().map(|own| self.rule_statement("step", own)))
            .chain(self.control_statements())
            .collect()
    }

    fn assumptions(&self) -> Vec<String> {
        self.assumptions.iter().map(|own| self.assume_statement(Some(&own.name), &own.formula)).collect()
    }
}
