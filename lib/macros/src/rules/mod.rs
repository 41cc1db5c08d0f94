//! `rules!`: patterns are read, merged into one decision tree, and written out as Rust.

mod access;
mod datum;
mod leaf;
mod pattern;
mod tree;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Arm, Error, Ident, ItemEnum, LitBool, LitInt, Path, Result, Token, braced};

use self::access::Access;
use self::pattern::Pattern;
use crate::language::{Language, Link};

struct Header {
    subject: TokenStream,
    language: Path,
    view: Option<syn::Expr>,
    work: Option<syn::Expr>,
}

syn::custom_keyword!(within);

impl Parse for Header {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let keyword = input.parse::<Token![match]>()?;
        let mut subject = TokenStream::new();
        while !input.peek(Token![as]) {
            let missing = |_| Error::new(keyword.span, "expected `match term as Enum { ... }`");
            subject.extend([input.parse::<TokenTree>().map_err(missing)?]);
        }
        input.parse::<Token![as]>()?;
        let language = input.call(Path::parse_mod_style)?;
        let place = |is_there: bool| is_there.then(|| input.call(syn::Expr::parse_without_eager_brace)).transpose();
        let view = place(input.parse::<Option<Token![in]>>()?.is_some())?;
        let work = place(input.parse::<Option<within>>()?.is_some())?.map(work_place).transpose()?;
        Ok(Self { subject, language, view, work })
    }
}

/// Guards and right sides may use the work too, so it is named at each step. A call would start it afresh each time.
fn work_place(written: syn::Expr) -> Result<syn::Expr> {
    use syn::Expr;
    match written {
        Expr::Reference(inner) => work_place(*inner.expr),
        Expr::Paren(inner) => work_place(*inner.expr),
        Expr::Group(inner) => work_place(*inner.expr),
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => Ok(written),
        _ => Err(Error::new_spanned(written, "expected a variable or a field that holds the `Work`")),
    }
}

/// Calls the macro that knows the operators.
pub fn forward(input: TokenStream) -> Result<TokenStream> {
    let header = |input: ParseStream<'_>| {
        input.parse::<Header>().and_then(|header| input.parse::<TokenStream>().and(Ok(header)))
    };
    let language = header.parse2(input.clone())?.language;
    Ok(quote!(#language! { #input }))
}

struct Rule {
    arm: Arm,
    priority: i32,
    /// One for each way to choose among its `|`.
    patterns: Vec<Pattern>,
}

impl Rule {
    fn new(language: &Language, arm: Arm) -> Result<Self> {
        let mut priority = 0;
        for attribute in &arm.attrs {
            if !attribute.path().is_ident("priority") {
                return Err(Error::new_spanned(attribute, "expected `#[priority(number)]`"));
            }
            priority = attribute.parse_args::<LitInt>()?.base10_parse()?;
        }
        Ok(Self { patterns: pattern::read(language, &arm.pat)?, priority, arm })
    }
}

pub fn compile(input: TokenStream) -> Result<TokenStream> {
    let read = |input: ParseStream<'_>| {
        let (is_opaque, item) = (input.parse::<LitBool>()?.value, input.parse::<ItemEnum>()?);
        let (language, header, mut rules) = (Language::new(&item, is_opaque)?, input.parse::<Header>()?, Vec::new());
        let content;
        braced!(content in input);
        while !content.is_empty() {
            rules.push(Rule::new(&language, content.parse()?)?);
        }
        Ok((language, header, rules))
    };
    let (language, header, mut rules) = read.parse2(input)?;
    rules.sort_by_key(|rule| std::cmp::Reverse(rule.priority));
    let (path, subject) = (&header.language, &header.subject);
    let view = match (&header.view, &language.link) {
        (None, Link::Boxed | Link::Shared(_)) => quote!(&::eqkit::embed::Trees::<#path>::new()),
        (Some(view), Link::Id(_) | Link::Opaque) => {
            quote!({ use ::eqkit::embed::support::AsView as _; (#view).as_view() })
        }
        (None, _) => return Err(Error::new_spanned(path, "these terms are ids, so say where they live: `in arena`")),
        (Some(view), _) => return Err(Error::new_spanned(view, "trees need no view; leave out `in`")),
    };
    let (root, unlimited) = (Ident::new("subject", Span::mixed_site()), Ident::new("unlimited", Span::mixed_site()));
    let work = header.work.as_ref().map_or_else(|| quote!(#unlimited), |work| quote!(#work));
    let mut access = Access::new(&language, path, work);
    let (tree, label, name) = (tree::generate(&mut access, &rules, &root)?, access.label(), access.view());
    Ok(quote_spanned! {Span::mixed_site()=> {
        #[allow(unreachable_code, unreachable_patterns, irrefutable_let_patterns, unused_labels)]
        #[allow(clippy::collapsible_if, clippy::collapsible_match, clippy::single_match, clippy::clone_on_copy)]
        #[allow(unused_imports, unused_parens, clippy::manual_map, clippy::redundant_slicing)]
        #[allow(clippy::needless_range_loop, clippy::never_loop, clippy::diverging_sub_expression)]
        let result = #label: {
            use ::eqkit::embed::support::AsWork as _;
            let (#root, #name) = (#subject, #view);
            let mut #unlimited = ::eqkit::embed::Work::unlimited();
            let _ = (&#root, #name, &mut #unlimited);
            #tree
            ::core::option::Option::None
        };
        result
    }})
}
