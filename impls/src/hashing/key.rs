//! Keys that are not bytes to begin with.

use std::borrow::Cow;
use std::net::IpAddr;
use std::sync::Arc;

/// A value with an encoding that is the same on every platform and in every later release.
///
/// | value | its bytes |
/// |---|---|
/// | text and bytes | themselves |
/// | an integer of up to 64 bits | its value in 8 bytes, big-endian, in two's complement: `7_u8` and `7_usize` are one key |
/// | an integer of 128 bits, or a `Uuid` (feature `uuid`) | 16 bytes, big-endian |
/// | an IP address | its 4 or 16 octets; an IPv4 address mapped into IPv6 counts as IPv4 |
/// | a tuple | for each part, its length in 4 bytes, big-endian, and then its bytes |
///
/// A [`Pool`](crate::Pool) takes any of them. For a bare scheme, wrap one in [`key`].
///
/// ```
/// use ringlab::{Key, Placement, RendezvousTable, key};
///
/// struct Order { shop: String, id: u64 }
///
/// impl Key for Order {
///     fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
///         (&self.shop, self.id).with_bytes(read)
///     }
/// }
///
/// let table = RendezvousTable::new(["a", "b", "c"])?;
/// let order = Order { shop: "acme".into(), id: 7 };
/// assert_eq!(table.locate(key(order)), table.locate(key(("acme", 7))));
/// # Ok::<(), ringlab::Error>(())
/// ```
pub trait Key {
    /// Lends its bytes.
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R;
}

const INLINE: usize = 54;

/// A [`Key`]'s bytes, which borrow nothing. Up to 54 of them take no allocation.
#[derive(Clone, Debug)]
pub struct KeyBytes {
    inline: [u8; INLINE],
    length: u8,
    /// All of the bytes, once they no longer fit.
    spilled: Vec<u8>,
}

/// The bytes of a [`Key`], for whatever takes bytes.
#[inline]
pub fn key(value: impl Key) -> KeyBytes {
    let mut bytes = KeyBytes::EMPTY;
    value.with_bytes(|part| bytes.push(part));
    bytes
}

impl KeyBytes {
    const EMPTY: Self = Self { inline: [0; INLINE], length: 0, spilled: Vec::new() };

    #[inline]
    fn push(&mut self, part: &[u8]) {
        let start = usize::from(self.length);
        match self.inline[start..].get_mut(..part.len()) {
            Some(room) if self.spilled.is_empty() => {
                room.copy_from_slice(part);
                self.length += part.len() as u8;
            }
            _ if self.spilled.is_empty() => self.spilled = [&self.inline[..start], part].concat(),
            _ => self.spilled.extend_from_slice(part),
        }
    }
}

impl AsRef<[u8]> for KeyBytes {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        if self.spilled.is_empty() {
            &self.inline[..usize::from(self.length)]
        } else {
            &self.spilled
        }
    }
}

macro_rules! keys {
    ($($(#[$attribute:meta])* [$($generic:tt)*] $($type:ty),+ => |$this:ident| $bytes:expr;)*) => {
        $(keys!(@each [$(#[$attribute])*] [$($generic)*] $this $bytes; $($type),+);)*
    };
    (@each $attributes:tt $generics:tt $this:ident $bytes:expr; $($type:ty),+) => {
        $(keys!(@one $attributes $generics $this $bytes; $type);)+
    };
    (@one [$($attribute:tt)*] [$($generic:tt)*] $this:ident $bytes:expr; $type:ty) => {
        $($attribute)*
        impl<$($generic)*> Key for $type {
            #[inline(always)]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                let $this = self;
                read($bytes.as_ref())
            }
        }
    };
}

keys! {
    [] str, String, [u8], Vec<u8>, KeyBytes => |this| this;
    [const N: usize] [u8; N] => |this| this;
    [] u8, u16, u32, u64, usize, i8, i16, i32, i64, isize => |this| (*this as i128 as u64).to_be_bytes();
    [] u128, i128 => |this| this.to_be_bytes();
    #[cfg(feature = "uuid")] [] uuid::Uuid => |this| this.as_bytes();
}

impl Key for IpAddr {
    #[inline]
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        match self.to_canonical() {
            Self::V4(address) => read(&address.octets()),
            Self::V6(address) => read(&address.octets()),
        }
    }
}

macro_rules! pointers {
    ($($type:ty $(: $bound:ident)?),*) => {$(
        impl<K: Key + ?Sized $(+ $bound)?> Key for $type {
            #[inline(always)]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                (**self).with_bytes(read)
            }
        }
    )*};
}
pointers!(&K, Box<K>, Arc<K>, Cow<'_, K>: ToOwned);

macro_rules! tuples {
    ($(($($part:ident $at:tt),+))*) => {$(
        impl<$($part: Key),+> Key for ($($part,)+) {
            #[inline]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                let mut bytes = KeyBytes::EMPTY;
                $(self.$at.with_bytes(|part| {
                    bytes.push(&(part.len() as u32).to_be_bytes());
                    bytes.push(part);
                });)+
                read(bytes.as_ref())
            }
        }
    )*};
}
tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));
