//! The macros of `eqkit::embed`. This crate is an internal part of the `eqkit` crate.
//!
//! A macro cannot look up a type. So each description of operators leaves a macro of the same name
//! behind, through which `rules!` gets that description.

mod derive;
mod language;
mod rules;

use proc_macro::TokenStream;

fn expand(
    input: TokenStream,
    generate: fn(proc_macro2::TokenStream) -> syn::Result<proc_macro2::TokenStream>,
) -> TokenStream {
    generate(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Describes an enum, so that rules can match it.
///
/// A child is a field of the type `Box<Self>`, `Rc<Self>` or `Arc<Self>`, an array of those, or as the last
/// field a `Vec`. Every other field is a datum, and must be `Clone`, `Debug` and `PartialEq`.
///
/// | On | `#[view(...)]` | Meaning |
/// |---|---|---|
/// | The enum | `id = Id` | Its children are ids of this type, in an arena |
/// | A variant | `commutative` | Its two children can be swapped |
/// | A variant | `ac` | It is associative and commutative |
/// | A variant | `list` | It is associative |
/// | A variant | `name = "+"` | Its name in `.eq` files, in place of its own in snake case |
/// | A field | `datum` | It is no child, although its type is or holds that of one |
#[proc_macro_derive(View, attributes(view))]
pub fn derive_view(input: TokenStream) -> TokenStream {
    expand(input, derive::view)
}

/// Describes the operators of a view that is written by hand.
///
/// It takes an enum as the derive does, with `_` for a child and `Vec<_>` for any number of them. It gives
/// an enum without fields, whose values `as usize` are the positions in its constant `OPERATORS`. Its constant
/// `ALL` has the values in that order.
#[proc_macro]
pub fn operators(input: TokenStream) -> TokenStream {
    expand(input, derive::operators)
}

/// Matches a term against rules, and gives `Some` of the right side of the first that applies, or `None`.
///
/// ```text
/// rules!(match term as Node in arena within work {
///     #[priority(1)]
///     Add(Num(a), Num(b), rest @ ..) if a.checked_add(b).is_some() => ...,
/// })
/// ```
///
/// `in arena` names the view, and is left out for trees. `within work` is optional, and names a variable or a
/// field with a `Work`. `docs/embedding.md` describes the patterns.
#[proc_macro]
pub fn rules(input: TokenStream) -> TokenStream {
    expand(input, rules::forward)
}

#[doc(hidden)]
#[proc_macro]
pub fn compile_rules(input: TokenStream) -> TokenStream {
    expand(input, rules::compile)
}
