//! Rust patterns on a datum that is only borrowed, in which a string literal matches any kind of string.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Ident, Lit, Pat, PatIdent, Result, parse_quote};

use super::pattern::{ALTERNATIVES, is_variable};

/// Makes one arm of a `match` from a pattern.
#[derive(Default)]
struct Borrower {
    /// As they were written.
    names: Vec<PatIdent>,
    /// The guards that take the place of string literals.
    tests: Vec<TokenStream>,
}

impl VisitMut for Borrower {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match pattern {
            Pat::Lit(text) if matches!(text.lit, Lit::Str(_)) => {
                let name = format_ident!("text{}", self.tests.len(), span = Span::mixed_site());
                self.tests.push(quote_spanned!(text.lit.span()=> &#name[..] == #text));
                *pattern = parse_quote!(ref #name);
                return;
            }
            Pat::Ident(name) if is_variable(&name.ident) => {
                self.names.extend(self.names.iter().all(|own| own.ident != name.ident).then(|| name.clone()));
                (name.by_ref, name.mutability) = (Some(Default::default()), None);
            }
            _ => {}
        }
        visit_mut::visit_pat_mut(self, pattern);
    }
}

/// Replaces the first `|` with a string in it by one of its cases, and learns how many it has.
struct Chooser {
    case: usize,
    count: Option<usize>,
}

impl VisitMut for Chooser {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match &*pattern {
            _ if self.count.is_some() => {}
            Pat::Or(or) if !borrowed(pattern.clone()).1.tests.is_empty() => {
                self.count = Some(or.cases.len());
                *pattern = or.cases[self.case].clone();
            }
            _ => visit_mut::visit_pat_mut(self, pattern),
        }
    }
}

fn borrowed(mut pattern: Pat) -> (Pat, Borrower) {
    let mut borrower = Borrower::default();
    borrower.visit_pat_mut(&mut pattern);
    (pattern, borrower)
}

/// The names of a pattern, and an expression that is `Some` of a tuple of references for them if it matches.
pub(super) fn matcher(datum: &Ident, written: &Pat) -> Result<(Vec<PatIdent>, TokenStream)> {
    let (names, mut open, mut arms) = (borrowed(written.clone()).1.names, vec![written.clone()], Vec::new());
    while let Some(pattern) = open.pop() {
        let choose = |case| {
            let (mut chosen, mut chooser) = (pattern.clone(), Chooser { case, count: None });
            chooser.visit_pat_mut(&mut chosen);
            (chosen, chooser.count)
        };
        if let Some(count) = choose(0).1 {
            open.extend((0..count).rev().map(|case| choose(case).0));
            continue;
        }
        let (pattern, Borrower { names: own, tests }) = borrowed(pattern);
        if own.len() < names.len() {
            return Err(Error::new_spanned(written, "each alternative must have the same names"));
        }
        if arms.len() == ALTERNATIVES {
            return Err(Error::new_spanned(written, format!("this pattern has more than {ALTERNATIVES} alternatives")));
        }
        let (guard, values) =
            ((!tests.is_empty()).then(|| quote!(if #(#tests)&&*)), names.iter().map(|own| &own.ident));
        arms.push(quote!(#pattern #guard => ::core::option::Option::Some((#(#values,)*)),));
    }
    Ok((names, quote!(match *#datum { #(#arms)* _ => ::core::option::Option::None })))
}
