//! What generated code calls. It may change in any release.

use std::any::Any;

pub use crate::operands::Operands;
use crate::{Datum, View, Work};

/// Seals [`Node`](crate::Node), as far as a trait that a derive implements can be.
pub trait Derived {}

/// Finds the view behind any number of references.
pub trait AsView: View {
    /// Itself.
    #[inline(always)]
    fn as_view(&self) -> &Self {
        self
    }
}

impl<V: View + ?Sized> AsView for V {}

/// Finds the work behind any number of references.
pub trait AsWork {
    /// Itself.
    fn as_work(&mut self) -> &mut Work;
}

impl AsWork for Work {
    #[inline(always)]
    fn as_work(&mut self) -> &mut Work {
        self
    }
}

/// A datum of a view, which has the type that its operator declares.
#[inline]
pub fn cast<T: Any>(datum: Option<&dyn Datum>) -> &T {
    datum.and_then(|datum| datum.get()).expect("the view has the data that its operator declares")
}

/// The next datum for a new node.
#[inline]
pub fn take<T: Any>(data: &mut impl Iterator<Item = Box<dyn Datum>>) -> T {
    let datum = data.next().and_then(|datum| (datum as Box<dyn Any>).downcast().ok());
    *datum.expect("a node is built from the data that its operator declares")
}
