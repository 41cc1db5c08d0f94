//! The code that looks at a term. It is the only part that depends on how nodes hold their children.
//!
//! A generated variable holds a term by reference if it is a tree, and else by value.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Ident, Lifetime, Path};

use crate::language::{Content, Language, Link};

/// The variables that hold the fields of a node.
#[derive(Clone, Default)]
pub struct Opened {
    pub children: Vec<Ident>,
    /// References.
    pub data: Vec<Ident>,
    /// An iterator over references to the `Vec`, or to all children if the operator is associative.
    pub others: TokenStream,
    /// The buffer for those, or for the operands.
    pub operands: Option<Ident>,
}

pub struct Access<'a> {
    pub language: &'a Language,
    path: &'a Path,
    work: TokenStream,
    names: usize,
}

impl<'a> Access<'a> {
    pub fn new(language: &'a Language, path: &'a Path, work: TokenStream) -> Self {
        Self { language, path, work, names: 0 }
    }

    pub fn fresh(&mut self) -> Ident {
        self.names += 1;
        format_ident!("_part{}", self.names, span = Span::mixed_site())
    }

    pub fn label(&self) -> Lifetime {
        Lifetime::new("'rules", Span::mixed_site())
    }

    pub fn view(&self) -> Ident {
        Ident::new("view", Span::mixed_site())
    }

    pub fn work(&self) -> TokenStream {
        let work = &self.work;
        quote!((#work).as_work())
    }

    fn is_tree(&self) -> bool {
        matches!(self.language.link, Link::Boxed | Link::Shared(_))
    }

    /// A reference to the term in a variable.
    pub fn reference(&self, term: &impl quote::ToTokens) -> TokenStream {
        if self.is_tree() { quote!(#term) } else { quote!(&#term) }
    }

    /// What a variable holds for a reference to a term.
    pub fn hold(&self, reference: &TokenStream) -> TokenStream {
        if self.is_tree() { quote!(#reference) } else { quote!(*#reference) }
    }

    pub fn equal(&self, left: &impl quote::ToTokens, right: &impl quote::ToTokens) -> TokenStream {
        let (view, work, left, right) = (self.view(), self.work(), self.reference(left), self.reference(right));
        quote!(::eqkit::embed::View::equal(#view, #left, #right, #work))
    }

    /// What a `match` on the operator of a term looks at.
    pub fn scrutinee(&self, term: &Ident) -> TokenStream {
        let (view, path) = (self.view(), self.path);
        match self.language.link {
            Link::Boxed | Link::Shared(_) => quote!({ let node: &#path = #term; node }),
            Link::Id(_) => quote!(::eqkit::embed::Arena::node(#view, #term)),
            Link::Opaque => quote!(::eqkit::embed::View::operator(#view, &#term)),
        }
    }

    /// The pattern of the arm for an operator, and the statements that load its fields.
    pub fn open(&mut self, term: &Ident, number: usize) -> (TokenStream, TokenStream, Opened) {
        let (operator, view, path) = (&self.language.operators[number], self.view(), self.path);
        let (is_opaque, mut opened) = (matches!(self.language.link, Link::Opaque), Opened::default());
        let (mut members, mut loads) = (TokenStream::new(), TokenStream::new());
        let borrow = quote!(::core::borrow::Borrow::<<#path as ::eqkit::embed::Node>::Term>::borrow);
        for (member, content) in &operator.fields {
            let (field, fixed) = (self.fresh(), opened.children.len());
            members.extend(quote!(#member: #field,));
            let places = match content {
                Content::Child => vec![quote!(#field)],
                Content::Array(length) => (0..*length).map(|place| quote!(&#field[#place])).collect(),
                Content::Children => {
                    let by_view =
                        quote!((#fixed..).map_while(|position| ::eqkit::embed::View::child(#view, &#term, position)));
                    opened.others = if is_opaque { by_view } else { quote!(#field.iter().map(#borrow)) };
                    continue;
                }
                Content::Datum(written) => {
                    let position = opened.data.len();
                    let datum = quote!(::eqkit::embed::View::datum(#view, &#term, #position));
                    loads.extend(
                        is_opaque.then(|| quote!(let #field: &#written = ::eqkit::embed::support::cast(#datum);)),
                    );
                    opened.data.push(field);
                    continue;
                }
            };
            for (position, place) in (fixed..).zip(places) {
                let by_view = quote!(::eqkit::embed::View::child(#view, &#term, #position).expect("the view has the children that its operator declares"));
                let (child, value) =
                    (self.fresh(), self.hold(&if is_opaque { by_view } else { quote!(#borrow(#place)) }));
                loads.extend(quote!(let #child = #value;));
                opened.children.push(child);
            }
        }
        if operator.is_associative() && !operator.is_variadic() {
            let references = opened.children.iter().map(|child| self.reference(child));
            opened.others = quote!([#(#references),*].into_iter());
        }
        opened.operands = (!opened.others.is_empty()).then(|| self.fresh());
        let variant = &operator.variant;
        (if is_opaque { quote!(#number) } else { quote!(#path::#variant { #members }) }, loads, opened)
    }
}

impl Opened {
    /// Declares the buffer.
    pub fn buffer(&self) -> TokenStream {
        let name = self.operands.iter();
        quote!(#(let mut #name = ::eqkit::embed::support::Operands::default();)*)
    }
}
