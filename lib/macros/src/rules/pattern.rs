//! Reads a Rust pattern against the operators, and reports each mistake at its place.

use syn::{Error, Ident, Pat, PatIdent, Path, Result};

use crate::language::{Content, Language, Laws, Operator};

/// The most alternatives that the `|` of one rule may amount to.
pub const ALTERNATIVES: usize = 256;

#[derive(Clone, Default)]
pub struct Pattern {
    pub names: Vec<Ident>,
    /// Absent if any term matches.
    pub node: Option<Node>,
}

#[derive(Clone)]
pub struct Node {
    pub operator: usize,
    pub data: Vec<Pat>,
    /// Those that are matched by their position.
    pub children: Vec<Pattern>,
    /// Whether these two may also be matched the other way round.
    pub swaps: bool,
    /// Whether it was written `Op(..)`.
    pub is_whole: bool,
    /// The pattern for a `Vec` of children, or for the operands of an associative operator.
    pub items: Option<Vec<Item>>,
}

#[derive(Clone)]
pub enum Item {
    One(Pattern),
    Many(Option<Ident>),
}

fn is_rest(pattern: &Pat) -> Option<Option<Ident>> {
    match pattern {
        Pat::Rest(_) => Some(None),
        Pat::Ident(PatIdent { ident, subpat: Some((_, inner)), .. }) if matches!(**inner, Pat::Rest(_)) => {
            Some(Some(ident.clone()))
        }
        _ => None,
    }
}

pub fn is_variable(name: &Ident) -> bool {
    !name.to_string().starts_with(char::is_uppercase)
}

/// The alternatives of a pattern.
pub fn read(language: &Language, written: &Pat) -> Result<Vec<Pattern>> {
    let node = |path: &Path, arguments: &dyn Fn(&Operator) -> Result<Vec<Pat>>| {
        let number = operator(language, path)?;
        let nodes = node(language, number, &arguments(&language.operators[number])?, written)?;
        Ok(nodes.into_iter().map(|node| Pattern { names: Vec::new(), node: Some(node) }).collect())
    };
    match written {
        Pat::Wild(_) => Ok(vec![Pattern::default()]),
        Pat::Paren(inner) => read(language, &inner.pat),
        Pat::Or(or) => Ok(or.cases.iter().map(|case| read(language, case)).collect::<Result<Vec<_>>>()?.concat()),
        Pat::Ident(PatIdent { ident, subpat: None, .. }) if !is_variable(ident) => {
            node(&ident.clone().into(), &|_| Ok(Vec::new()))
        }
        Pat::Ident(PatIdent { ident, subpat, by_ref: None, mutability: None, .. }) => {
            let mut all = subpat.as_ref().map_or(Ok(vec![Pattern::default()]), |(_, inner)| read(language, inner))?;
            all.iter_mut().for_each(|pattern| pattern.names.push(ident.clone()));
            Ok(all)
        }
        Pat::Path(path) => node(&path.path, &|_| Ok(Vec::new())),
        Pat::TupleStruct(tuple) => node(&tuple.path, &|operator| Ok(spliced(operator, &tuple.elems))),
        Pat::Struct(fields) => node(&fields.path, &|operator| by_position(operator, fields)),
        Pat::Lit(_) | Pat::Range(_) => {
            Err(Error::new_spanned(written, "expected a term; a literal goes inside the operator that holds it"))
        }
        _ => Err(Error::new_spanned(written, "expected an operator, a variable or `_`")),
    }
}

fn operator(language: &Language, path: &Path) -> Result<usize> {
    let name = path.segments.last().map_or(String::new(), |segment| segment.ident.to_string());
    language.operators.iter().position(|operator| operator.variant == name).ok_or_else(|| {
        let distance = |own: &String| strsim::osa_distance(own, &name);
        let nearest = language.operators.iter().map(|operator| operator.variant.to_string()).min_by_key(distance);
        let hint = nearest.filter(|own| distance(own) <= name.len().div_ceil(3));
        let hint = hint.map_or(String::new(), |own| format!("; did you mean `{own}`?"));
        Error::new_spanned(path, format!("`{}` has no operator `{name}`{hint}", language.name))
    })
}

/// Brackets around children make no difference.
fn spliced<'a>(operator: &Operator, written: impl IntoIterator<Item = &'a Pat>) -> Vec<Pat> {
    let splice = |(position, pattern): (usize, &Pat)| match (pattern, operator.fields.get(position)) {
        (Pat::Slice(slice), Some((_, Content::Array(_) | Content::Children))) => slice.elems.iter().cloned().collect(),
        _ => vec![pattern.clone()],
    };
    written.into_iter().enumerate().flat_map(splice).collect()
}

