//! The views of an enum: as trees of pointers, and as an arena of ids.

use std::fmt;
use std::marker::PhantomData;

use crate::{Datum, Operator, View};

/// An enum of nodes. Only `#[derive(View)]` implements this; use it as a bound.
pub trait Node: Sized + crate::support::Derived {
    /// The enum itself if its children are boxed, and otherwise the `Rc`, the `Arc` or the id of a child.
    type Term: Clone;
    #[doc(hidden)]
    const OPERATORS: &'static [Operator];
    #[doc(hidden)]
    fn view_operator(&self) -> usize;
    #[doc(hidden)]
    fn view_child(&self, position: usize) -> Option<&Self::Term>;
    #[doc(hidden)]
    fn view_child_mut(term: &mut Self::Term, position: usize) -> Option<&mut Self::Term>;
    #[doc(hidden)]
    fn view_datum(&self, position: usize) -> Option<&dyn Datum>;
    #[doc(hidden)]
    fn view_build(operator: usize, data: Vec<Box<dyn Datum>>, children: impl Iterator<Item = Self::Term>) -> Self;
    #[doc(hidden)]
    fn view_identity(term: &Self::Term) -> Option<u64>;
}

/// The view of an enum whose children are in a `Box`, an `Rc` or an `Arc`.
///
/// Its terms are the enum itself, which must then be `Clone`, or else the `Rc` or the `Arc` of it.
pub struct Trees<N>(PhantomData<fn() -> N>);

impl<N> Trees<N> {
    /// The view, which holds nothing.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<N> Clone for Trees<N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for Trees<N> {}

impl<N> Default for Trees<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N> fmt::Debug for Trees<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Trees")
    }
}

impl<N: Node<Term: std::borrow::Borrow<N> + From<N>> + 'static> View for Trees<N> {
    type Term = N::Term;
    const OPERATORS: &'static [Operator] = N::OPERATORS;

    #[inline]
    fn operator(&self, term: &N::Term) -> usize {
        N::view_operator(std::borrow::Borrow::borrow(term))
    }

    #[inline]
    fn child<'a>(&'a self, term: &'a N::Term, position: usize) -> Option<&'a N::Term> {
        N::view_child(std::borrow::Borrow::borrow(term), position)
    }

    #[inline]
    fn child_mut<'a>(&self, term: &'a mut N::Term, position: usize) -> Option<&'a mut N::Term> {
        N::view_child_mut(term, position)
    }

    #[inline]
    fn datum<'a>(&'a self, term: &'a N::Term, position: usize) -> Option<&'a dyn Datum> {
        N::view_datum(std::borrow::Borrow::borrow(term), position)
    }

    fn build(
        &mut self,
        operator: usize,
        data: Vec<Box<dyn Datum>>,
        children: impl Iterator<Item = N::Term>,
    ) -> N::Term {
        N::view_build(operator, data, children).into()
    }

    #[inline]
    fn identity(&self, term: &N::Term) -> Option<u64> {
        N::view_identity(term)
    }
}

/// A store of nodes whose children are ids. Every arena is a [`View`].
pub trait Arena {
    /// The enum, which derives `View` with `#[view(id = ...)]`.
    type Node: Node<Term = Self::Id>;
    /// The id of a node.
    type Id: Copy;

    /// The node with an id.
    fn node(&self, id: Self::Id) -> &Self::Node;

    /// Stores a node, or finds an equal one.
    fn add(&mut self, node: Self::Node) -> Self::Id;

    /// A number that is different for each id.
    fn index(id: Self::Id) -> usize;
}

impl<A: Arena> View for A {
    type Term = A::Id;
    const OPERATORS: &'static [Operator] = A::Node::OPERATORS;

    #[inline]
    fn operator(&self, term: &A::Id) -> usize {
        self.node(*term).view_operator()
    }

    #[inline]
    fn child<'a>(&'a self, term: &'a A::Id, position: usize) -> Option<&'a A::Id> {
        self.node(*term).view_child(position)
    }

    #[inline]
    fn datum<'a>(&'a self, term: &'a A::Id, position: usize) -> Option<&'a dyn Datum> {
        self.node(*term).view_datum(position)
    }

    fn build(&mut self, operator: usize, data: Vec<Box<dyn Datum>>, children: impl Iterator<Item = A::Id>) -> A::Id {
        self.add(A::Node::view_build(operator, data, children))
    }

    #[inline]
    fn identity(&self, term: &A::Id) -> Option<u64> {
        Some(A::index(*term) as u64)
    }
}
