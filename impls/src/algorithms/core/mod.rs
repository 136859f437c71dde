//! The five core implementations: a hash ring in a sorted `Vec`, in a `BTreeMap` and in SIMD cache lines; Maglev;
//! and jump hash.

pub(crate) mod jump;
pub(crate) mod maglev;
pub(crate) mod ring;
