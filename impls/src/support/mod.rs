//! Helpers that know nothing of hashing: atomics, text for messages, and the versions of file formats.

#![allow(clippy::missing_errors_doc)]

pub(crate) mod retired;
pub(crate) mod sync;
pub mod text;
#[cfg(feature = "serde")]
pub mod versioned;

/// Declares methods of an options type, each of which sets the field that its argument is named after.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($field:ident: $type:ty);)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, $field: $type) -> Self { Self { $field, ..self } }
    )*};
}

pub(crate) use setters;
