//! Equations and rules, and matching and unification with a quick way for free terms.

use eqkit_rewrite::Searcher;
use eqkit_term::{Name, Stop, Substitution, Term};
use eqkit_theory::{Shape, Terms};
use smallvec::{SmallVec, smallvec};

/// Two terms. As a rule it goes from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Equation {
    /// One side.
    pub left: Term,
    /// The other.
    pub right: Term,
}

/// The variables of a renamed copy start here, and the variable of an extension comes just before those of its rule.
pub(crate) const APART: u32 = 1 << 28;

impl Equation {
    /// Its sides.
    pub fn sides(self) -> [Term; 2] {
        [self.left, self.right]
    }

    /// With its sides exchanged.
    pub fn reversed(self) -> Self {
        Self { left: self.right, right: self.left }
    }

    pub(crate) fn size(self, terms: &Terms) -> u64 {
        u64::from(terms.size(self.left)) + u64::from(terms.size(self.right))
    }

    pub(crate) fn instance(self, terms: &mut Terms, substitution: &Substitution) -> Result<Self, Stop> {
        Ok(Self {
            left: terms.substitute(self.left, substitution)?,
            right: terms.substitute(self.right, substitution)?,
        })
    }

    /// With the fresh variables after `base`, in order.
    pub(crate) fn renamed(self, terms: &mut Terms, base: u32) -> Result<Self, Stop> {
        let renaming = renaming(terms, self.sides(), base);
        self.instance(terms, &renaming)
    }

    /// Whether the left side is no variable, and has all variables.
    pub fn is_rule(self, terms: &Terms) -> bool {
        !terms.is_variable(self.left) && terms.variables(self.sides()).len() == terms.variables([self.left]).len()
    }

    /// For a left side with an AC root, the rule with the variable `_number` added to both sides.
    pub(crate) fn extension(self, terms: &mut Terms, number: u32) -> Result<Option<Self>, Stop> {
        let Some(root) = terms.head(self.left).filter(|&root| terms.shape(root) == Shape::Multiset) else {
            return Ok(None);
        };
        let sort = terms.sort(self.left);
        let rest = terms.bank.fresh(number, sort);
        Ok(Some(Self { left: terms.apply(root, &[self.left, rest])?, right: terms.apply(root, &[self.right, rest])? }))
    }

    /// The extension, unless that is an instance of the rule.
    pub(crate) fn proper_extension(self, terms: &mut Terms, number: u32) -> Result<Option<Self>, Stop> {
        let Some(extension) = self.extension(terms, number)? else { return Ok(None) };
        for variable in terms.arguments(self.left).to_vec() {
            if let Some(root) = terms.head(self.left).filter(|_| terms.is_variable(variable)) {
                let sort = terms.sort(variable);
                let rest = terms.bank.fresh(number, sort);
                let widened = Substitution::from_iter([(variable, terms.apply(root, &[variable, rest])?)]);
                if self.instance(terms, &widened)? == extension {
                    return Ok(None);
                }
            }
        }
        Ok(Some(extension))
    }

    /// As text, with plain names for its variables.
    pub(crate) fn show(self, terms: &mut Terms, sign: &str) -> Result<String, Stop> {
        let [left, right] = with_plain_names(terms, self.sides())?;
        Ok(format!("{} {sign} {}", terms.display(left), terms.display(right)))
    }
}

/// Rules as indented lines.
pub(crate) fn listed(terms: &mut Terms, rules: impl IntoIterator<Item = Equation>) -> Result<Vec<String>, Stop> {
    rules.into_iter().map(|rule| Ok(format!("  {}", rule.show(terms, "->")?))).collect()
}

/// To the fresh variables after `base`, in order.
pub(crate) fn renaming(terms: &mut Terms, roots: impl IntoIterator<Item = Term>, base: u32) -> Substitution {
    let variables = terms.variables(roots);
    let mut fresh = |(number, variable)| {
        let sort = terms.sort(variable);
        (variable, terms.bank.fresh(number, sort))
    };
    (base + 1..).zip(variables).map(&mut fresh).collect()
}

/// To `X`, `Y`, `Z` and so on.
pub(crate) fn plain_names(terms: &mut Terms, roots: impl IntoIterator<Item = Term>) -> Substitution {
    let roots = Vec::from_iter(roots);
    let name = |symbol| &terms.signature.symbol(symbol).name;
    let shown = terms.subterms(roots.iter().copied(), |_| true).into_iter().filter_map(|own| terms.head(own));
    let texts = terms.signature.symbols().map(|own| name(own).text()).chain(shown.map(|own| name(own).spelling()));
    let taken = Vec::from_iter(texts.filter(|text| text.starts_with(['U', 'V', 'W', 'X', 'Y', 'Z'])).map(String::from));
    let names =
        ["X", "Y", "Z", "W", "U", "V"].map(String::from).into_iter().chain((1..).map(|number| format!("X{number}")));
    let mut renaming = Substitution::default();
    for (variable, text) in terms.variables(roots).into_iter().zip(names.filter(|name| !taken.contains(name))) {
        let (name, sort) =
            (terms.bank.signature.variable_name(&text, || Name::new(&text, &text)), terms.sort(variable));
        renaming.bind(variable, terms.bank.variable(name, sort));
    }
    renaming
}

/// Gives the variables plain names, unless the user has named them all.
pub(crate) fn with_plain_names<const N: usize>(terms: &mut Terms, mut all: [Term; N]) -> Result<[Term; N], Stop> {
    if terms.first_unused(all) > 1 {
        let renaming = plain_names(terms, all);
        all.iter_mut().try_for_each(|term| terms.substitute(*term, &renaming).map(|renamed| *term = renamed))?;
    }
    Ok(all)
}

