//! A state as an `.eq` file. Each statement is read into a new state and compared, so the file loads back or is not written.

use eqkit_grammar::eq::Statements;
use eqkit_term::{Builtin, Map, Name, Set, SortKind, Symbol, Term, View};

use super::part::Part;
use super::rename::free_name;
use crate::declare::is_arithmetical;
use crate::elaborate::{is_truth_value, operation};
use crate::error::Result;
use crate::state::{Assumption, State};
use crate::{Error, ErrorKind, Order};

const HEADER: &str = "# An eqkit session, in format 2.\n";
/// Symbols of one rank share an `op` until it is this long.
const LINE: usize = 100;

/// Which leaves are written with their sorts.
#[derive(Clone, Copy)]
enum Annotated {
    None,
    Variables,
    All,
}

struct Writer {
    /// The state, with the names that the file has.
    draft: State,
    /// What loading the text gives.
    reader: State,
    text: String,
}

fn refusal(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("an `.eq` file cannot hold {what}"))
}

/// `options` are statements. They come last, so that no limit hinders the loading.
pub(super) fn text(state: &State, options: &[String]) -> Result<String> {
    if state.shared.is_partial {
        return Err(refusal("a problem of which a part was left out"));
    }
    let assumed = || state.assumptions.iter().flat_map(|assumption| assumption.formula.terms());
    if state.operation_in(assumed(), |builtin| builtin == Builtin::Constant).is_some() {
        return Err(refusal("a constant array"));
    }
    if state.operation_in(assumed(), |builtin| matches!(builtin, Builtin::ToRational | Builtin::Floor)).is_some() {
        return Err(refusal("a term that mixes Int and Real"));
    }
    let mut writer = Writer { draft: state.clone(), reader: State::new(), text: HEADER.into() };
    writer.reader.terms.budget = state.terms.budget.clone();
    let (completed, _) = (writer.draft.shared.completed.take(), writer.draft.terms.tracer.take());
    let stored = writer.draft.stored_symbols();
    let mut new_constants = completed.iter().filter(|own| own.uses_solver).flat_map(|own| &own.rules);
    if new_constants.any(|rule| state.terms.head(rule.left).is_some_and(|own| stored.contains(&own))) {
        return Err(refusal("a statement about a constant that `complete` has made"));
    }
    // The order of the symbols shows in answers, so those that only queries have used keep their places if they can.
    let mut leftovers = state.leftovers(&stored);
    let overloaded = Vec::from_iter(leftovers.extract_if(.., |symbol| state.has_overloaded_name(*symbol)));
    writer.signature(stored.into_iter().chain(leftovers).collect())?;
    for theory in state.user_theories.iter().filter(|own| own.data.is_none()) {
        writer.part(Part::Theory(theory.clone()))?;
    }

    let rules = completed.as_ref().map_or(state.rules.len(), |own| own.replaces);
    let assumptions = completed.as_ref().map_or(state.assumptions.len(), |own| own.equations.len() - rules);
    let (rules, later_rules) = state.rules.split_at(rules);
    let (assumptions, later_assumptions) = state.assumptions.split_at(assumptions);
    rules.iter().try_for_each(|own| writer.part(Part::Rule(own.clone())))?;
    state.steps.iter().try_for_each(|own| writer.part(Part::Step(own.clone())))?;
    let control = state.control_statements();
    let later_chains = completed.as_ref().map_or(0, |own| state.precedence.len() - own.chains);
    let (control, later_control) = control.split_at(control.len() - later_chains);
    control.iter().try_for_each(|own| writer.statement(own))?;
    assumptions.iter().try_for_each(|own| writer.assumption(own))?;
    if let Some(order) = completed.map(|own| own.order) {
        writer.text.extend((order != Order::Auto).then(|| order.statement() + "\n"));
        writer.text.push_str("complete\n");
    }
    later_control.iter().try_for_each(|own| writer.statement(own))?;
    later_rules.iter().try_for_each(|own| writer.part(Part::Rule(own.clone())))?;
    later_assumptions.iter().try_for_each(|own| writer.assumption(own))?;
    writer.late_inferences(&overloaded)?;
    writer.text.extend(options.iter().flat_map(|line| [line, "\n"]));
    Ok(writer.text)
}

impl Writer {
    fn read(&mut self, text: &str) -> Result<()> {
        let statement = Statements::new(text).next().expect("a statement is not empty")?;
        self.reader.declaration(&statement.command, &statement.tree).map(|()| self.reader.pin())
    }

