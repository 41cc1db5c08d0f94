//! The printer. What it writes reads back as the same term.

use std::fmt::{self, Write};

use eqkit_arith::Rational;
use smallvec::SmallVec;

use crate::order::PrintOrder;
use crate::{Associativity, Bank, Notation, SortKind, Symbol, SymbolInfo, Term, View};

/// How tightly the operators that the printer itself writes bind. Looser ones have lower values.
pub mod precedence {
    /// `not`, which binds more tightly than `and` and `or`.
    pub const NEGATION: u8 = 5;
    /// `=` and `<`.
    pub const COMPARISON: u8 = 10;
    /// `+` and binary `-`.
    pub const SUM: u8 = 50;
    /// `*` and `/`.
    pub const PRODUCT: u8 = 60;
    /// Unary `-`.
    pub const PREFIX: u8 = 70;
}

/// The most symbols of a term that [`Printed`] displays.
pub const LARGEST_SHOWN: u32 = 1 << 24;

/// A term that can be displayed. In a message, one that sharing has made huge is only described.
#[derive(Clone, Copy)]
pub struct Printed<'a> {
    bank: &'a Bank,
    term: Term,
    level: u8,
}

impl Bank {
    /// The term as text.
    pub fn display(&self, term: Term) -> Printed<'_> {
        Printed { bank: self, term, level: 0 }
    }
}

impl Printed<'_> {
    /// The term as a side of an equation, in brackets if it needs them there.
    pub fn as_side(self) -> Self {
        Self { level: precedence::COMPARISON + 1, ..self }
    }

    /// The text, or if that is longer than `most` bytes its start and `…`. The rest of the term is not visited.
    pub fn abridged(self, most: usize) -> String {
        let mut start = Start { text: String::new(), most };
        if self.write_to(&mut start).is_err() {
            start.text.push('…');
        }
        start.text
    }

    /// Writes the term. This is quicker than going through a formatter.
    pub fn write_to<W: Write>(self, out: &mut W) -> fmt::Result {
        if let Some(written) = write_leaf(self.bank, self.term, out) {
            return written;
        }
        let mut printer = Printer { bank: self.bank, order: PrintOrder::new(self.bank), tasks: SmallVec::new(), out };
        printer.term(self.term, self.level)?;
        printer.run()
    }
}

/// The start of a text. It fails once it is full.
struct Start {
    text: String,
    most: usize,
}

impl Write for Start {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        let fitting = part.floor_char_boundary(self.most - self.text.len());
        self.text.push_str(&part[..fitting]);
        if fitting == part.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

impl fmt::Display for Printed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.bank.size(self.term) > LARGEST_SHOWN {
            write!(f, "<a term of more than {LARGEST_SHOWN} symbols>")
        } else {
            self.write_to(f)
        }
    }
}

/// Writes a variable or a constant, and nothing for any other term.
#[inline(always)]
fn write_leaf<W: Write>(bank: &Bank, term: Term, out: &mut W) -> Option<fmt::Result> {
    Some(match bank.view(term) {
        View::Variable(name) => out.write_str(bank.signature.variable(name).spelling()),
        View::Apply(symbol, []) => out.write_str(bank.signature.symbol(symbol).name.spelling()),
        View::Fresh(number @ 100..) => write!(out, "_{number}"),
        View::Fresh(number) => {
            let digit = |value: u32| char::from(b'0' + (value % 10) as u8);
            let tens = out
                .write_char('_')
                .and_then(|()| if number < 10 { Ok(()) } else { out.write_char(digit(number / 10)) });
            tens.and_then(|()| out.write_char(digit(number)))
        }
        _ => return None,
    })
}

/// What remains to be written. A level is the loosest operator that needs no brackets.
#[derive(Clone, Copy)]
enum Task<'a> {
    Close,
    /// `copies` operands of `symbol`, each after a separator but for the first of the node.
    Operand {
        symbol: Symbol,
        term: Term,
        copies: u64,
        first: bool,
        last: bool,
        inverted: bool,
    },
    /// One monomial of an arithmetic sum.
    Monomial {
        coefficient: &'a Rational,
        term: Term,
        first: bool,
    },
}

