//! Terms from a program.

use eqkit_grammar::eq::{self, Token};
use eqkit_grammar::{Kind, Tree, Word};

use super::word;
use crate::elaborate::{Request, elaborate};
use crate::{Error, ErrorKind, Session, Source, Term, TermRef};

impl Session {
    /// Reads a term.
    pub fn parse(&mut self, text: &str) -> Result<Term, Error> {
        let source = Source::new("<term>", text);
        let parsed = eq::expression(source.text()).map_err(Error::syntax);
        let id = parsed
            .and_then(|(tree, root)| self.declare(|state| Ok(elaborate(state, &tree, Request::default())?.term(root))));
        Ok(self.state.keep(id.map_err(|error| error.within(&source))?))
    }

    /// A variable of the default sort, or of the sort that `var` gave the name.
    pub fn variable(&mut self, name: &str) -> Result<Term, Error> {
        let name = word(name)?.text;
        let sort = self.state.names.variables.get(name).flatten().unwrap_or(self.state.shared.default_sort);
        let id = self.declare(|state| Ok(state.variable(name, sort)))?;
        Ok(self.state.keep(id))
    }

    /// A symbol, an operator or a numeral, applied to arguments. A new symbol needs no declaration.
    pub fn apply(&mut self, symbol: &str, arguments: &[Term]) -> Result<Term, Error> {
        let given: Vec<_> = arguments.iter().map(|&argument| self.state.resolve(argument)).collect::<Result<_, _>>()?;
        let kind = match (eq::sole_token(symbol), arguments.len()) {
            (Some(Token::Numeral(_)), 0) => Kind::Numeral,
            (Some(Token::Binary(_)), 0) => Kind::Binary,
            (Some(Token::Name(name)), _) if !crate::names::looks_like_variable(name) => Kind::Name,
            (_, 1) if eq::is_prefix(symbol) => Kind::Operator,
            (_, 2..) if eq::infix(symbol).is_some() => Kind::Operator,
            _ => Kind::Quoted,
        };
        let mut tree = Tree::default();
        let operands: Vec<_> =
            (0..given.len()).map(|i| tree.add(Kind::Given(i), Word { text: "", span: 0..0 }, &[])).collect();
        let root = tree.add(kind, word(symbol)?, &operands);
        let id = self.declare(|state| {
            Ok(elaborate(state, &tree, Request { given: &given, ..Request::default() })?.term(root))
        })?;
        Ok(self.state.keep(id))
    }

    /// A whole number: of the default sort if that has arithmetic, and otherwise an ordinary symbol.
    pub fn integer(&mut self, value: i64) -> Result<Term, Error> {
        let magnitude = self.apply(&value.unsigned_abs().to_string(), &[])?;
        if value < 0 { self.apply("-", &[magnitude]) } else { Ok(magnitude) }
    }

    /// Replaces variables by terms, all at once.
    pub fn substitute(&mut self, term: Term, bindings: &[(Term, Term)]) -> Result<Term, Error> {
        let (term, mut substitution) = (self.state.resolve(term)?, eqkit_term::Substitution::default());
        for (variable, value) in self.state.resolve_pairs(bindings)? {
            if !self.state.terms.is_variable(variable) || substitution.get(variable).is_some() {
                return Err(Error::new(ErrorKind::Invalid, "a substitution binds distinct variables"));
            }
            substitution.bind(variable, value);
        }
        let id = self.declare(|state| Ok(state.terms.substitute(term, &substitution)?))?;
        Ok(self.state.keep(id))
    }

    /// Looks at a term, to print it or to take it apart.
    pub fn term(&self, term: Term) -> Result<TermRef<'_>, Error> {
        self.state.resolve(term).map(|id| self.state.view(id))
    }

    /// The names of all symbols and declared variables, as they are written.
    pub fn names(&self) -> Vec<String> {
        let signature = &self.state.terms.signature;
        let symbols = self
            .state
            .names
            .symbols
            .sorted()
            .into_iter()
            .map(|(_, entry)| signature.symbol(entry.symbol).name.spelling());
        symbols.chain(self.state.names.variables.sorted().into_iter().map(|entry| entry.0)).map(str::to_owned).collect()
    }
}
