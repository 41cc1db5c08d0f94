//! The fields of a node that are no terms.

use std::any::Any;
use std::fmt::Debug;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::fast::FixedState;

mod sealed {
    pub trait Sealed {}

    impl<T: std::any::Any + Clone + std::fmt::Debug + PartialEq> Sealed for T {}
}

/// A field that is no term, such as a number or a name.
///
/// Every `'static` type that is `Clone`, `Debug` and `PartialEq` is one, and no other can be. `get` reads a
/// `dyn Datum`, and a `Box<dyn Datum>` converts to a `Box<dyn Any>` to give up its value.
pub trait Datum: Any + Debug + sealed::Sealed {
    #[doc(hidden)]
    fn equals(&self, other: &dyn Datum) -> bool;
    #[doc(hidden)]
    fn duplicate(&self) -> Box<dyn Datum>;
}

impl<T: Any + Clone + Debug + PartialEq> Datum for T {
    fn equals(&self, other: &dyn Datum) -> bool {
        other.get() == Some(self)
    }

    fn duplicate(&self) -> Box<dyn Datum> {
        Box::new(self.clone())
    }
}

macro_rules! for_integers {
    ($each:ident) => {
        $each!(i64);
        $each!(u64);
        $each!(i32);
        $each!(u32);
        $each!(i16);
        $each!(u16);
        $each!(i8);
        $each!(u8);
        $each!(isize);
        $each!(usize);
        $each!(i128);
        $each!(u128);
    };
}

impl dyn Datum {
    /// The value, if it has this type.
    #[inline]
    pub fn get<T: Any>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }

    pub(crate) fn integer(&self) -> Option<i128> {
        let own = (self as &dyn Any).type_id();
        macro_rules! attempt {
            ($type:ty) => {
                if own == std::any::TypeId::of::<$type>() {
                    return self.get::<$type>().and_then(|&value| value.try_into().ok());
                }
            };
        }
        for_integers!(attempt);
        None
    }

    /// Whether it is what a word stands for. For a `String` that allocates nothing.
    #[cfg(feature = "load")]
    pub(crate) fn is_written(&self, word: &str, kind: crate::view::DatumType) -> bool {
        let read = || (kind.from_text)(word).is_some_and(|value| value.equals(self));
        self.get::<String>().map_or_else(read, |text| text == word)
    }

    fn text(&self) -> Option<&str> {
        (self.get::<String>().map(String::as_str))
            .or_else(|| self.get::<&str>().copied())
            .or_else(|| self.get::<Box<str>>().map(|text| &**text))
            .or_else(|| self.get::<Rc<str>>().map(|text| &**text))
            .or_else(|| self.get::<Arc<str>>().map(|text| &**text))
    }

    /// The same for equal data. Only `PartialEq` says when those of other types are equal, so they all have one.
    pub(crate) fn fingerprint(&self) -> u64 {
        let state = FixedState::default();
        let float = || self.get::<f64>().copied().or_else(|| self.get::<f32>().map(|&value| value.into()));
        (self.integer().map(|value| state.hash_one(value)))
            .or_else(|| self.text().map(|text| state.hash_one(text)))
            .or_else(|| self.get::<bool>().map(|value| state.hash_one(value)))
            .or_else(|| self.get::<char>().map(|value| state.hash_one(value)))
            // Adding zero turns -0 into 0.
            .or_else(|| float().map(|value| state.hash_one((value + 0.0).to_bits())))
            .unwrap_or(0)
    }
}

/// The datum of the integer type `T` with this value, if there is one.
pub(crate) fn from_integer<T: Any>(value: i128) -> Option<Box<dyn Datum>> {
    macro_rules! attempt {
        ($type:ty) => {
            if std::any::TypeId::of::<T>() == std::any::TypeId::of::<$type>() {
                return Some(Box::new(<$type>::try_from(value).ok()?));
            }
        };
    }
    for_integers!(attempt);
    None
}

/// The datum of type `T` that a word stands for, if `T` is one of the standard types.
pub(crate) fn from_text<T: Any>(text: &str) -> Option<Box<dyn Datum>> {
    fn as_type<T: Any, U: Datum>(make: impl FnOnce() -> Option<U>) -> Option<Box<dyn Datum>> {
        let is_it = std::any::TypeId::of::<T>() == std::any::TypeId::of::<U>();
        Some(Box::new(is_it.then(make)??))
    }
    (text.parse().ok().and_then(from_integer::<T>))
        .or_else(|| as_type::<T, bool>(|| text.parse().ok()))
        .or_else(|| as_type::<T, char>(|| text.parse().ok()))
        .or_else(|| as_type::<T, f32>(|| text.parse().ok()))
        .or_else(|| as_type::<T, f64>(|| text.parse().ok()))
        .or_else(|| as_type::<T, String>(|| Some(text.into())))
        .or_else(|| as_type::<T, Box<str>>(|| Some(text.into())))
        .or_else(|| as_type::<T, Rc<str>>(|| Some(text.into())))
        .or_else(|| as_type::<T, Arc<str>>(|| Some(text.into())))
}
