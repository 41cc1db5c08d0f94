//! How eqkit sees a program's own terms.

use std::any::TypeId;

use crate::datum::{from_integer, from_text};
use crate::{Datum, Work};

/// The equations that matching takes into account for an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Laws {
    /// None.
    Free,
    /// Its two children can be swapped.
    Commutative,
    /// It is associative and commutative.
    Ac,
    /// It is associative, so its nested applications are one list.
    List,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Content {
    Child,
    Children,
    Datum(#[cfg_attr(not(feature = "load"), expect(dead_code))] DatumType),
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "load"), expect(dead_code))]
pub(crate) struct DatumType {
    pub id: fn() -> TypeId,
    pub name: fn() -> &'static str,
    pub from_text: fn(&str) -> Option<Box<dyn Datum>>,
    pub from_integer: fn(i128) -> Option<Box<dyn Datum>>,
}

impl DatumType {
    pub const fn of<T: Datum>() -> Self {
        let (id, name) = (TypeId::of::<T>, std::any::type_name::<T>);
        Self { id, name, from_text: from_text::<T>, from_integer: from_integer::<T> }
    }

    #[cfg(feature = "load")]
    pub fn is_integer(self) -> bool {
        (self.from_integer)(0).is_some()
    }
}

/// One argument of an operator.
#[derive(Clone, Copy, Debug)]
pub struct Field(pub(crate) Content);

impl Field {
    /// A term.
    pub const CHILD: Self = Self(Content::Child);
    /// Any number of terms. It must be the last field.
    pub const CHILDREN: Self = Self(Content::Children);

    /// A value of the type `T`.
    pub const fn datum<T: Datum>() -> Self {
        Self(Content::Datum(DatumType::of::<T>()))
    }
}

/// One kind of node.
#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub(crate) name: &'static str,
    pub(crate) laws: Laws,
    #[cfg_attr(not(feature = "load"), expect(dead_code))]
    pub(crate) fields: &'static [Field],
}

impl Operator {
    /// An operator with the name that `.eq` files know it by.
    ///
    /// # Panics
    ///
    /// If a commutative operator has not two children, or an associative one has other fields than two
    /// children or [`Field::CHILDREN`]. In a constant, that is an error at build time.
    pub const fn new(name: &'static str, laws: Laws, fields: &'static [Field]) -> Self {
        let (mut position, mut children, mut is_variadic) = (0, 0, false);
        while position < fields.len() {
            assert!(!is_variadic, "`Field::CHILDREN` comes last");
            children += matches!(fields[position].0, Content::Child) as usize;
            is_variadic = matches!(fields[position].0, Content::Children);
            position += 1;
        }
        match laws {
            Laws::Free => {}
            Laws::Commutative => assert!(children == 2 && !is_variadic, "a commutative operator has two children"),
            Laws::Ac | Laws::List => assert!(
                matches!((fields.len(), children, is_variadic), (2, 2, false) | (1, 0, true)),
                "an associative operator has two children or any number, and no other field"
            ),
        }
        Self { name, laws, fields }
    }

    /// Its name in `.eq` files.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its laws.
    pub fn laws(&self) -> Laws {
        self.laws
    }

    pub(crate) fn is_associative(&self) -> bool {
        matches!(self.laws, Laws::Ac | Laws::List)
    }

    #[cfg(feature = "load")]
    pub(crate) fn is_variadic(&self) -> bool {
        matches!(self.fields.last(), Some(Field(Content::Children)))
    }
}

/// Reads and builds the terms of a program, where they are.
///
/// For an enum, derive `View` and use [`Trees`](crate::Trees) or implement [`Arena`](crate::Arena). Implement
/// this trait yourself for any other representation. Terms must have no cycles, and each must have
/// the fields that its operator declares; otherwise matching may not end, or may panic.
pub trait View {
    /// A term, or an id that stands for one.
    type Term: Clone;

    /// All operators. The other methods know each by its position here.
    const OPERATORS: &'static [Operator];

    /// The operator at the root of a term.
    fn operator(&self, term: &Self::Term) -> usize;

    /// A child, counted from 0 among the children alone, or `None` past the last.
    fn child<'a>(&'a self, term: &'a Self::Term, position: usize) -> Option<&'a Self::Term>;

    /// The same child, if the term owns it alone. A traversal then changes it in place, and clones nothing.
    fn child_mut<'a>(&self, _term: &'a mut Self::Term, _position: usize) -> Option<&'a mut Self::Term> {
        None
    }

    /// A datum, counted from 0 among the data alone, or `None` past the last.
    fn datum<'a>(&'a self, term: &'a Self::Term, position: usize) -> Option<&'a dyn Datum>;

    /// A new term. The data and the children are those that the operator declares, each in order.
    fn build(
        &mut self,
        operator: usize,
        data: Vec<Box<dyn Datum>>,
        children: impl Iterator<Item = Self::Term>,
    ) -> Self::Term;

    /// If terms can be shared, a number that tells this one from all others that exist, such as its id
    /// or its address. A shared subterm is then visited once. No result depends on the number itself.
    fn identity(&self, _term: &Self::Term) -> Option<u64> {
        None
    }

    /// Whether two terms are equal modulo the laws. It is `false` if the work runs out.
    ///
    /// Override it if you have a quicker way to tell.
    fn equal(&self, left: &Self::Term, right: &Self::Term, work: &mut Work) -> bool {
        crate::equality::equal(self, left, right, work)
    }
}

pub(crate) fn children<'a, V: View + ?Sized>(view: &'a V, term: &'a V::Term) -> impl Iterator<Item = &'a V::Term> {
    (0..).map_while(move |position| view.child(term, position))
}

pub(crate) fn data<'a, V: View + ?Sized>(view: &'a V, term: &'a V::Term) -> impl Iterator<Item = &'a dyn Datum> {
    (0..).map_while(move |position| view.datum(term, position))
}
