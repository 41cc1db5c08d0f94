//! Positions in a term. Below a commutative symbol, equal operands share one, and it prints as `*`.

use eqkit_term::{Stop, Substitution, Term, View};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use crate::copies::Repeated;

/// The work of a line of a trace. It is high enough that a slow reader of the lines does not delay a time-out.
const TRACED_STEP: usize = 64;

/// The term with one occurrence of one of its [`arguments`](eqkit_term::Bank::arguments) replaced.
pub fn replace_argument(terms: &mut Terms, parent: Term, place: usize, new: Term) -> Result<Term, Stop> {
    let mut arguments: SmallVec<[Term; 8]> = terms.arguments(parent).into();
    if let View::Bag(symbol, _, counts) = terms.view(parent)
        && counts[place] > 1
    {
        terms.budget.admit(counts.iter().map(|&count| 4 * count as usize).sum())?;
        let mut operands = terms.operands(parent);
        operands.iter_mut().filter(|operand| **operand == arguments[place]).take(1).for_each(|operand| *operand = new);
        return terms.apply(symbol, &operands);
    }
    if let Some(summand) = Repeated::at(terms, parent, place) {
        return summand.with_one_replaced(terms, new);
    }
    arguments[place] = new;
    terms.rebuild(parent, &arguments)
}

/// One step of a path: the place of an argument, unless arguments have no order.
pub(crate) fn step(terms: &Terms, parent: Term, place: usize) -> Option<usize> {
    matches!(terms.view(parent), View::Apply(..)).then_some(place)
}

fn text(path: &[Option<usize>]) -> String {
    let steps = Vec::from_iter(path.iter().map(|step| step.map_or("*".into(), |place| (place + 1).to_string())));
    if steps.is_empty() { "the root".into() } else { steps.join(".") }
}

/// Reports a rewrite step. One that has no path is inside a condition.
pub(crate) fn trace(
    terms: &mut Terms,
    name: Option<&str>,
    (left, right): (Term, Term),
    matcher: &Substitution,
    path: Option<&[Option<usize>]>,
) -> Result<(), Stop> {
    let (redex, reduct) = (terms.substitute(left, matcher)?, terms.substitute(right, matcher)?);
    terms.trace("Rewrite", |terms| {
        let binding = |variable| Some(format!(", {}", terms.equation(variable, matcher.get(variable)?)));
        let (rule, values) = (
            name.map_or(String::new(), |name| format!("by {name} ")),
            terms.variables([left]).into_iter().filter_map(binding),
        );
        let place = path.map_or("in a condition".into(), |path| format!("at {}", text(path)));
        format!(
            "{} -> {}    # {rule}{place}{}",
            terms.display(redex),
            terms.display(reduct),
            values.collect::<String>()
        )
    });
    terms.tick(TRACED_STEP)
}

/// The subterms of a term that are no variables, once for each position, outermost first.
#[derive(Clone)]
pub struct Positions(Vec<(Term, usize, usize)>);

impl Positions {
    /// Lists them. Sharing can make them too many for the budget.
    pub fn new(terms: &mut Terms, root: Term) -> Result<Self, Stop> {
        let mut all = vec![(root, 0, 0)];
        for parent in 0.. {
            let Some(&(term, ..)) = all.get(parent) else { break };
            terms.tick(1)?;
            terms.budget.admit(size_of_val(&all[..]))?;
            let arguments = terms.arguments(term).iter().enumerate().filter(|argument| !terms.is_variable(*argument.1));
            all.extend(arguments.map(|(place, &argument)| (argument, parent, place)));
        }
        Ok(Self(all))
    }

    /// Each position with its subterm. The root is 0.
    pub fn subterms(&self) -> impl Iterator<Item = (usize, Term)> {
        self.0.iter().map(|entry| entry.0).enumerate()
    }

    /// The whole term with another subterm at a position.
    pub fn replace(&self, terms: &mut Terms, mut position: usize, mut new: Term) -> Result<Term, Stop> {
        while position > 0 {
            let (_, parent, place) = self.0[position];
            (new, position) = (replace_argument(terms, self.0[parent].0, place, new)?, parent);
        }
        Ok(new)
    }

    pub(crate) fn path(&self, terms: &Terms, position: usize) -> Vec<Option<usize>> {
        let ancestors = std::iter::successors(Some(position), |&own| Some(self.0[own].1)).take_while(|&own| own > 0);
        let mut path = Vec::from_iter(ancestors.map(|own| step(terms, self.0[self.0[own].1].0, self.0[own].2)));
        path.reverse();
        path
    }

    /// A position as text, such as `2.1`.
    pub fn describe(&self, terms: &Terms, position: usize) -> String {
        text(&self.path(terms, position))
    }
}