/// Sharing can make a walk over a larger term exponential, and the general procedures exploit it.
const WALKED: u32 = 1 << 12;

/// Whether two terms have different roots at a position that has only free symbols above it. `None` if
/// they have not, but a theory stands in the way.
fn clashes(terms: &Terms, left: Term, right: Term, mut meet: impl FnMut(Term, Term) -> bool) -> Option<bool> {
    let (mut open, mut is_plain): (SmallVec<[_; 16]>, _) = (smallvec![(left, right)], true);
    (terms.size(left) < WALKED).then_some(())?;
    while let Some((s, t)) = open.pop() {
        match (terms.head(s), terms.head(t)) {
            _ if terms.is_ground(s) && (s == t || terms.is_ground(t)) => {
                if s != t {
                    return Some(true);
                }
            }
            (Some(f), Some(g)) if f != g => return Some(true),
            (Some(f), Some(_)) if terms.signature.symbol(f).theory.is_some() => is_plain = false,
            (Some(_), Some(_)) => {
                terms.arguments(s).iter().zip(terms.arguments(t)).for_each(|(&a, &b)| open.push((a, b)))
            }
            _ if meet(s, t) => {}
            _ => return Some(true),
        }
    }
    is_plain.then_some(false)
}

/// Whether a matcher has an extension to one more pair, which it then is. `None` if that takes a theory's matcher.
pub(crate) fn extend_matcher(
    terms: &Terms,
    (pattern, subject): (Term, Term),
    matcher: &mut Substitution,
) -> Option<bool> {
    if terms.size(pattern) > terms.size(subject) || terms.sort(pattern) != terms.sort(subject) {
        return Some(false);
    }
    let bind = |variable, value| match matcher.get(variable) {
        None if terms.is_variable(variable) => {
            matcher.bind(variable, value);
            true
        }
        known => known == Some(value),
    };
    clashes(terms, pattern, subject, bind).map(|clashes| !clashes)
}

/// The first value that `visit` has for a matcher. The variables of the subject are constants.
pub(crate) fn find_matcher<T>(
    terms: &mut Terms,
    (pattern, subject): (Term, Term),
    mut visit: impl FnMut(&mut Terms, &Substitution) -> Result<Option<T>, Stop>,
) -> Result<Option<T>, Stop> {
    let mut matcher = Substitution::default();
    terms.tick(2)?;
    match extend_matcher(terms, (pattern, subject), &mut matcher) {
        Some(false) => Ok(None),
        Some(true) => visit(terms, &matcher),
        None => terms.tick(20).and_then(|()| Searcher::default().find_matcher(terms, (pattern, subject), visit)),
    }
}

pub(crate) fn matches(terms: &mut Terms, pattern: Term, subject: Term) -> Result<bool, Stop> {
    Ok(find_matcher(terms, (pattern, subject), |_, _| Ok(Some(())))?.is_some())
}

/// Visits a complete set of unifiers. Their new variables are not in `context`.
pub(crate) fn each_unifier(
    terms: &mut Terms,
    (left, right): (Term, Term),
    context: &[Term],
    mut visit: impl FnMut(&mut Terms, &Substitution) -> Result<(), Stop>,
) -> Result<(), Stop> {
    terms.tick(2)?;
    if terms.sort(left) != terms.sort(right) || clashes(terms, left, right, |_, _| true) == Some(true) {
        return Ok(());
    }
    if terms.theories().len() == 0 && terms.size(left).max(terms.size(right)) < WALKED {
        return unify(terms, left, right)?.map_or(Ok(()), |unifier| visit(terms, &unifier));
    }
    let mut searcher = Searcher::default();
    terms.tick(100)?;
    searcher
        .find_unifier(terms, (left, right), context, |terms, unifier| visit(terms, unifier).map(|()| None::<()>))?;
    // Modulo C and AC there is always a finite complete set, so only a limit can leave a gap.
    searcher.gap.map_or(Ok(()), |_| Err(Stop::Memory))
}

/// Robinson's algorithm. The unifier is idempotent at every step.
fn unify(terms: &mut Terms, left: Term, right: Term) -> Result<Option<Substitution>, Stop> {
    let (mut open, mut unifier): (SmallVec<[_; 16]>, _) = (smallvec![(left, right)], Substitution::default());
    while let Some((s, t)) = open.pop() {
        let (s, t) = (unifier.get(s).unwrap_or(s), unifier.get(t).unwrap_or(t));
        terms.tick(1)?;
        let (variable, value) = match (terms.head(s), terms.head(t)) {
            _ if s == t => continue,
            (Some(f), Some(g)) if f != g => return Ok(None),
            (Some(_), Some(_)) => {
                open.extend(terms.arguments(s).iter().copied().zip(terms.arguments(t).iter().copied()));
                continue;
            }
            (_, None) => (t, terms.substitute(s, &unifier)?),
            _ => (s, terms.substitute(t, &unifier)?),
        };
        if !terms.is_ground(value) && !terms.is_variable(value) && terms.occurs(variable, value) {
            return Ok(None);
        }
        let single = Substitution::from_iter([(variable, value)]);
        let updated = unifier.entries().iter().map(|&(own, old)| Ok((own, terms.substitute(old, &single)?)));
        unifier = updated.chain([Ok((variable, value))]).collect::<Result<_, Stop>>()?;
    }
    Ok(Some(unifier))
}
