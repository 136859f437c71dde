//! Implementing the trait for a type that wraps another placement.

/// Implements [`Placement`](crate::Placement) for a wrapper, by way of the placement in one field.
///
/// It forwards every method, except those of the six required ones that you name after `except` and
/// write yourself. Whatever derives from a method of yours then follows it:
///
/// | if you write | then |
/// |---|---|
/// | `hash_key` | Every method that takes a key uses it. Ranges are then in a space of the wrapper's own. |
/// | `index_of_hash` | Batches use it, and replicas start with its answer and go on in the inner order. Ranges and exact shares stay only if it agrees with the inner scheme on 4,096 sample keys. |
/// | `members`, `guarantees` | Weights, zones and replicas follow them. |
/// | `apply` | A pool's changes go through it. |
///
/// Without this macro, a wrapper of six methods has other replicas than the scheme inside it.
///
/// ```
/// use ringlab::{Placement, SimdRing};
///
/// /// Keeps each tenant's keys together.
/// struct ByTenant(SimdRing);
///
/// impl Placement for ByTenant {
///     ringlab::delegate!(self.0, except hash_key);
///
///     fn hash_key(&self, key: &[u8]) -> u64 {
///         self.0.hash_key(key.split(|&byte| byte == b'/').next().unwrap_or(key))
///     }
/// }
///
/// let pool = ByTenant(SimdRing::new(["a", "b", "c", "d"])?);
/// assert_eq!(pool.replicas("acme/logo.png", &mut [0; 3]), pool.0.replicas("acme", &mut [0; 3]));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[macro_export]
macro_rules! delegate {
    (self.$field:tt $(, except $($method:ident),+)? $(,)?) => {
        $crate::__forward!(
            @except $field [members] [guarantees] [hash_key] [index_of_hash index_hash_batch] [apply] [heap_bytes] [replicas_of_hash];
            $($($method)+)?
        );
        $crate::__forward!(self => self.$field; distance history set_vector_path);
        $crate::__forward!(@derive $field, $crate::internal::OwnMethods(&[$($(stringify!($method)),+)?]));
    };
}

