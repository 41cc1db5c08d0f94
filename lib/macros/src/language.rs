//! The operators that an enum describes.

use heck::ToSnakeCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, Fields, GenericArgument, Ident, ItemEnum, LitStr, Member, PathArguments, Result, Type};

/// How a node holds its children.
#[derive(Clone)]
pub enum Link {
    Boxed,
    /// An `Rc` or an `Arc`, by its path without the argument.
    Shared(syn::Path),
    Id(Box<Type>),
    /// The view is written by hand.
    Opaque,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Laws {
    Free,
    Commutative,
    Ac,
    List,
}

#[derive(Clone)]
pub enum Content {
    Child,
    /// An array of so many children.
    Array(usize),
    Children,
    Datum(Box<Type>),
}

pub struct Operator {
    pub variant: Ident,
    pub name: String,
    pub laws: Laws,
    pub fields: Vec<(Member, Content)>,
}

impl Operator {
    /// The fields, with one child for each place of an array.
    pub fn arguments(&self) -> Vec<Content> {
        let expand = |(_, content): &(Member, Content)| match content {
            Content::Array(length) => vec![Content::Child; *length],
            other => vec![other.clone()],
        };
        self.fields.iter().flat_map(expand).collect()
    }

    pub fn is_variadic(&self) -> bool {
        matches!(self.fields.last(), Some((_, Content::Children)))
    }

    pub fn is_associative(&self) -> bool {
        matches!(self.laws, Laws::Ac | Laws::List)
    }

    fn check(&self) -> Result<()> {
        let (arguments, is_variadic) = (self.arguments(), self.is_variadic());
        let count = |is_wanted: fn(&Content) -> bool| arguments.iter().filter(|&content| is_wanted(content)).count();
        let children = count(|content| matches!(content, Content::Child));
        let message = if count(|content| matches!(content, Content::Children)) > usize::from(is_variadic) {
            "a `Vec` of children must be the last field"
        } else if self.laws == Laws::Commutative && (children != 2 || is_variadic) {
            "a commutative operator has two children"
        } else if self.is_associative()
            && !matches!((arguments.len(), children, is_variadic), (2, 2, false) | (1, 0, true))
        {
            "an associative operator has two children or one `Vec` of them, and no other field"
        } else {
            return Ok(());
        };
        Err(Error::new(self.variant.span(), message))
    }
}

pub struct Language {
    pub name: Ident,
    pub link: Link,
    pub operators: Vec<Operator>,
}

/// `Vec<T>` as the path `Vec` and `T`.
fn wrapper(written: &Type) -> Option<(syn::Path, &Type)> {
    let Type::Path(written) = written else { return None };
    let PathArguments::AngleBracketed(arguments) = &written.path.segments.last()?.arguments else { return None };
    let GenericArgument::Type(inner) = arguments.args.first()? else { return None };
    let mut path = written.path.clone();
    path.segments.last_mut()?.arguments = PathArguments::None;
    Some((path, inner))
}

fn last_name(path: &syn::Path) -> String {
    path.segments.last().map_or(String::new(), |segment| segment.ident.to_string())
}

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string()
}

impl Language {
    /// With `is_opaque`, a child is written `_`.
    pub fn new(item: &ItemEnum, is_opaque: bool) -> Result<Self> {
        if let Some(parameter) = item.generics.params.first() {
            return Err(Error::new_spanned(
                parameter,
                "an enum with parameters needs a `View` that is written by hand",
            ));
        }
        let mut link = is_opaque.then_some(Link::Opaque);
        for attribute in item.attrs.iter().filter(|attribute| attribute.path().is_ident("view")) {
            attribute.parse_nested_meta(|meta| match meta.path.is_ident("id") && !is_opaque {
                true => meta.value()?.parse().map(|id| link = Some(Link::Id(id))),
                false => Err(meta.error("expected `id = Type`")),
            })?;
        }
        let mut reader = Reader { name: &item.ident, link };
        let operators = item.variants.iter().map(|variant| reader.operator(variant)).collect::<Result<_>>()?;
        Ok(Self { name: item.ident.clone(), link: reader.link.unwrap_or(Link::Boxed), operators })
    }
}

syn::custom_keyword!(datum);

struct Reader<'a> {
    name: &'a Ident,
    link: Option<Link>,
}

