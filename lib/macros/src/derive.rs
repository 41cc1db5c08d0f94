//! The code that goes with a description of operators.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Fields, ItemEnum, Result, Visibility};

use crate::language::{Content, Language, Laws, Link, Operator};

pub fn view(input: TokenStream) -> Result<TokenStream> {
    let item: ItemEnum =
        syn::parse2(input).map_err(|error| syn::Error::new(error.span(), "`View` can be derived only for an enum"))?;
    let language = Language::new(&item, false)?;
    let (name, table, carrier) = (&language.name, table(&language), carrier(&item, false));
    let each = |arm: &dyn Fn(usize, &Operator) -> TokenStream| -> TokenStream {
        language.operators.iter().enumerate().map(|(number, operator)| arm(number, operator)).collect()
    };
    let numbers = each(&|number, Operator { variant, .. }| quote!(Self::#variant { .. } => #number,));
    let (children, data) = (each(&|_, operator| child(operator, false)), each(&|_, operator| datum(operator)));
    let builds = each(&|number, operator| build(number, operator));
    let (nothing, owned) = (quote!(::core::option::Option::None), each(&|_, operator| child(operator, true)));
    let (term, child_mut, identity) = match &language.link {
        Link::Shared(pointer) => (
            quote!(#pointer<Self>),
            &nothing,
            quote!(::core::option::Option::Some(#pointer::as_ptr(term).addr() as u64)),
        ),
        Link::Id(id) => (quote!(#id), &nothing, nothing.clone()),
        _ => (quote!(Self), &quote!(match term { #owned }), nothing.clone()),
    };
    Ok(quote! {
        #carrier
        impl ::eqkit::embed::support::Derived for #name {}
        #[automatically_derived]
        #[allow(unused_variables, unused_mut, clippy::all)]
        impl ::eqkit::embed::Node for #name {
            type Term = #term;
            const OPERATORS: &'static [::eqkit::embed::Operator] = #table;
            #[inline]
            fn view_operator(&self) -> usize { match *self { #numbers } }
            #[inline]
            fn view_child(&self, position: usize) -> ::core::option::Option<&#term> { match self { #children } }
            #[inline]
            fn view_child_mut(term: &mut #term, position: usize) -> ::core::option::Option<&mut #term> { #child_mut }
            #[inline]
            fn view_datum(&self, position: usize) -> ::core::option::Option<&dyn ::eqkit::embed::Datum> { match self { #data } }
            fn view_build(
                operator: usize,
                data: ::std::vec::Vec<::std::boxed::Box<dyn ::eqkit::embed::Datum>>,
                mut children: impl ::core::iter::Iterator<Item = #term>,
            ) -> Self {
                let mut data = data.into_iter();
                match operator { #builds _ => ::core::panic!("there is no operator {operator}") }
            }
            #[inline]
            fn view_identity(term: &#term) -> ::core::option::Option<u64> { #identity }
        }
    })
}

pub fn operators(input: TokenStream) -> Result<TokenStream> {
    let mut item: ItemEnum = syn::parse2(input)?;
    let (table, carrier) = (table(&Language::new(&item, true)?), carrier(&item, true));
    for variant in &mut item.variants {
        if let Some((_, value)) = &variant.discriminant {
            return Err(syn::Error::new_spanned(value, "an operator is numbered by its position"));
        }
        variant.attrs.retain(|attribute| !attribute.path().is_ident("view"));
        variant.fields = Fields::Unit;
    }
    let (name, visibility, variants) = (&item.ident, &item.vis, item.variants.iter().map(|variant| &variant.ident));
    Ok(quote! {
        #carrier
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #item
        impl #name {
            /// The operators, for `View::OPERATORS`.
            #visibility const OPERATORS: &'static [::eqkit::embed::Operator] = #table;
            /// All values, each at its position in `OPERATORS`.
            #[allow(dead_code)]
            #visibility const ALL: &'static [Self] = &[#(Self::#variants),*];
        }
    })
}

/// A macro with the enum's name, which hands the enum on to the rule compiler. A `use` of the one imports the other.
fn carrier(item: &ItemEnum, is_opaque: bool) -> TokenStream {
    let (name, mut hasher) = (&item.ident, DefaultHasher::new());
    let place = name.span().unwrap();
    (item.to_token_stream().to_string(), place.file(), place.line()).hash(&mut hasher);
    let hidden = format_ident!("__eqkit_{name}_{:016x}", hasher.finish());
    let (export, visibility) = match &item.vis {
        Visibility::Public(_) => (quote!(#[macro_export]), quote!(pub)),
        _ => (quote!(), quote!(pub(crate))),
    };
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions, clippy::crate_in_macro_def)]
        #export
        macro_rules! #hidden {
            ($($rules:tt)*) => { ::eqkit::embed::support::compile_rules! { #is_opaque #item $($rules)* } };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #hidden as #name;
    }
}

fn table(language: &Language) -> TokenStream {
    let rows = language.operators.iter().map(|operator| {
        let fields = operator.arguments().into_iter().map(|content| match content {
            Content::Datum(written) => quote!(::eqkit::embed::Field::datum::<#written>()),
            Content::Children => quote!(::eqkit::embed::Field::CHILDREN),
            _ => quote!(::eqkit::embed::Field::CHILD),
        });
        let (name, laws) = (
            &operator.name,
            match operator.laws {
                Laws::Free => quote!(Free),
                Laws::Commutative => quote!(Commutative),
                Laws::Ac => quote!(Ac),
                Laws::List => quote!(List),
            },
        );
        quote!(::eqkit::embed::Operator::new(#name, ::eqkit::embed::Laws::#laws, const { &[#(#fields),*] }))
    });
    quote!(&[#(#rows),*])
}

/// The pattern that binds each field, and the names that it gives them.
fn bound(operator: &Operator) -> (TokenStream, impl Iterator<Item = (syn::Ident, &Content)>) {
    let name = |position: usize| format_ident!("field{position}");
    let (variant, members, names) =
        (&operator.variant, operator.fields.iter().map(|field| &field.0), (0..operator.fields.len()).map(name));
    (
        quote!(Self::#variant { #(#members: #names),* }),
        (0..).map(name).zip(operator.fields.iter().map(|field| &field.1)),
    )
}

fn child(operator: &Operator, is_mutable: bool) -> TokenStream {
    let ((pattern, fields), mut places, mut others) =
        (bound(operator), Vec::new(), quote!(::core::option::Option::None));
    let (reference, get, borrow) = match is_mutable {
        true => (quote!(&mut), quote!(get_mut), quote!(::core::borrow::BorrowMut::borrow_mut)),
        false => (quote!(&), quote!(get), quote!(::core::borrow::Borrow::borrow)),
    };
    for (name, content) in fields {
        let fixed = places.len();
        match content {
            Content::Child => places.push(quote!(#name)),
            Content::Array(length) => places.extend((0..*length).map(|place| quote!(#reference #name[#place]))),
            Content::Children => others = quote!(#name.#get(position - #fixed).map(#borrow)),
            Content::Datum(_) => {}
        }
    }
    let positions = 0..places.len();
    quote!(#pattern => match position { #(#positions => ::core::option::Option::Some(#borrow(#places)),)* _ => #others },)
}

fn datum(operator: &Operator) -> TokenStream {
    let (pattern, fields) = bound(operator);
    let (names, positions) =
        (fields.filter(|field| matches!(field.1, Content::Datum(_))).map(|field| field.0), 0..operator.fields.len());
    quote!(#pattern => match position { #(#positions => ::core::option::Option::Some(#names),)* _ => ::core::option::Option::None },)
}

fn build(number: usize, operator: &Operator) -> TokenStream {
    let next = quote!(children.next().expect("a node is built from the children that its operator declares").into());
    let fields = operator.fields.iter().map(|(member, content)| match content {
        Content::Child => quote!(#member: #next),
        Content::Array(_) => quote!(#member: ::core::array::from_fn(|_| #next)),
        Content::Children => quote!(#member: children.map(::core::convert::Into::into).collect()),
        Content::Datum(_) => quote!(#member: ::eqkit::embed::support::take(&mut data)),
    });
    let variant = &operator.variant;
    quote!(#number => Self::#variant { #(#fields),* },)
}
