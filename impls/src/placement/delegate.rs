//! Writing the trait for a type that stands for another placement.

/// Implements [`Placement`](crate::Placement) for a wrapper, by way of the placement in one field.
///
/// A wrapper that writes only the six required methods gets the trait's defaults for the rest: its
/// replicas and stand-ins are then not the inner scheme's, and it has no ranges. This passes on every
/// method, but for those of the six that you name after `except` and write yourself.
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
            @except $field [members] [guarantees] [hash_key] [index_of_hash] [apply] [heap_bytes];
            $($($method)+)?
        );
    };
}

/// Forwards the named methods of [`Placement`] to another placement.
#[doc(hidden)]
#[macro_export]
macro_rules! __forward {
    ($this:ident => $inner:expr; $($method:ident)*) => { $($crate::__forward!(@$method $this $inner);)* };
    (@members $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, members() -> &$crate::Members);
    };
    (@guarantees $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, guarantees() -> $crate::Guarantees);
    };
    (@hash_key $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, hash_key(key: &[u8]) -> u64);
    };
    (@distance $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, distance(hash: u64, index: usize) -> u64);
    };
    (@history $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, build_order() -> Vec<usize>);
        $crate::__forward!(@fn $this $inner, vacancies() -> &[u32]);
    };
    (@set_vector_path $this:ident $inner:expr) => {
        fn set_vector_path(&mut $this, path: $crate::VectorPath) {
            $inner.set_vector_path(path);
        }
    };
    (@index_of_hash $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, index_of_hash(hash: u64) -> Option<usize>);
    };
    (@heap_bytes $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, heap_bytes() -> usize);
    };
    (@apply $this:ident $inner:expr) => {
        fn apply(&mut $this, change: &$crate::Change) -> ::core::result::Result<usize, $crate::Error> {
            $inner.apply(change)
        }

        fn apply_together(&mut $this, changes: &[$crate::Change]) -> ::core::result::Result<(), $crate::Error> {
            $inner.apply_together(changes)
        }
    };
    (@all $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; reads set_vector_path apply);
    };
    (@reads $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; members guarantees hash_key index_of_hash heap_bytes provided);
    };
    // Those that have a default, and change nothing.
    (@provided $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; distance history);
        $crate::__forward!(@fn $this $inner, candidate(hash: u64, at: &mut $crate::Cursor) -> Option<usize>);
        $crate::__forward!(@fn $this $inner, index_hash_batch(hashes: &[u64], owners: &mut [usize]) -> usize);
        $crate::__forward!(@fn $this $inner, replicas_of_hash(hash: u64, indexes: &mut [usize]) -> usize);
        $crate::__forward!(@fn $this $inner, effective_weight(index: usize) -> f64);
        $crate::__forward!(@fn $this $inner, layout() -> Option<$crate::internal::Layout>);
        $crate::__forward!(@fn $this $inner, sweep() -> Option<$crate::internal::Sweep<'_>>);
        $crate::__forward!(@fn $this $inner, exact_shares() -> Option<Vec<f64>>);
        $crate::__forward!(@fn $this $inner, census() -> $crate::internal::Census<'_>);
        $crate::__forward!(@fn $this $inner, foresee(hashes: &[u64], replicas: usize) -> ());
    };
    // Strikes the excepted ones from the six required methods, each of which has a place of its own.
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; members $($rest:ident)*) => {
        $crate::__forward!(@except $field [] $b $c $d $e $f; $($rest)*);
    };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; guarantees $($rest:ident)*) => {
        $crate::__forward!(@except $field $a [] $c $d $e $f; $($rest)*);
    };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; hash_key $($rest:ident)*) => {
        $crate::__forward!(@except $field $a $b [] $d $e $f; $($rest)*);
    };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; index_of_hash $($rest:ident)*) => {
        $crate::__forward!(@except $field $a $b $c [] $e $f; $($rest)*);
    };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; apply $($rest:ident)*) => {
        $crate::__forward!(@except $field $a $b $c $d [] $f; $($rest)*);
    };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; heap_bytes $($rest:ident)*) => {
        $crate::__forward!(@except $field $a $b $c $d $e []; $($rest)*);
    };
    (@except $field:tt $([$($method:ident)?])*;) => {
        $crate::__forward!(self => self.$field; provided set_vector_path $($($method)?)*);
    };
    (@except $field:tt $([$($method:ident)?])*; $other:ident $($rest:ident)*) => {
        compile_error!(concat!(stringify!($other), " is not one of the six required methods of Placement"));
    };
    (@fn $this:ident $inner:expr, $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        #[inline(always)]
        fn $method(&$this, $($argument: $type),*) -> $output {
            $inner.$method($($argument),*)
        }
    };
}
