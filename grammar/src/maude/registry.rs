//! The modules by name. As in Maude, a module is read again once one that it imports has been redefined.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::declare::IMPORTS;
use super::unit::Unit;
use super::{Sentence, is_among};
use crate::error::{ReadError, Result, conflict, unsupported};
use crate::mixfix::module::Module;
use crate::{Span, Word};

const OTHER_MODULES: &str = "RAT FLOAT STRING QID CONVERSION EXT-BOOL RANDOM COUNTER NAT-LIST QID-LIST QID-SET \
    CONFIGURATION META-LEVEL META-TERM META-MODULE LOOP-MODE MODEL-CHECKER SATISFACTION LTL TRUTH TRUTH-VALUE BOOL-OPS";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Prelude,
    FunctionalModule,
    SystemModule,
}

/// A sentence that outlives the text of its file.
struct StoredSentence {
    tokens: Vec<(String, Span)>,
    period: Span,
}

impl StoredSentence {
    fn new(sentence: &Sentence<'_>) -> Self {
        let tokens = sentence.tokens.iter().map(|token| (token.text.to_owned(), token.span.clone()));
        Self { tokens: tokens.collect(), period: sentence.period.clone() }
    }

    fn sentence(&self) -> Sentence<'_> {
        let tokens = self.tokens.iter().map(|(text, span)| Word { text, span: span.clone() });
        Sentence { tokens: tokens.collect(), period: self.period.clone() }
    }
}

struct Definition {
    origin: Origin,
    sentences: Vec<StoredSentence>,
    /// The names of the modules whose redefinition changes this one. They lead to no cycle.
    imports: Vec<String>,
    /// There is none while the module is out of date. Then all that import it are out of date too.
    unit: Option<Rc<Unit>>,
}

#[derive(Default)]
pub(super) struct Registry {
    definitions: HashMap<String, Definition>,
    /// The modules that `set include` adds to each new one.
    included: Vec<String>,
}

impl Registry {
    pub fn has(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    pub fn include(&mut self, name: &str) {
        self.exclude(name);
        // Every module has the truth values anyway.
        if !is_among("BOOL BOOL-OPS TRUTH TRUTH-VALUE", name) {
            self.included.push(name.into());
        }
    }

    pub fn exclude(&mut self, name: &str) {
        self.included.retain(|included| included != name);
    }

    /// A module that is up to date.
    pub fn current(&self, name: &Word<'_>) -> Result<Rc<Unit>> {
        match self.definitions.get(name.text).and_then(|definition| definition.unit.clone()) {
            Some(unit) => Ok(unit),
            None if is_among(OTHER_MODULES, name.text) => {
                Err(unsupported(format!("the predefined module `{}`", name.text), &name.span))
            }
            None => Err(conflict(format!("there is no module `{}`", name.text), &name.span)),
        }
    }

    pub fn unit_of(&self, module: &Rc<Module>) -> Option<Rc<Unit>> {
        let mut units = self.definitions.values().filter_map(|definition| definition.unit.as_ref());
        units.find(|unit| Rc::ptr_eq(&unit.module, module)).cloned()
    }

    /// A module, which is brought up to date first, after those that it imports.
    pub fn unit(&mut self, name: &Word<'_>) -> Result<Rc<Unit>> {
        let mut open = Vec::from_iter(self.is_outdated(name.text).then(|| name.text.to_owned()));
        while let Some(outdated) = open.pop() {
            match self.definitions[&outdated].imports.iter().find(|import| self.is_outdated(import)) {
                Some(import) => open.extend([outdated.clone(), import.clone()]),
                None => self.read_again(&outdated, &name.span)?,
            }
        }
        self.current(name)
    }

    fn is_outdated(&self, name: &str) -> bool {
        self.definitions.get(name).is_some_and(|definition| definition.unit.is_none())
    }

    /// The module may stand in another file, so its mistakes are placed at `span`, where it is needed.
    fn read_again(&mut self, name: &str, span: &Span) -> Result<()> {
        let definition = &self.definitions[name];
        let sentences = Vec::from_iter(definition.sentences.iter().map(StoredSentence::sentence));
        let declared = self.declare(&Word { text: name, span: span.clone() }, &sentences, definition.origin);
        let (mut unit, _) = declared.map_err(|error| ReadError {
            message: format!("`{name}` no longer fits a module that was redefined: {}", error.message),
            span: span.clone(),
            ..error
        })?;
        for operator in &mut Rc::make_mut(&mut unit.module).operators {
            operator.span = span.clone();
        }
        if let Some(definition) = self.definitions.get_mut(name) {
            definition.unit = Some(Rc::new(unit));
        }
        Ok(())
    }

    /// Adds a module or replaces one. Returns it, and the number of axioms that it imports.
    pub fn define(&mut self, name: &Word<'_>, written: &[Sentence<'_>], origin: Origin) -> Result<(Rc<Unit>, usize)> {
        let included = Vec::from_iter(self.included.iter().filter(|included| *included != name.text).cloned());
        let inclusions = included.iter().map(|module| Sentence {
            tokens: ["including", module].map(|text| Word { text, span: name.span.clone() }).into(),
            period: name.span.clone(),
        });
        let sentences = Vec::from_iter(inclusions.chain(written.iter().cloned()));

        let importers = self.importers(name.text);
        let imports = imported_names(&sentences);
        for import in &imports {
            if importers.contains(import.text) {
                return Err(conflict(format!("with this, `{}` would import itself", name.text), &import.span));
            }
            // `declare` says what is wrong with an import that is unknown.
            if self.has(import.text) {
                self.unit(import)?;
            }
        }
        let (unit, first_own) = self.declare(name, &sentences, origin)?;
        let unit = Rc::new(unit);
        for importer in &importers {
            if let Some(definition) = self.definitions.get_mut(importer) {
                definition.unit = None;
            }
        }
        // The prelude has built-in numbers, which it keeps if a file has a `NAT` of its own.
        let imports = imports.iter().filter(|_| origin != Origin::Prelude).map(|import| import.text.to_owned());
        let definition = Definition {
            origin,
            sentences: sentences.iter().map(StoredSentence::new).collect(),
            imports: imports.collect(),
            unit: Some(unit.clone()),
        };
        self.definitions.insert(name.text.into(), definition);
        Ok((unit, first_own))
    }

    /// A module that is defined, with all that import it directly or not.
    fn importers(&self, name: &str) -> HashSet<String> {
        let mut found = HashSet::new();
        let mut open = Vec::from_iter(self.has(name).then_some(name));
        while let Some(imported) = open.pop() {
            if found.insert(imported.to_owned()) {
                let imports_it = |definition: &Definition| definition.imports.iter().any(|name| name == imported);
                let direct = self.definitions.iter().filter(|(_, definition)| imports_it(definition));
                open.extend(direct.map(|(name, _)| name.as_str()));
            }
        }
        found
    }
}

/// The operands of each `protecting A + B` and the like.
fn imported_names<'s>(sentences: &[Sentence<'s>]) -> Vec<Word<'s>> {
    let imports = sentences.iter().filter(|sentence| is_among(IMPORTS, sentence.cursor().peek()));
    let operands = imports.flat_map(|sentence| sentence.tokens[1..].split(|token| token.text == "+"));
    operands.filter_map(|operand| operand.first().cloned()).collect()
}
