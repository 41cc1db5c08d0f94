//! The lexicographic path order after an argument filtering, as a propositional problem (Codish and others).

use eqkit_sat::{Circuit, Literal, Number};
use eqkit_term::{Map, Stop, Symbol, Term};
use eqkit_theory::Terms;

use super::pairs::Pairs;
use super::{Decrease, exactly_one, solve, usable};
use crate::Equation;
use crate::walk::symbols_in;

struct Filter {
    rank: Number,
    /// Whether the symbol is replaced by its one kept argument.
    collapses: Literal,
    is_reversed: Literal,
    /// A symbol with a theory keeps none.
    keeps: Vec<Literal>,
}

struct Encoder {
    circuit: Circuit,
    filters: Map<Symbol, Filter>,
    /// Whether the first is above the second, and whether they are equal.
    known: Map<(Term, Term), [Literal; 2]>,
}

impl Encoder {
    fn compare(&mut self, terms: &mut Terms, equation: Equation) -> Result<[Literal; 2], Stop> {
        let [lefts, rights] = equation.sides().map(|side| terms.subterms([side], |_| true));
        for (&s, &t) in lefts.iter().flat_map(|s| rights.iter().map(move |t| (s, t))) {
            if !self.known.contains_key(&(s, t)) {
                let size = self.circuit.size();
                let answer = if s == t { [Literal::FALSE, Literal::TRUE] } else { self.pair(terms, s, t) };
                self.known.insert((s, t), answer);
                terms.tick(1 + 4 * (self.circuit.size() - size))?;
            }
        }
        Ok(self.known[&(equation.left, equation.right)])
    }

    fn pair(&mut self, terms: &Terms, s: Term, t: Term) -> [Literal; 2] {
        let (c, [f, g]) = (&mut self.circuit, [s, t].map(|term| terms.head(term).map(|root| &self.filters[&root])));
        let arguments = |term, filter: Option<&Filter>| {
            Vec::from_iter(
                terms.arguments(term).iter().copied().zip(filter.map_or(Vec::new(), |own| own.keeps.clone())),
            )
        };
        let [stays, vanishes] = [f.map_or(Literal::TRUE, |f| !f.collapses), g.map_or(Literal::FALSE, |g| g.collapses)];
        let (mut greater, mut equal, mut above_all) = (Literal::FALSE, Literal::FALSE, Literal::TRUE);
        for (argument, keeps) in arguments(s, f) {
            let [above, same] = self.known[&(argument, t)];
            let [contains, becomes] = [stays, !stays].map(|case| c.and(case, same));
            let reaches = c.or(above, contains);
            let [first, second] = [reaches, becomes].map(|own| c.and(keeps, own));
            (greater, equal) = (c.or(greater, first), c.or(equal, second));
        }
        for (argument, keeps) in arguments(t, g) {
            let [above, same] = self.known[&(s, argument)];
            let (is_it, covered) = (c.and(vanishes, keeps), c.or(!keeps, above));
            let becomes = c.and(is_it, same);
            (equal, above_all) = (c.or(equal, becomes), c.and(above_all, covered));
        }
        let (Some(f), Some(g)) = (f, g) else { return [greater, equal] };
        let by_root = if terms.head(s) == terms.head(t) {
            let mut places = Vec::from_iter(
                arguments(s, Some(f))
                    .into_iter()
                    .zip(terms.arguments(t))
                    .map(|((a, keeps), &b)| (keeps, self.known[&(a, b)])),
            );
            let [forwards, backwards] = [!f.is_reversed, f.is_reversed].map(|is_chosen| {
                let (wins, ties) =
                    places.iter().fold((Literal::FALSE, Literal::TRUE), |(wins, ties), &(keeps, [above, same])| {
                        let (decides, passes) = (c.and(keeps, above), c.or(!keeps, same));
                        let here = c.and(ties, decides);
                        (c.or(wins, here), c.and(ties, passes))
                    });
                places.reverse();
                equal = c.or(equal, ties);
                c.and(is_chosen, wins)
            });
            c.or(forwards, backwards)
        } else {
            c.exceeds(&f.rank, &g.rank, false)
        };
        let (heads, rest) = (c.or(vanishes, by_root), c.and(stays, above_all));
        let dominates = c.and(heads, rest);
        [c.or(greater, dominates), equal]
    }
}

pub(super) fn with_filtering(
    terms: &mut Terms,
    context: &Pairs<'_>,
    pairs: &[Equation],
) -> Result<Option<Decrease>, Stop> {
    let rules = usable::rules(terms, context.rules, pairs);
    let mut symbols = symbols_in(terms, pairs.iter().chain(&rules).flat_map(|own| own.sides()));
    symbols.sort_unstable();
    symbols.dedup();
    let mut encoder = Encoder { circuit: Circuit::new(0), filters: Map::default(), known: Map::default() };
    for &symbol in &symbols {
        let (info, c) = (terms.signature.symbol(symbol), &mut encoder.circuit);
        let keeps =
            Vec::from_iter(info.arguments.iter().filter(|_| info.theory.is_none()).map(|_| !c.solver.variable()));
        let (collapses, is_reversed) =
            (c.solver.variable(), if keeps.len() > 1 { c.solver.variable() } else { Literal::FALSE });
        terms.tick(1)?;
        exactly_one(terms, c, collapses, &keeps)?;
        encoder.filters.insert(
            symbol,
            Filter { rank: c.number(symbols.len().ilog2() as usize + 1), collapses, is_reversed, keeps },
        );
    }
    let regards = |symbol, place: usize| encoder.filters[&symbol].keeps.get(place).copied().unwrap_or(Literal::FALSE);
    let (flags, mut strict) = (usable::flags(terms, &mut encoder.circuit, (&rules, pairs), regards)?, Vec::new());
    for (&equation, &flag) in pairs.iter().map(|pair| (pair, &Literal::TRUE)).chain(rules.iter().zip(&flags)) {
        let [above, same] = encoder.compare(terms, equation)?;
        encoder.circuit.solver.add(&[!flag, above, same]);
        strict.push(above);
    }
    let Some(is_strict) = solve(terms, &mut encoder.circuit, &strict[..pairs.len()])? else { return Ok(None) };
    let Encoder { circuit, filters, .. } = &encoder;
    symbols.sort_by_key(|symbol| std::cmp::Reverse(circuit.value(&filters[symbol].rank)));
    let filtered = |symbol: &Symbol| {
        let (Filter { keeps, is_reversed, collapses, .. }, name) =
            (&filters[symbol], terms.signature.symbol(*symbol).name.text());
        let mut kept = Vec::from_iter(
            (1..).zip(keeps).filter(|own| circuit.solver.holds(*own.1)).map(|own| format!("x{}", own.0)),
        );
        if circuit.solver.holds(*is_reversed) {
            kept.reverse();
        }
        match circuit.solver.holds(*collapses) {
            true => Err(format!(", {name} as its {}", kept[0])),
            false if kept.is_empty() => Ok(name.to_owned()),
            false => Ok(format!("{name}({})", kept.join(", "))),
        }
    };
    let (ranked, collapsed) = (
        Vec::from_iter(symbols.iter().flat_map(filtered)),
        String::from_iter(symbols.iter().filter_map(|own| filtered(own).err())),
    );
    Ok(Some(Decrease {
        is_strict,
        reason: vec![format!("on the usable rules, LPO with {}{collapsed}", ranked.join(" > "))],
    }))
}