    fn statement(&mut self, text: &str) -> Result<()> {
        self.read(text).map_err(|error| unreadable(text, Some(error)))?;
        self.text.extend([text, "\n"]);
        Ok(())
    }

    /// Declares the sorts, the symbols, the variables and the built-in theories.
    fn signature(&mut self, mut symbols: Vec<Symbol>) -> Result<()> {
        let draft = &mut self.draft;
        let declared = draft.names.symbols.sorted().into_iter().filter(|own| own.1.is_declared);
        symbols.extend(declared.map(|own| own.1.symbol));
        let operations =
            Vec::from_iter(symbols.extract_if(.., |own| draft.terms.signature.symbol(*own).builtin.is_some()));
        symbols.retain(|&symbol| {
            let info = draft.terms.signature.symbol(symbol);
            info.theory.is_none_or(|id| !draft.terms.theory(id).ground().has_own_sorts())
        });
        symbols.sort_unstable();
        symbols.dedup();
        let sorts = draft.rename_sorts();
        draft.rename_symbols(&symbols, &operations);

        let first = draft.terms.signature.sorts().next().unwrap_or(draft.shared.default_sort);
        let mut lines = Vec::from_iter(draft.use_statement(first));
        if first != draft.shared.default_sort {
            // Unless the numbers have been named, `use` turns the first sort into them.
            lines.push(format!("inferred : {}", draft.sort_text(draft.shared.default_sort)));
            lines.extend(draft.use_statement(draft.shared.default_sort));
        }
        let is_plain = |&own: &_| draft.terms.signature.sort_kind(own) != SortKind::Data;
        lines.extend(sorts.into_iter().filter(is_plain).map(|own| format!("sort {}", draft.sort_text(own))));
        let data_types = draft.user_theories.iter().filter(|own| own.data.is_some());
        lines.extend(data_types.map(|own| draft.user_theory_statement(own)));
        symbols.retain(|&symbol| !draft.shared.data.declares(symbol));
        lines.extend(draft.rank_statements(&symbols));
        lines.extend(draft.theory_statements());
        lines.iter().try_for_each(|line| self.statement(line))?;

        let reader = &self.reader;
        let is_constant = |name| {
            reader
                .names
                .symbols
                .get(name)
                .is_some_and(|own| reader.terms.signature.symbol(own.symbol).arguments.is_empty())
        };
        let variables = self.draft.names.variables.sorted().into_iter();
        let variables = variables.filter(|&(name, _)| !is_constant(name));
        let lines = Vec::from_iter(variables.map(|(name, sort)| self.draft.var_statement(name, sort)));
        lines.iter().try_for_each(|line| self.statement(line))
    }

    /// Writes what only queries have named, and what would change how the other statements read: symbols with
    /// overloaded names, and sorts of numbers.
    fn late_inferences(&mut self, symbols: &[Symbol]) -> Result<()> {
        self.draft.rank_statements(symbols).iter().try_for_each(|line| self.statement(line))?;
        for kind in [SortKind::Int, SortKind::Rat] {
            let of_kind = |state: &State| {
                state.terms.signature.sorts().find(|&sort| state.terms.signature.sort_kind(sort) == kind)
            };
            if let (Some(sort), None) = (of_kind(&self.draft), of_kind(&self.reader)) {
                self.statement(&format!("inferred : {}", self.draft.sort_text(sort)))?;
            }
        }
        Ok(())
    }

    fn assumption(&mut self, assumption: &Assumption) -> Result<()> {
        let position = (self.reader.assumptions.len() + 1).to_string();
        let is_free = |name: &str| {
            (name == position || !name.bytes().all(|byte| byte.is_ascii_digit()))
                && self.reader.names.assumptions.get(name).is_none()
        };
        let name = assumption.is_named.then(|| free_name(assumption.name.trim(), &[']'], is_free));
        let mut formula = (*assumption.formula).clone();
        formula.map_terms(|term| self.draft.normalize(term))?;
        self.part(Part::Assumption(name, formula))
    }