impl Reader<'_> {
    fn operator(&mut self, variant: &syn::Variant) -> Result<Operator> {
        let (mut name, mut laws) = (variant.ident.to_string().to_snake_case(), Laws::Free);
        for attribute in variant.attrs.iter().filter(|attribute| attribute.path().is_ident("view")) {
            attribute.parse_nested_meta(|meta| {
                match (text(&meta.path).as_str(), laws) {
                    ("name", _) => name = meta.value()?.parse::<LitStr>()?.value(),
                    ("commutative", Laws::Free) => laws = Laws::Commutative,
                    ("ac", Laws::Free) => laws = Laws::Ac,
                    ("list", Laws::Free) => laws = Laws::List,
                    _ => return Err(meta.error("expected `name = \"...\"`, or one of `commutative`, `ac` and `list`")),
                }
                Ok(())
            })?;
        }
        let types = Fields::iter(&variant.fields).map(|field| self.field(field));
        let fields = variant
            .fields
            .members()
            .zip(types)
            .map(|(member, content)| Ok((member, content?)))
            .collect::<Result<_>>()?;
        let operator = Operator { variant: variant.ident.clone(), name, laws, fields };
        operator.check().map(|()| operator)
    }

    fn field(&mut self, field: &syn::Field) -> Result<Content> {
        let Some(attribute) = field.attrs.iter().find(|attribute| attribute.path().is_ident("view")) else {
            return self.content(&field.ty);
        };
        attribute.parse_args::<datum>()?;
        Ok(Content::Datum(Box::new(field.ty.clone())))
    }

    /// Whether a term is somewhere in a type. As a datum, no rule would ever see it.
    fn holds_term(&self, written: TokenStream) -> bool {
        let own = |name: &Ident| match &self.link {
            Some(Link::Opaque) => name == "_",
            Some(Link::Id(id)) => matches!(&**id, Type::Path(id) if *name == last_name(&id.path)),
            _ => name == "Self" || name == self.name,
        };
        let mut tokens = written.into_iter().peekable();
        while let Some(token) = tokens.next() {
            let is_module = matches!(tokens.peek(), Some(TokenTree::Punct(next)) if next.as_char() == ':');
            match token {
                TokenTree::Group(group) if self.holds_term(group.stream()) => return true,
                TokenTree::Ident(name) if own(&name) && !is_module => return true,
                _ => {}
            }
        }
        false
    }

    fn content(&mut self, written: &Type) -> Result<Content> {
        if self.is_child(written)? {
            return Ok(Content::Child);
        }
        if let Some((path, inner)) = wrapper(written)
            && self.is_child(inner)?
        {
            let unknown = Error::new_spanned(written, "children can be only in a `Vec` or an array");
            return if last_name(&path) == "Vec" { Ok(Content::Children) } else { Err(unknown) };
        }
        match written {
            Type::Array(array) if self.is_child(&array.elem)? => {
                Ok(Content::Array(syn::parse2::<syn::LitInt>(array.len.to_token_stream())?.base10_parse()?))
            }
            _ if self.holds_term(written.to_token_stream()) => Err(Error::new_spanned(
                written,
                "rules cannot reach the terms in this type; make them children, or mark the field `#[view(datum)]`",
            )),
            _ => Ok(Content::Datum(Box::new(written.clone()))),
        }
    }

    fn is_child(&mut self, written: &Type) -> Result<bool> {
        let is_own = |written: &Type| text(written) == "Self" || *self.name == text(written);
        let link = match (&self.link, wrapper(written)) {
            (Some(Link::Opaque), _) => return Ok(matches!(written, Type::Infer(_))),
            (Some(Link::Id(id)), _) => return Ok(text(id) == text(written)),
            _ if is_own(written) => Link::Boxed,
            (_, Some((path, inner))) if is_own(inner) && last_name(&path) == "Box" => Link::Boxed,
            (_, Some((path, inner))) if is_own(inner) && matches!(&*last_name(&path), "Rc" | "Arc") => {
                Link::Shared(path)
            }
            _ => return Ok(false),
        };
        match (self.link.get_or_insert(link.clone()), &link) {
            (Link::Boxed, Link::Boxed) => Ok(true),
            (Link::Shared(first), Link::Shared(own)) if last_name(first) == last_name(own) => Ok(true),
            _ => Err(Error::new_spanned(written, "all children must be behind the same kind of pointer")),
        }
    }
}
