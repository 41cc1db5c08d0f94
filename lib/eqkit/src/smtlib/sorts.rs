//! The sorts of SMT-LIB. One with parameters is kept as text, `(kind parameters body)`, and read again for each instance.

use eqkit_decide::Constructor;
use eqkit_grammar::SortName;
use eqkit_grammar::sexp::{Document, Documents, Form, Sexp};
use eqkit_term::{Sort, SortKind};

use super::{count, invalid, list, name, print, unsupported};
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Numbers};

const OTHER_THEORIES: [&str; 10] =
    ["String", "RegLan", "Seq", "Set", "RoundingMode", "FloatingPoint", "Float16", "Float32", "Float64", "Float128"];
/// Definitions that use each other twice could make a sort of exponential size.
const MOST_PARTS: usize = 100_000;

pub(super) type Parameters<'a> = &'a [(&'a str, Sort)];

/// The data types that one sort has led to, which are added together.
#[derive(Default)]
pub(super) struct Reading {
    pub types: Vec<(Sort, Vec<Constructor>)>,
    parts: usize,
}

pub(super) fn parsed(template: &str) -> Result<Document<'_>> {
    Ok(Documents::new(template).next().expect("a template has been read before")?)
}

impl State {
    pub(super) fn new_sort_name<'s>(&self, sexp: Sexp<'_, 's>) -> Result<&'s str> {
        let text = name(sexp)?;
        let is_taken = self.names.sorts.get(text).is_some_and(|sort| sort != self.shared.default_sort)
            || self.names.templates.get(text).is_some();
        if is_taken {
            Err(Error::new(ErrorKind::Declaration, format!("the sort `{text}` is already declared")).at(&sexp.span()))
        } else {
            Ok(text)
        }
    }

    pub(super) fn declare_template(&mut self, name: Sexp<'_, '_>, template: &str) -> Result<()> {
        self.names.templates.set(self.new_sort_name(name)?, Some(template.into()));
        Ok(())
    }

    pub(super) fn define_sort(
        &mut self,
        own: Sexp<'_, '_>,
        parameters: Sexp<'_, '_>,
        body: Sexp<'_, '_>,
    ) -> Result<()> {
        let (checkpoint, any) = (self.checkpoint(), self.shared.default_sort);
        let bound: Vec<_> = list(parameters)?.into_iter().map(|own| Ok((name(own)?, any))).collect::<Result<_>>()?;
        self.sort_within(body, &bound, 0, &mut Reading::default())?;
        self.restore(checkpoint);
        self.declare_template(own, &format!("(alias {} {})", parameters.written(), body.written()))
    }

    pub(super) fn read_sort(&mut self, sexp: Sexp<'_, '_>) -> Result<Sort> {
        let mut reading = Reading::default();
        let sort = self.sort_within(sexp, &[], 0, &mut reading)?;
        self.add_read_types(reading).map(|()| sort)
    }

    pub(super) fn sort_within(
        &mut self,
        sexp: Sexp<'_, '_>,
        parameters: Parameters<'_>,
        depth: usize,
        reading: &mut Reading,
    ) -> Result<Sort> {
        reading.parts += 1;
        if depth > SortName::DEEPEST || reading.parts > MOST_PARTS {
            return Err(unsupported(
                format!("a sort that nests more than {} deep, or has more than {MOST_PARTS} parts,", SortName::DEEPEST),
                sexp,
            ));
        }
        let (head, items) = (name(sexp.items().next().unwrap_or(sexp))?, Vec::from_iter(sexp.items().skip(1)));
        match (head, &items[..]) {
            ("_", &[kind, width]) if kind.text() == "BitVec" => {
                return self.bits_sort(count(width)? as u64).map_err(|error| error.at(&width.span()));
            }
            ("_", _) => return Err(unsupported(format!("the sort `{}`", sexp.written()), sexp)),
            _ => {}
        }
        let mut arguments: Vec<Sort> =
            items.iter().map(|&own| self.sort_within(own, parameters, depth + 1, reading)).collect::<Result<_>>()?;
        let known = parameters.iter().find(|own| own.0 == head).map(|own| own.1);
        if let Some(template) = self.names.templates.get(head).filter(|_| known.is_none()) {
            // Before version 2.6, data types shared their parameters, and named each other without them.
            if arguments.is_empty() && template.starts_with("(data") {
                arguments.extend(parameters.iter().map(|&(_, sort)| sort));
            }
            return self
                .instance(head, &template, &arguments, depth, reading)
                .map_err(|error| error.unplaced().at(&sexp.span()));
        }
        Ok(match (known.or(self.names.sorts.get(head)), head, &arguments[..]) {
            (Some(sort), _, []) if sexp.form() != Form::List => sort,
            (None, "Bool", []) => self.bool_sort(),
            (None, "Int", []) => self.number_sort(Numbers::Int),
            (None, "Real", []) => self.number_sort(Numbers::Rat),
            (None, "Array", &[index, element]) => self.terms.bank.signature.array(index, element),
            (None, "Array", [_, _, _, ..]) => return Err(unsupported("an array with several indices", sexp)),
            (None, ..) if OTHER_THEORIES.contains(&head) || self.shared.lacks_names => {
                return Err(unsupported(format!("the sort `{head}`"), sexp));
            }
            _ => {
                return Err(Error::new(ErrorKind::Declaration, format!("there is no sort `{:.40}`", sexp.written()))
                    .at(&sexp.span()));
            }
        })
    }

    pub(super) fn instance(
        &mut self,
        head: &str,
        template: &str,
        arguments: &[Sort],
        depth: usize,
        reading: &mut Reading,
    ) -> Result<Sort> {
        let document = parsed(template)?;
        let [kind, parameters, body] = document.root().exactly("a template")?;
        let (arity, bound) = (
            count(parameters).unwrap_or(parameters.items().len()),
            Vec::from_iter(parameters.items().map(Sexp::text).zip(arguments.iter().copied())),
        );
        if arity != arguments.len() {
            return Err(invalid(format!("the sort `{head}` takes {arity} sorts, not {}", arguments.len()), kind));
        }
        if kind.text() == "alias" {
            return self.sort_within(body, &bound, depth + 1, reading);
        }
        let text = format!(
            "({} {})",
            print::symbol(head),
            Vec::from_iter(arguments.iter().map(|&own| self.sort_in_smtlib(own))).join(" ")
        );
        if text.len() > MOST_PARTS {
            return Err(unsupported("so large a sort", kind));
        }
        if let Some(known) = self.names.sorts.get(&format!("`{text}")) {
            return Ok(known);
        }
        let sort = self
            .terms
            .bank
            .signature
            .add_sort(&text, if kind.text() == "data" { SortKind::Data } else { SortKind::Uninterpreted });
        self.names.sorts.set(&format!("`{text}"), Some(sort));
        if kind.text() == "data" {
            self.constructors_within(sort, &list(body)?, &bound, depth, reading)?;
        }
        Ok(sort)
    }
}
