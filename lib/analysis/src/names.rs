//! Names for the variables of terms that people read.

use eqkit_term::{Name, Set, Stop, Substitution, Term};
use eqkit_theory::Terms;

use crate::walk::{symbols_in, tick_walk};

/// To `X`, `Y`, `Z` and so on.
pub(crate) fn plain_names(terms: &mut Terms, roots: impl IntoIterator<Item = Term>) -> Substitution {
    let roots = Vec::from_iter(roots);
    let name = |symbol| &terms.signature.symbol(symbol).name;
    let shown = symbols_in(terms, roots.iter().copied()).into_iter();
    let texts = terms.signature.symbols().map(|own| name(own).text()).chain(shown.map(|own| name(own).spelling()));
    let taken = Set::from_iter(texts.filter(|text| text.starts_with(['U', 'V', 'W', 'X', 'Y', 'Z'])).map(String::from));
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
    tick_walk(terms, all)?;
    if terms.first_unused(all) > 1 {
        terms.tick(terms.signature.symbols().len() / 256)?;
        let renaming = plain_names(terms, all);
        all.iter_mut().try_for_each(|term| terms.substitute(*term, &renaming).map(|renamed| *term = renamed))?;
    }
    Ok(all)
}
