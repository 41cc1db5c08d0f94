//! The code for one rule whose operators have matched: literals, repeated variables, the loops over
//! sums and lists, the guard and the right side. They nest, so a failure goes on with the next way to match.

use std::collections::VecDeque;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::{Arm, Error, Ident, Lifetime, Pat, PatIdent, Result};

use super::access::{Access, Opened};
use super::datum;
use super::pattern::{Item, Node, Pattern, is_variable};
use crate::language::Laws;

#[derive(Clone)]
pub(super) enum Goal {
    Term(Ident, Pattern),
    Datum(Ident, Pat),
    /// The children and the items of a node that is open.
    Fields(Opened, Node),
    /// Takes one more operand of a sum, other than those at these positions.
    Pick(Ident, Vec<Ident>, Vec<Item>),
    /// Matches the items of a list from a position on.
    Scan(Ident, TokenStream, Vec<Item>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Term,
    Datum,
    List,
    Rest,
    /// A datum or a part of one, with `mut`.
    Mutable,
    /// The same with `ref`.
    Borrowed,
}

struct Leaf<'a, 'b> {
    access: &'a mut Access<'b>,
    arm: &'a Arm,
    goals: VecDeque<Goal>,
    /// The user's names get their values last, so that they hide nothing and a failure clones nothing.
    bindings: Vec<(Ident, Kind, TokenStream)>,
    can_fail: bool,
}

/// Also returns whether it can fail.
pub(super) fn generate(access: &mut Access<'_>, arm: &Arm, mut goals: Vec<Goal>) -> Result<(TokenStream, bool)> {
    goals.sort_by_key(|goal| match goal {
        Goal::Datum(..) => 0,
        Goal::Term(..) => 1,
        _ => 2,
    });
    let mut leaf = Leaf { access, arm, goals: goals.into(), bindings: Vec::new(), can_fail: arm.guard.is_some() };
    Ok((leaf.next()?, leaf.can_fail))
}

impl Leaf<'_, '_> {
    /// The code for all goals that are left.
    fn next(&mut self) -> Result<TokenStream> {
        match self.goals.pop_front() {
            None => Ok(self.finish()),
            Some(Goal::Term(term, pattern)) => self.term(&term, pattern),
            Some(Goal::Datum(datum, pattern)) => self.datum(&datum, pattern),
            Some(Goal::Fields(opened, node)) => self.fields(opened, node),
            Some(Goal::Pick(operands, taken, items)) => self.pick(&operands, taken, items),
            Some(Goal::Scan(operands, start, items)) => self.scan(&operands, &start, items),
        }
    }