/// Forwards the named methods of [`Placement`], or groups of them, to another placement.
#[doc(hidden)]
#[macro_export]
macro_rules! __forward {
    ($this:ident => $inner:expr; $($method:ident)*) => { $($crate::__forward!(@$method $this $inner);)* };
    (@all $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; reads set_vector_path apply);
        $crate::__forward!(@mut $this $inner, __internals_mut(part: $crate::internal::Part) -> Option<&mut dyn $crate::internal::InternalsMut>);
    };
    (@reads $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; members guarantees hash_key index_of_hash heap_bytes);
        $crate::__forward!($this => $inner; distance history effective_weight index_hash_batch replicas_of_hash);
        $crate::__forward!(@fn $this $inner, candidate(hash: u64, cursor: &mut $crate::Cursor) -> Option<usize>);
        $crate::__forward!(@fn $this $inner, exact_shares() -> Option<Vec<f64>>);
        $crate::__forward!(@fn $this $inner, layout() -> Option<$crate::internal::Layout>);
        $crate::__forward!(@fn $this $inner, __internals(part: $crate::internal::Part) -> Option<&dyn $crate::internal::Internals>);
    };
    (@history $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, build_order() -> Vec<usize>);
        $crate::__forward!(@fn $this $inner, vacancies() -> &[u32]);
    };
    (@members $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, members() -> &$crate::Members); };
    (@guarantees $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, guarantees() -> $crate::Guarantees); };
    (@hash_key $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, hash_key(key: &[u8]) -> u64); };
    (@index_of_hash $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, index_of_hash(hash: u64) -> Option<usize>); };
    (@apply $this:ident $inner:expr) => { $crate::__forward!(@mut $this $inner, apply(change: &$crate::Change) -> ::core::result::Result<usize, $crate::Error>); };
    (@heap_bytes $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, heap_bytes() -> usize); };
    (@distance $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, distance(hash: u64, index: usize) -> u64); };
    (@effective_weight $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, effective_weight(index: usize) -> f64); };
    (@index_hash_batch $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, index_hash_batch(hashes: &[u64], owners: &mut [usize]) -> usize); };
    (@replicas_of_hash $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, replicas_of_hash(hash: u64, indexes: &mut [usize]) -> usize); };
    (@set_vector_path $this:ident $inner:expr) => { $crate::__forward!(@mut $this $inner, set_vector_path(path: $crate::VectorPath) -> ()); };
    (@fn $this:ident $inner:expr, $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        #[inline(always)]
        fn $method(&$this, $($argument: $type),*) -> $output { $inner.$method($($argument),*) }
    };
    (@mut $this:ident $inner:expr, $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        fn $method(&mut $this, $($argument: $type),*) -> $output { $inner.$method($($argument),*) }
    };

    // The rest serves `delegate!`. Each method that a wrapper writes empties its own bracket, and that of the
    // replicas if they derive from it. The trait's defaults then derive them from the wrapper's own methods.
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt $g:tt; members $($rest:ident)*) => { $crate::__forward!(@except $field [] $b $c $d $e $f []; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt $g:tt; guarantees $($rest:ident)*) => { $crate::__forward!(@except $field $a [] $c $d $e $f []; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt $g:tt; hash_key $($rest:ident)*) => { $crate::__forward!(@except $field $a $b [] $d $e $f $g; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt $g:tt; index_of_hash $($rest:ident)*) => { $crate::__forward!(@except $field $a $b $c [] $e $f []; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt $g:tt; apply $($rest:ident)*) => { $crate::__forward!(@except $field $a $b $c $d [] $f $g; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt $g:tt; heap_bytes $($rest:ident)*) => { $crate::__forward!(@except $field $a $b $c $d $e [] $g; $($rest)*); };
    (@except $field:tt $([$($method:ident)*])*;) => { $crate::__forward!(self => self.$field; $($($method)*)*); };
    (@except $field:tt $([$($method:ident)*])*; $other:ident $($rest:ident)*) => {
        compile_error!(concat!(stringify!($other), " is not one of the six required methods of Placement"));
    };
    (@derive $field:tt, $own:expr) => {
        #[inline]
        fn effective_weight(&self, index: usize) -> f64 {
            let node = $crate::Placement::members(self).get(index);
            match $own.has("members") && node != self.$field.members().get(index) {
                true => node.filter(|node| !node.is_down()).map_or(0.0, $crate::Node::weight),
                false => self.$field.effective_weight(index),
            }
        }

        #[inline(always)]
        fn candidate(&self, hash: u64, cursor: &mut $crate::Cursor) -> Option<usize> {
            let inner = self.$field.candidate(hash, cursor);
            if $own.has("index_of_hash") && cursor.step() == 0 { $crate::Placement::index_of_hash(self, hash) } else { inner }
        }

        fn exact_shares(&self) -> Option<Vec<f64>> {
            self.$field.exact_shares().filter(|_| $own.keep_owners(self, |hash| self.$field.index_of_hash(hash)))
        }

        fn layout(&self) -> Option<$crate::internal::Layout> {
            let layout = self.$field.layout().filter(|_| $own.keep_owners(self, |hash| self.$field.index_of_hash(hash)))?;
            Some($own.in_own_space(self, layout, |key| self.$field.hash_key(key)))
        }

        #[inline(always)]
        fn __internals(&self, part: $crate::internal::Part) -> Option<&dyn $crate::internal::Internals> {
            self.$field.__internals(part).filter(|_| $own.keep(part))
        }

        fn __internals_mut(&mut self, part: $crate::internal::Part) -> Option<&mut dyn $crate::internal::InternalsMut> {
            self.$field.__internals_mut(part).filter(|_| $own.keep(part))
        }
    };
}