    /// Writes a statement with as few annotations as give its terms their sorts again.
    fn part(&mut self, part: Part) -> Result<()> {
        let size: u64 = part.terms().iter().map(|&term| u64::from(self.draft.terms.size(term))).sum();
        if size > eqkit_term::LARGEST_SHOWN.into() {
            return Err(refusal(&format!("a statement of more than {} symbols", eqkit_term::LARGEST_SHOWN)));
        }
        let renaming = self.draft.rename_variables(&self.draft.terms.variables(part.terms()), &self.reader);
        let part = part.replace(&mut self.draft, &renaming)?;
        let (digest, mut failure) = (part.digest(&mut self.draft)?, None);
        for annotated in [Annotated::None, Annotated::Variables, Annotated::All] {
            let annotations = self.draft.annotations(&part.terms(), annotated);
            let text = part.replace(&mut self.draft, &annotations)?.statement(&self.draft);
            let checkpoint = self.reader.checkpoint();
            failure = self.read(&text).err();
            if failure.as_ref().is_some_and(|error| error.stop().is_some()) {
                break;
            }
            if let Some(read) = part.newest_in(&self.reader).filter(|_| failure.is_none())
                && read.digest(&mut self.reader)? == digest
            {
                self.text.extend([&text, "\n"]);
                return Ok(());
            }
            self.reader.restore(checkpoint);
        }
        Err(unreadable(&part.statement(&self.draft), failure))
    }
}

fn unreadable(statement: &str, cause: Option<Error>) -> Error {
    let hint = cause.as_ref().map_or("it would read back with another meaning", Error::message);
    let more = if statement.chars().nth(80).is_some() { "…" } else { "" };
    cause
        .as_ref()
        .and_then(Error::stop)
        .map_or_else(|| refusal(&format!("`{statement:.80}{more}`")).with_hint(hint), Error::from)
}

impl State {
    /// The symbols that only queries have used, oldest first. Later queries infer their sorts from these.
    fn leftovers(&self, stored: &Set<Symbol>) -> Vec<Symbol> {
        let of_completion = self.shared.completed.iter().filter(|completed| completed.uses_solver);
        let new_constants = of_completion.flat_map(|completed| &completed.rules).map(|rule| rule.left);
        let made_again = self.symbols_of(new_constants);
        let is_leftover =
            |symbol: &Symbol| self.is_inferred(*symbol) && !stored.contains(symbol) && !made_again.contains(symbol);
        self.terms.signature.symbols().filter(is_leftover).collect()
    }

    /// Whether its name means something built in on some sorts.
    fn has_overloaded_name(&self, symbol: Symbol) -> bool {
        let info = self.terms.signature.symbol(symbol);
        let name = info.name.text();
        is_arithmetical(name) || is_truth_value(name) || operation(name, info.arguments.len()).is_some()
    }

    /// An `op` or an `inferred` for each run of symbols that are alike.
    fn rank_statements(&self, symbols: &[Symbol]) -> Vec<String> {
        struct Group {
            word: &'static str,
            names: String,
            rank: String,
        }
        let mut groups: Vec<Group> = Vec::new();
        for &symbol in symbols {
            let word = if self.is_inferred(symbol) { "inferred" } else { "op" };
            let name = self.terms.signature.symbol(symbol).name.spelling();
            let rank = self.rank(symbol);
            match groups.last_mut().filter(|last| last.word == word && last.rank == rank && last.names.len() < LINE) {
                Some(last) => last.names.extend([", ", name]),
                None => groups.push(Group { word, names: name.into(), rank }),
            }
        }
        groups.into_iter().map(|Group { word, names, rank }| format!("{word} {names} : {rank}")).collect()
    }

    /// For each leaf to annotate, a variable that prints as `(leaf : Sort)`.
    fn annotations(&mut self, roots: &[Term], annotated: Annotated) -> Map<Term, Term> {
        let mut leaves = match annotated {
            Annotated::None => Vec::new(),
            Annotated::Variables => self.terms.variables(roots.iter().copied()),
            Annotated::All => self.terms.subterms(roots.iter().copied(), |_| true),
        };
        leaves.retain(|&leaf| match self.terms.view(leaf) {
            View::Number(_) => self.terms.arithmetic(self.terms.sort(leaf)).is_some(),
            _ => self.terms.arguments(leaf).is_empty(),
        });
        let annotation = |leaf| {
            let sort = self.terms.sort(leaf);
            let text = format!("({} : {})", self.terms.display(leaf), self.sort_text(sort));
            let name =
                self.terms.bank.signature.variable_name(&format!("`{text}"), || Name::new(&format!("`{text}"), &text));
            (leaf, self.terms.bank.variable(name, sort))
        };
        leaves.into_iter().map(annotation).collect()
    }
}