    fn when(&mut self, condition: Option<TokenStream>) -> Result<TokenStream> {
        self.can_fail |= condition.is_some();
        let body = self.next()?;
        Ok(condition.map_or(body.clone(), |condition| quote!(if #condition { #body })))
    }

    /// A loop whose rounds count as work.
    fn repeat(&mut self, head: &TokenStream, start: &TokenStream) -> Result<TokenStream> {
        self.can_fail = true;
        let (work, label, body) = (self.access.work(), self.access.label(), self.next()?);
        Ok(quote!(for #head { if !#work.charge(1) { break #label ::core::option::Option::None; } #start #body }))
    }

    /// Gives a name its value, or returns the test that it has this value already.
    fn bind(&mut self, name: &Ident, kind: Kind, value: TokenStream) -> Result<Option<TokenStream>> {
        let Some((_, own, first)) = self.bindings.iter().find(|binding| binding.0 == *name) else {
            self.bindings.push((name.clone(), kind, value));
            return Ok(None);
        };
        let (a, b) = (quote!((*left)), quote!((*right)));
        let equal = self.access.equal(&a, &b);
        Ok(Some(match (*own, kind) {
            (Kind::Term, Kind::Term) => self.access.equal(first, &value),
            (Kind::Datum, Kind::Datum) => quote_spanned!(name.span()=> *#first == *#value),
            (Kind::List, Kind::List) => {
                quote!((#first).len() == (#value).len() && (#first).iter().zip(#value).all(|(left, right)| #equal))
            }
            (Kind::Rest | Kind::Mutable | Kind::Borrowed, _) | (_, Kind::Mutable | Kind::Borrowed) => {
                return Err(Error::new(name.span(), format!("`{name}` cannot be repeated; compare in the guard")));
            }
            _ => return Err(Error::new(name.span(), format!("`{name}` already stands for another kind of value"))),
        }))
    }

    fn term(&mut self, term: &Ident, mut pattern: Pattern) -> Result<TokenStream> {
        if let Some(name) = pattern.names.pop() {
            let test = self.bind(&name, Kind::Term, quote!(#term))?;
            self.goals.push_front(Goal::Term(term.clone(), pattern));
            return self.when(test);
        }
        let Some(mut node) = pattern.node else { return self.next() };
        let (scrutinee, (head, loads, opened)) = (self.access.scrutinee(term), self.access.open(term, node.operator));
        let (data, buffer) = (std::mem::take(&mut node.data), node.items.as_ref().map(|_| opened.buffer()));
        self.goals.push_front(Goal::Fields(opened.clone(), node));
        opened
            .data
            .into_iter()
            .zip(data)
            .for_each(|(datum, pattern)| self.goals.push_front(Goal::Datum(datum, pattern)));
        self.can_fail = true;
        let body = self.next()?;
        Ok(quote!(if let #head = #scrutinee { #loads #buffer #body }))
    }

    fn datum(&mut self, datum: &Ident, pattern: Pat) -> Result<TokenStream> {
        let test = match &pattern {
            Pat::Wild(_) => None,
            Pat::Paren(inner) => return self.datum(datum, (*inner.pat).clone()),
            Pat::Ident(PatIdent { ident, subpat: None, by_ref: None, mutability: None, .. }) if is_variable(ident) => {
                self.bind(ident, Kind::Datum, quote!(#datum))?
            }
            Pat::Ident(PatIdent { ident, subpat: Some((_, inner)), by_ref: None, mutability: None, .. }) => {
                self.goals.push_front(Goal::Datum(datum.clone(), (**inner).clone()));
                self.bind(ident, Kind::Datum, quote!(#datum))?
            }
            _ => {
                let (names, matcher) = datum::matcher(datum, &pattern)?;
                let parts: Vec<Ident> = names.iter().map(|_| self.access.fresh()).collect();
                let mut test = quote!(let ::core::option::Option::Some((#(#parts,)*)) = (#matcher));
                for (name, part) in names.iter().zip(&parts) {
                    let kind = match (name.by_ref, name.mutability) {
                        (None, None) => Kind::Datum,
                        (None, Some(_)) => Kind::Mutable,
                        (Some(_), _) => Kind::Borrowed,
                    };
                    test.extend(self.bind(&name.ident, kind, quote!(#part))?.map(|equal| quote!(&& #equal)));
                }
                Some(test)
            }
        };
        self.when(test)
    }

    fn fields(&mut self, opened: Opened, Node { operator, children, swaps, items, .. }: Node) -> Result<TokenStream> {
        let (mut terms, own) = (opened.children.clone(), &self.access.language.operators[operator]);
        let Some((items, operands)) = items.zip(opened.operands) else {
            let (old, swaps) = (opened.children, swaps && !children.is_empty());
            if swaps {
                terms = vec![self.access.fresh(), self.access.fresh()];
            }
            terms
                .iter()
                .zip(children)
                .rev()
                .for_each(|(term, child)| self.goals.push_front(Goal::Term(term.clone(), child)));
            let turned = old.iter().rev();
            return if swaps {
                self.repeat(&quote!([#(#terms),*] in [[#(#old),*], [#(#turned),*]]), &quote!())
            } else {
                self.next()
            };
        };
        let roots =
            items.iter().filter_map(|item| if let Item::One(pattern) = item { Some(&pattern.node) } else { None });
        let (least, needed) =
            (roots.clone().count(), roots.flatten().fold(0u64, |all, node| all | 1 << (node.operator % 64)));
        let (sign, flattened) = (
            if least < items.len() { quote!(>=) } else { quote!(==) },
            if own.is_associative() { operator } else { usize::MAX },
        );
        let (view, work, others, hold) =
            (self.access.view(), self.access.work(), opened.others, self.access.hold(&quote!(operand)));
        let test = quote!(#operands.fill(#view, (#flattened, #needed), #others, #work, |operand| #hold) && #operands.all.len() #sign #least);
        self.goals.push_front(match own.laws {
            Laws::Ac => Goal::Pick(operands, Vec::new(), items),
            _ => Goal::Scan(operands, quote!(0usize), items),
        });
        terms.into_iter().zip(children).rev().for_each(|(term, child)| self.goals.push_front(Goal::Term(term, child)));
        self.when(Some(test))
    }

    /// Operators are picked first, since they bind variables and fail early.
    fn pick(&mut self, operands: &Ident, mut taken: Vec<Ident>, mut items: Vec<Item>) -> Result<TokenStream> {
        let rank = |item: &Item| match item {
            Item::One(pattern) => usize::from(pattern.node.is_none()),
            Item::Many(_) => 2,
        };
        let pattern = match (0..items.len())
            .min_by_key(|&position| rank(&items[position]))
            .map(|position| items.remove(position))
        {
            Some(Item::One(pattern)) => pattern,
            Some(Item::Many(Some(name))) => {
                let test = self.bind(&name, Kind::Rest, quote!(&#operands.rest(&[#(#taken),*])[..]))?;
                return self.when(test);
            }
            _ => return self.next(),
        };
        let (position, term) = (self.access.fresh(), self.access.fresh());
        let start = quote!(#(if #position == #taken { continue; })* let #term = #operands.all[#position];);
        taken.push(position.clone());
        self.goals.push_front(Goal::Pick(operands.clone(), taken, items));
        self.goals.push_front(Goal::Term(term, pattern));
        self.repeat(&quote!(#position in 0..#operands.all.len()), &start)
    }

    /// The list has room for the single items that are left, and just for those if no list variable is.
    fn scan(&mut self, operands: &Ident, start: &TokenStream, mut items: Vec<Item>) -> Result<TokenStream> {
        if items.is_empty() {
            return self.next();
        }
        let (first, end) = (items.remove(0), self.access.fresh());
        let singles = items.iter().filter(|item| matches!(item, Item::One(_))).count();
        let (is_forced, last) = (singles == items.len(), quote!(#operands.all.len() - #singles));
        self.goals.push_front(Goal::Scan(operands.clone(), quote!(#end), items));
        let name = match first {
            Item::Many(name) => name,
            Item::One(pattern) => {
                let term = self.access.fresh();
                self.goals.push_front(Goal::Term(term.clone(), pattern));
                let body = self.next()?;
                return Ok(quote!(let (#term, #end) = (#operands.all[#start], #start + 1); #body));
            }
        };
        let test =
            name.map(|name| self.bind(&name, Kind::List, quote!(&#operands.all[#start..#end]))).transpose()?.flatten();
        if is_forced {
            let body = self.when(test)?;
            return Ok(quote!(let #end = #last; #body));
        }
        self.repeat(
            &quote!(#end in #start..=#last),
            &test.map(|test| quote!(if !(#test) { continue; })).unwrap_or_default(),
        )
    }

    fn finish(&mut self) -> TokenStream {
        let bind = |(name, kind, value): &(Ident, Kind, TokenStream)| match kind {
            Kind::Datum => quote!(let #name = ::core::clone::Clone::clone(#value);),
            Kind::Mutable => quote!(let mut #name = ::core::clone::Clone::clone(#value);),
            _ => quote!(let #name = #value;),
        };
        // A repeated name is used by the pattern itself.
        let pattern = quote::ToTokens::to_token_stream(&self.arm.pat);
        let repeated = self.bindings.iter().map(|binding| &binding.0).filter(|name| occurrences(&pattern, name) > 1);
        let (bindings, label, right) = (self.bindings.iter().map(bind), self.access.label(), &self.arm.body);
        let mut fire = quote!(break #label ::core::option::Option::Some(#right););
        if let Some((keyword, guard)) = &self.arm.guard {
            fire = quote_spanned!(keyword.span=> #keyword #guard { #fire });
        }
        // Without work a comparison says "different", so an earlier rule may have failed wrongly.
        let work = self.access.work();
        // In a labelled block, Rust refuses a bare `continue` or `break`, which would reach the loops here.
        let fence = Lifetime::new("'rule", Span::mixed_site());
        quote!(#fence: {
            if #work.is_spent() { break #label ::core::option::Option::None; }
            #(#bindings)* #(let _ = &#repeated;)* #fire
        };)
    }
}

pub(super) fn occurrences(code: &TokenStream, name: &Ident) -> usize {
    let count = |token| match token {
        TokenTree::Group(group) => occurrences(&group.stream(), name),
        TokenTree::Ident(own) => usize::from(own == *name),
        _ => 0,
    };
    code.clone().into_iter().map(count).sum()
}