fn by_position(operator: &Operator, written: &syn::PatStruct) -> Result<Vec<Pat>> {
    if let Some(unknown) = written.fields.iter().find(|field| operator.fields.iter().all(|own| own.0 != field.member)) {
        return Err(Error::new_spanned(&unknown.member, format!("`{}` has no such field", operator.variant)));
    }
    if operator.is_associative() && written.fields.is_empty() && written.rest.is_some() {
        return Ok(vec![syn::parse_quote!(..)]);
    }
    let mut arguments = Vec::new();
    for (member, content) in &operator.fields {
        let given = written.fields.iter().find(|field| field.member == *member).map(|field| &*field.pat);
        if given.is_none() && written.rest.is_none() {
            return Err(Error::new_spanned(
                written,
                format!("the field `{}` is missing; `..` leaves it out", quote::quote!(#member)),
            ));
        }
        arguments.push(match (given, content) {
            (Some(Pat::Ident(PatIdent { ident, subpat: None, .. })), Content::Children) => {
                syn::parse_quote!([#ident @ ..])
            }
            (None | Some(Pat::Wild(_)), Content::Children) => syn::parse_quote!([..]),
            (None | Some(Pat::Wild(_)), Content::Array(length)) => {
                let wildcards = (0..*length).map(|_| quote::quote!(_));
                syn::parse_quote!([#(#wildcards),*])
            }
            (given, _) => given.cloned().unwrap_or(syn::parse_quote!(_)),
        });
    }
    Ok(spliced(operator, &arguments))
}

fn node(language: &Language, number: usize, written: &[Pat], whole: &Pat) -> Result<Vec<Node>> {
    let (operator, mut written) = (&language.operators[number], written.to_vec());
    let (mut contents, name) = (operator.arguments(), &operator.variant);
    let is_whole = matches!(written[..], [Pat::Rest(_)]);
    if operator.is_associative() && (operator.is_variadic() || !is_whole) {
        contents = vec![Content::Children];
    }
    let has_items = contents.pop_if(|last| matches!(last, Content::Children)).is_some();
    if let Some(position) =
        written.iter().take(contents.len() + usize::from(!has_items)).position(|own| matches!(own, Pat::Rest(_)))
    {
        let missing = contents.len().saturating_sub(if has_items { position } else { written.len() - 1 });
        written.splice(position..position + usize::from(!has_items), vec![syn::parse_quote!(_); missing]);
    }
    if written.len() < contents.len() || (written.len() > contents.len() && !has_items) {
        let (more, plural) = (if has_items { " or more" } else { "" }, if contents.len() == 1 { "" } else { "s" });
        return Err(Error::new_spanned(
            whole,
            format!("`{name}` takes {}{more} argument{plural}, not {}", contents.len(), written.len()),
        ));
    }
    let swaps = operator.laws == Laws::Commutative;
    let mut all = vec![Node {
        operator: number,
        data: Vec::new(),
        children: Vec::new(),
        swaps,
        is_whole,
        items: has_items.then(Vec::new),
    }];
    for (position, argument) in written.iter().enumerate() {
        let choices = match (contents.get(position), is_rest(argument)) {
            (Some(_), Some(_)) => {
                return Err(Error::new_spanned(
                    argument,
                    format!("`{name}` has no rest here; that takes `ac`, `list` or a `Vec`"),
                ));
            }
            (Some(Content::Datum(_)), _) => {
                all.iter_mut().for_each(|node| node.data.push(argument.clone()));
                continue;
            }
            (_, Some(rest)) => vec![Item::Many(rest)],
            _ => read(language, argument)?.into_iter().map(Item::One).collect(),
        };
        if all.len() * choices.len() > ALTERNATIVES {
            return Err(Error::new_spanned(whole, format!("this pattern has more than {ALTERNATIVES} alternatives")));
        }
        let extend = |mut node: Node, choice: &Item| {
            match (choice, &mut node.items) {
                (Item::One(child), _) if position < contents.len() => node.children.push(child.clone()),
                (_, items) => items.get_or_insert_default().push(choice.clone()),
            }
            node
        };
        all = all.iter().flat_map(|node| choices.iter().map(|choice| extend(node.clone(), choice))).collect();
    }
    all.into_iter()
        .map(|node| if operator.is_associative() { flattened(operator, node, whole) } else { Ok(node) })
        .collect()
}

/// Two patterns for a binary operator match its two children, and any other number its operands.
fn flattened(operator: &Operator, mut node: Node, whole: &Pat) -> Result<Node> {
    let (Some(written), mut items) = (node.items.take(), Vec::new()) else { return Ok(node) };
    for item in written {
        match item {
            Item::One(Pattern { names, node: Some(inner) }) if inner.operator == node.operator => {
                if let Some(name) = names.first() {
                    return Err(Error::new(
                        name.span(),
                        "a part of an associative term is no term; name a rest with `name @ ..`",
                    ));
                }
                let others = inner.items.unwrap_or_else(|| Vec::from_iter(inner.is_whole.then_some(Item::Many(None))));
                items.extend(inner.children.into_iter().map(Item::One).chain(others));
            }
            other => items.push(other),
        }
    }
    if operator.laws == Laws::Ac {
        let mut has_rest = false;
        items.retain(|item| !matches!(item, Item::Many(None)) || !std::mem::replace(&mut has_rest, true));
    }
    let rests = items.iter().filter(|item| matches!(item, Item::Many(_))).count();
    let name = &operator.variant;
    match &items[..] {
        _ if operator.laws == Laws::Ac && rests > 1 => {
            Err(Error::new_spanned(whole, format!("`{name}` is AC, so it has at most one rest")))
        }
        _ if operator.is_variadic() || rests > 0 || items.len() > 2 => Ok(Node { items: Some(items), ..node }),
        [Item::One(left), Item::One(right)] => {
            Ok(Node { children: vec![left.clone(), right.clone()], swaps: operator.laws == Laws::Ac, ..node })
        }
        _ => Err(Error::new_spanned(whole, format!("`{name}` has two operands or more; `..` stands for the others"))),
    }
}
