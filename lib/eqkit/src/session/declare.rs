//! Declarations from a program. Each does what the statement of the same meaning does.

use eqkit_grammar::{SortName, Word, eq};
use eqkit_rewrite::Rule;
use eqkit_rewrite::strategy::Declared;
use eqkit_term::Sort;

use super::word;
use crate::script::Journal;
use crate::state::State;
use crate::{Error, Formula, Laws, Numbers, Session, Term};

/// A name as it is, or a built-in sort with its parameters.
fn sort_name(text: &str) -> Result<SortName<'_>, Error> {
    match text.starts_with("Bits(") || text.starts_with("Array(") {
        true => eq::sort(text).map_err(Error::syntax),
        false => Ok(SortName { name: word(text)?, parameters: Vec::new() }),
    }
}

fn words<'a>(texts: &[&'a str]) -> Result<Vec<Word<'a>>, Error> {
    texts.iter().map(|text| word(text)).collect()
}

impl State {
    fn sort_named(&mut self, text: &str) -> Result<Sort, Error> {
        self.sort(&sort_name(text)?)
    }

    fn given_rule(&mut self, sides: (Term, Term), conditions: &[Formula]) -> Result<Rule, Error> {
        let (left, right) = self.resolve_pairs(&[sides])?[0];
        let conditions: Vec<_> =
            conditions.iter().map(|condition| condition.resolve(self)).collect::<Result<_, _>>()?;
        let rule = self.rule(left, right, &conditions)?;
        self.unbound_variable(&rule, &[]).map_or(Ok(rule), |variable| Err(self.unbound_error(variable)))
    }
}

impl Session {
    /// Runs a declaration that has no text, so that `reload` cannot run it again.
    fn declare_by_call(&mut self, work: impl FnOnce(&mut State) -> Result<(), Error>) -> Result<(), Error> {
        self.declare(work)?;
        self.journal.iter_mut().for_each(Journal::note_call);
        Ok(())
    }

    /// Declares a sort.
    pub fn add_sort(&mut self, name: &str) -> Result<(), Error> {
        self.declare_by_call(|state| word(name).map(|name| state.declare_sort(&name)))
    }

    /// Declares a symbol with the sorts of its arguments and its result.
    pub fn add_symbol(&mut self, name: &str, arguments: &[&str], result: &str) -> Result<(), Error> {
        self.declare_by_call(|state| {
            let arguments = arguments.iter().map(|sort| state.sort_named(sort)).collect::<Result<_, _>>()?;
            let result = state.sort_named(result)?;
            state.declare_symbol(&word(name)?, arguments, result).map(drop)
        })
    }

    /// Declares a name as a variable, perhaps of one sort.
    pub fn add_variable(&mut self, name: &str, sort: Option<&str>) -> Result<(), Error> {
        self.declare_by_call(|state| {
            let sort = sort.map(|sort| state.sort_named(sort)).transpose()?;
            state.declare_variable(&word(name)?, sort)
        })
    }

    /// Declares a data type. Each constructor has the selector and the sort of each field.
    pub fn add_data_type(&mut self, name: &str, constructors: &[(&str, &[(&str, &str)])]) -> Result<(), Error> {
        let mut declared = Vec::new();
        for &(constructor, fields) in constructors {
            let fields = fields.iter().map(|&(selector, sort)| Ok((Some(word(selector)?), sort_name(sort)?)));
            declared.push((word(constructor)?, fields.collect::<Result<_, Error>>()?));
        }
        self.declare_by_call(|state| state.declare_data(&word(name)?, &declared))
    }

    /// Makes a sort of numbers the default sort.
    pub fn use_numbers(&mut self, numbers: Numbers) -> Result<(), Error> {
        self.declare_by_call(|state| state.use_numbers(numbers))
    }

    /// Declares a built-in theory over these symbols.
    pub fn add_theory(&mut self, laws: Laws, symbols: &[&str]) -> Result<(), Error> {
        self.declare_by_call(|state| state.declare_theory(laws, &words(symbols)?))
    }

    /// Declares a theory by rules that terminate. It is an error if their critical pairs do not join.
    pub fn add_convergent_theory(&mut self, name: &str, rules: &[(Term, Term)]) -> Result<(), Error> {
        self.declare_by_call(|state| {
            let rules = rules.iter().map(|&sides| state.given_rule(sides, &[])).collect::<Result<_, _>>()?;
            state.declare_convergent(&word(name)?, rules)
        })
    }

    /// Adds a rule for [`reduce`](Self::reduce).
    pub fn add_rule(
        &mut self,
        name: Option<&str>,
        left: Term,
        right: Term,
        conditions: &[Formula],
    ) -> Result<(), Error> {
        self.add_rule_or_step(name, (left, right), conditions, false)
    }

    /// Adds a rule that only strategies and [`search`](Self::search) fire.
    pub fn add_step(
        &mut self,
        name: Option<&str>,
        left: Term,
        right: Term,
        conditions: &[Formula],
    ) -> Result<(), Error> {
        self.add_rule_or_step(name, (left, right), conditions, true)
    }

    fn add_rule_or_step(
        &mut self,
        name: Option<&str>,
        sides: (Term, Term),
        conditions: &[Formula],
        is_step: bool,
    ) -> Result<(), Error> {
        self.declare_by_call(|state| {
            let (name, rule) = (name.map(word).transpose()?, state.given_rule(sides, conditions)?);
            state.declare_rule(name.as_ref(), Declared::new(rule), is_step)
        })
    }

    /// Puts each of these symbols above the next in the orderings.
    pub fn add_precedence(&mut self, symbols: &[&str]) -> Result<(), Error> {
        self.declare_by_call(|state| state.declare_precedence(&words(symbols)?))
    }

    /// Adds an assumption. Cores know it by its name, or else by its position from 1.
    pub fn assume(&mut self, name: Option<&str>, formula: &Formula) -> Result<(), Error> {
        self.declare_by_call(|state| state.assume(name.map(word).transpose()?.as_ref(), formula.resolve(state)?))
    }
}