struct Printer<'a, 'w, W> {
    bank: &'a Bank,
    order: PrintOrder<'a>,
    tasks: SmallVec<[Task<'a>; 24]>,
    out: &'w mut W,
}

impl<'a, W: Write> Printer<'a, '_, W> {
    fn run(&mut self) -> fmt::Result {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Close => self.out.write_char(')')?,
                Task::Monomial { coefficient, term, first } => self.monomial(coefficient, term, first)?,
                Task::Operand { symbol, term, copies, first, last, inverted } => {
                    if copies > 1 {
                        self.tasks.push(Task::Operand {
                            symbol,
                            term,
                            copies: copies - 1,
                            first: false,
                            last,
                            inverted,
                        });
                    }
                    let info = self.bank.signature.symbol(symbol);
                    let mut level = self.separate(info, first, last && copies == 1)?;
                    if let Some(inverse) = info.inverse.filter(|_| inverted) {
                        level = self.open_inverse(inverse, level)?;
                    }
                    self.term(term, level)?;
                }
            }
        }
        Ok(())
    }

    /// Writes what comes before an operand, and returns the operand's level.
    #[inline]
    fn separate(&mut self, info: &SymbolInfo, first: bool, last: bool) -> Result<u8, fmt::Error> {
        match info.notation {
            Notation::Call if first => Ok(0),
            Notation::Call => self.out.write_str(", ").map(|()| 0),
            Notation::Prefix => Ok(precedence::PREFIX + 1),
            Notation::Negation => Ok(precedence::NEGATION),
            Notation::Conditional if first => Ok(0),
            Notation::Conditional => self.out.write_str(if last { " else " } else { " then " }).map(|()| 0),
            Notation::Infix(level, associativity) => {
                if !first {
                    self.out.write_char(' ')?;
                    self.out.write_str(info.name.text())?;
                    self.out.write_char(' ')?;
                }
                let groups =
                    (first && associativity == Associativity::Left) || (last && associativity == Associativity::Right);
                Ok(level + u8::from(!groups))
            }
        }
    }

    fn open_inverse(&mut self, inverse: Symbol, level: u8) -> Result<u8, fmt::Error> {
        let info = self.bank.signature.symbol(inverse);
        self.open(info, level)?;
        self.separate(info, true, true)
    }

    /// Writes what comes before the first operand of a symbol.
    #[inline]
    fn open(&mut self, info: &SymbolInfo, level: u8) -> fmt::Result {
        match info.notation {
            Notation::Call => {
                self.out.write_str(info.name.spelling())?;
                self.bracket_if(true)
            }
            Notation::Prefix => {
                self.bracket_if(precedence::PREFIX < level)?;
                self.out.write_str(info.name.text())
            }
            Notation::Negation => {
                self.bracket_if(precedence::NEGATION < level).and_then(|()| self.out.write_str("not "))
            }
            Notation::Conditional => self.bracket_if(level > 0).and_then(|()| self.out.write_str("if ")),
            Notation::Infix(own, _) => self.bracket_if(own < level),
        }
    }

    #[inline]
    fn bracket_if(&mut self, needed: bool) -> fmt::Result {
        if needed {
            self.tasks.push(Task::Close);
            self.out.write_char('(')?;
        }
        Ok(())
    }

    /// Writes the start of a term, and leaves the rest as tasks.
    #[inline]
    fn term(&mut self, term: Term, level: u8) -> fmt::Result {
        let signature = &self.bank.signature;
        match self.bank.view(term) {
            View::Variable(_) | View::Fresh(_) | View::Apply(_, []) => {
                write_leaf(self.bank, term, self.out).unwrap_or(Ok(()))
            }
            View::Number(value) => {
                if let SortKind::Bits(width) = signature.sort_kind(self.bank.sort(term)) {
                    self.out.write_str("0b")?;
                    return (0..width)
                        .rev()
                        .try_for_each(|i| self.out.write_char(if value.binary_digit(i) { '1' } else { '0' }));
                }
                let own = if value.is_integer() { precedence::PREFIX } else { precedence::PRODUCT };
                self.bracket_if(own < level && (value.is_negative() || !value.is_integer()))?;
                write!(self.out, "{value}")
            }
            View::Apply(symbol, arguments) => self.operands(symbol, level, arguments.iter().map(|&t| (t, 1, false))),
            View::Bag(symbol, arguments, counts) => {
                let positions = self.order.positions(term);
                let operand = |&i: &u32| (arguments[i as usize], counts[i as usize].into(), false);
                self.operands(symbol, level, positions.iter().map(operand))
            }
            View::Sum(symbol, arguments, coefficients) => self.sum(term, symbol, arguments, coefficients, level),
        }
    }

    /// Whether a term is a variable, a constant, or a call on one of those.
    #[inline(always)]
    fn is_shallow(&self, term: Term) -> bool {
        let is_leaf = |term| matches!(self.bank.view(term), View::Variable(_) | View::Fresh(_) | View::Apply(_, []));
        match self.bank.view(term) {
            View::Apply(symbol, &[only]) => {
                is_leaf(only) && self.bank.signature.symbol(symbol).notation == Notation::Call
            }
            _ => is_leaf(term),
        }
    }

    #[inline(always)]
    fn shallow(&mut self, term: Term) -> fmt::Result {
        let View::Apply(symbol, &[only]) = self.bank.view(term) else {
            return write_leaf(self.bank, term, self.out).unwrap_or(Ok(()));
        };
        self.out.write_str(self.bank.signature.symbol(symbol).name.spelling())?;
        self.out.write_char('(')?;
        write_leaf(self.bank, only, self.out).transpose()?;
        self.out.write_char(')')
    }

    #[inline]
    fn operands(
        &mut self,
        symbol: Symbol,
        level: u8,
        operands: impl DoubleEndedIterator<Item = (Term, u64, bool)> + ExactSizeIterator,
    ) -> fmt::Result {
        let (info, length) = (self.bank.signature.symbol(symbol), operands.len());
        self.open(info, level)?;
        let (mut operands, mut waiting) = (operands.enumerate(), None);
        // Shallow operands at the start need no tasks.
        for (i, (term, copies, inverted)) in operands.by_ref() {
            if inverted || !self.is_shallow(term) {
                waiting = Some(Task::Operand { symbol, term, copies, first: i == 0, last: i + 1 == length, inverted });
                break;
            }
            for copy in 0..copies {
                self.separate(info, i == 0 && copy == 0, i + 1 == length)?;
                self.shallow(term)?;
            }
        }
        for (i, (term, copies, inverted)) in operands.rev() {
            self.tasks.push(Task::Operand { symbol, term, copies, first: false, last: i + 1 == length, inverted });
        }
        self.tasks.extend(waiting);
        Ok(())
    }

    fn sum(
        &mut self,
        term: Term,
        symbol: Symbol,
        terms: &'a [Term],
        weights: &'a [Rational],
        level: u8,
    ) -> fmt::Result {
        let positions = self.order.positions(term);
        let summands = positions.iter().map(|&i| (terms[i as usize], &weights[i as usize]));
        let Some(inverse) = self.bank.signature.symbol(symbol).inverse else {
            self.bracket_if(precedence::SUM < level)?;
            for (i, (term, coefficient)) in summands.enumerate().rev() {
                self.tasks.push(Task::Monomial { coefficient, term, first: i == 0 });
            }
            return Ok(());
        };
        if weights == [Rational::MINUS_ONE] {
            return self.operands(inverse, level, [(terms[0], 1, false)].into_iter());
        }
        let copies = |n: &Rational| n.to_i64().map_or(u64::MAX, i64::unsigned_abs);
        self.operands(symbol, level, summands.map(|(term, n)| (term, copies(n), n.is_negative())))
    }

    fn monomial(&mut self, coefficient: &Rational, term: Term, first: bool) -> fmt::Result {
        self.out.write_str(match (first, coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        })?;
        let magnitude = coefficient.abs();
        if matches!(self.bank.view(term), View::Number(_)) {
            return write!(self.out, "{magnitude}");
        }
        if !magnitude.is_one() {
            write!(self.out, "{magnitude} * ")?;
        }
        // Only arithmetic's own product may join the coefficient without brackets.
        let is_product = self.bank.head(term).is_some_and(|f| self.bank.signature.symbol(f).theory.is_some());
        self.term(term, precedence::PRODUCT + u8::from(!is_product))
    }
}
