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
            @except $field [members] [guarantees] [hash_key] [index_of_hash] [apply] [heap_bytes];
            $($($method)+)?
        );
    };
}

/// Forwards the named methods of [`Placement`], or groups of them, to another placement.
#[doc(hidden)]
#[macro_export]
macro_rules! __forward {
    ($this:ident => $inner:expr; $($method:ident)*) => { $($crate::__forward!(@$method $this $inner);)* };
    (@all $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; reads set_vector_path apply take_down_nodes);
    };
    (@reads $this:ident $inner:expr) => {
        $crate::__forward!($this => $inner; members guarantees hash_key index_of_hash heap_bytes);
        $crate::__forward!($this => $inner; distance history prefetch weights order ranges replicas);
    };
    (@members $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, members() -> &$crate::Members); };
    (@guarantees $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, guarantees() -> $crate::Guarantees); };
    (@hash_key $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, hash_key(key: &[u8]) -> u64); };
    (@index_of_hash $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, index_of_hash(hash: u64) -> Option<usize>); };
    (@heap_bytes $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, heap_bytes() -> usize); };
    (@distance $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, distance(hash: u64, index: usize) -> u64); };
    (@prefetch $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, __prefetch_answers(hashes: &[u64], replicas: usize) -> ()); };
    (@weights $this:ident $inner:expr) => { $crate::__forward!(@fn $this $inner, effective_weight(index: usize) -> f64); };
    (@take_down_nodes $this:ident $inner:expr) => { $crate::__forward!(@mut $this $inner, __take_down_nodes() -> Vec<usize>); };
    (@set_vector_path $this:ident $inner:expr) => { $crate::__forward!(@mut $this $inner, set_vector_path(path: $crate::VectorPath) -> ()); };
    (@apply $this:ident $inner:expr) => {
        $crate::__forward!(@mut $this $inner, apply(change: &$crate::Change) -> ::core::result::Result<usize, $crate::Error>);
        $crate::__forward!(@mut $this $inner, __set_members(wanted: &$crate::Members) -> ::core::result::Result<(), $crate::Error>);
    };
    (@history $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, build_order() -> Vec<usize>);
        $crate::__forward!(@fn $this $inner, vacancies() -> &[u32]);
    };
    (@order $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, candidate(hash: u64, at: &mut $crate::Cursor) -> Option<usize>);
        $crate::__forward!(@fn $this $inner, __first_candidates(hash: u64, indexes: &mut [usize]) -> bool);
        $crate::__forward!(@fn $this $inner, index_hash_batch(hashes: &[u64], owners: &mut [usize]) -> usize);
        $crate::__forward!(@fn $this $inner, exact_shares() -> Option<Vec<f64>>);
    };
    (@ranges $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, layout() -> Option<$crate::internal::Layout>);
        $crate::__forward!(@fn $this $inner, __range_stream() -> Option<$crate::internal::RangeStream<'_>>);
    };
    (@replicas $this:ident $inner:expr) => {
        $crate::__forward!(@fn $this $inner, replicas_of_hash(hash: u64, indexes: &mut [usize]) -> usize);
        $crate::__forward!(@fn $this $inner, __serving_counts() -> $crate::internal::ServingCounts<'_>);
        $crate::__forward!(@fn $this $inner, __stored_replica(hash: u64, column: usize) -> Option<usize>);
        $crate::__forward!(@fn $this $inner, __marks() -> Option<&dyn $crate::internal::Marks>);
        $crate::__forward!(@fn $this $inner, __outage_rows() -> Option<&dyn $crate::internal::OutageRows>);
    };

    // Each of the six required methods has a bracket, which is emptied if the wrapper writes that method.
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; members $($rest:ident)*) => { $crate::__forward!(@except $field [] $b $c $d $e $f; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; guarantees $($rest:ident)*) => { $crate::__forward!(@except $field $a [] $c $d $e $f; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; hash_key $($rest:ident)*) => { $crate::__forward!(@except $field $a $b [] $d $e $f; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; index_of_hash $($rest:ident)*) => { $crate::__forward!(@except $field $a $b $c [] $e $f; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; apply $($rest:ident)*) => { $crate::__forward!(@except $field $a $b $c $d [] $f; $($rest)*); };
    (@except $field:tt $a:tt $b:tt $c:tt $d:tt $e:tt $f:tt; heap_bytes $($rest:ident)*) => { $crate::__forward!(@except $field $a $b $c $d $e []; $($rest)*); };
    (@except $field:tt [$($members:ident)?] [$($promises:ident)?] [$($hash:ident)?] [$($owner:ident)?] $([$($other:ident)?])*;) => {
        $crate::__forward!(self => self.$field; $($members)? $($promises)? $($hash)? $($owner)? $($($other)?)*);
        $crate::__forward!(self => self.$field; distance history prefetch set_vector_path take_down_nodes);
        $crate::__forward!(@derive weights $field [$($members)?]);
        $crate::__forward!(@derive order $field [$($owner)?]);
        $crate::__forward!(@derive ranges $field [$($hash)?] [$($owner)?]);
        $crate::__forward!(@derive replicas $field [$($members)?] [$($promises)?] [$($owner)?]);
    };
    (@except $field:tt $([$($method:ident)?])*; $other:ident $($rest:ident)*) => {
        compile_error!(concat!(stringify!($other), " is not one of the six required methods of Placement"));
    };

    // A group is forwarded only if all the methods that it derives from are.
    (@derive $group:ident $field:tt $([$source:ident])*) => { $crate::__forward!(self => self.$field; $group); };
    (@derive weights $field:tt []) => {
        fn effective_weight(&self, index: usize) -> f64 {
            match $crate::Placement::members(self).get(index) {
                own if own == self.$field.members().get(index) => self.$field.effective_weight(index),
                own => own.filter(|node| !node.is_down()).map_or(0.0, $crate::Node::weight),
            }
        }
    };
    (@derive order $field:tt []) => {
        fn candidate(&self, hash: u64, at: &mut $crate::Cursor) -> Option<usize> {
            let inner = self.$field.candidate(hash, at);
            if at.step() == 0 { $crate::Placement::index_of_hash(self, hash) } else { inner }
        }

        fn exact_shares(&self) -> Option<Vec<f64>> {
            self.$field.exact_shares().filter(|_| $crate::internal::keeps_owners(self, |at| self.$field.index_of_hash(at)))
        }
    };
    (@derive ranges $field:tt $($source:tt)*) => {
        fn layout(&self) -> Option<$crate::internal::Layout> {
            self.__range_stream()?.into_layout()
        }

        fn __range_stream(&self) -> Option<$crate::internal::RangeStream<'_>> {
            let ranges = self.$field.__range_stream()?;
            let is_kept = $crate::internal::keeps_owners(self, |at| self.$field.index_of_hash(at));
            is_kept.then(|| $crate::internal::in_own_space(self, ranges, |key| self.$field.hash_key(key)))
        }
    };
    // The trait's defaults derive the rest from the wrapper's own methods.
    (@derive $group:ident $field:tt $($source:tt)*) => {};

    (@fn $this:ident $inner:expr, $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        #[inline(always)]
        fn $method(&$this, $($argument: $type),*) -> $output { $inner.$method($($argument),*) }
    };
    (@mut $this:ident $inner:expr, $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        fn $method(&mut $this, $($argument: $type),*) -> $output { $inner.$method($($argument),*) }
    };
}
