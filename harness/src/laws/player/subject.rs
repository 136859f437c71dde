//! The placement under test, as a trait object that still reaches its own versions of the generic methods.

use ringlab::{Error, Node, Placement};

/// `dyn Placement` has only the trait's defaults for the methods that take keys.
pub trait Subject: Placement {
    fn index_of_key(&self, key: &[u8]) -> Option<usize>;

    fn locate_key(&self, key: &[u8]) -> Option<&Node>;

    fn index_keys(&self, keys: &[&[u8]], owners: &mut [usize]) -> usize;

    fn replicas_of_key<'a>(&self, key: &[u8], indexes: &'a mut [usize]) -> &'a [usize];
}

impl<P: Placement> Subject for P {
    fn index_of_key(&self, key: &[u8]) -> Option<usize> {
        self.index_of(key)
    }

    fn locate_key(&self, key: &[u8]) -> Option<&Node> {
        self.locate(key)
    }

    fn index_keys(&self, keys: &[&[u8]], owners: &mut [usize]) -> usize {
        self.index_batch(keys, owners)
    }

    fn replicas_of_key<'a>(&self, key: &[u8], indexes: &'a mut [usize]) -> &'a [usize] {
        self.replicas(key, indexes)
    }
}

pub(crate) type Built = Result<Box<dyn Subject>, Error>;

/// Builds the scheme on trial, with the hash of the history.
pub(crate) type Build<'a> = dyn Fn(Vec<Node>) -> Built + 'a;

/// The indexes of the nodes that can serve.
pub(crate) fn serving(placement: &dyn Placement) -> impl Iterator<Item = usize> {
    (0..placement.members().len()).filter(|&index| placement.effective_weight(index) > 0.0)
}

/// A node's region and zone. Two nodes are in one zone if both are equal.
pub(crate) fn zone(node: &Node) -> (Option<&str>, Option<&str>) {
    (node.region(), node.zone())
}
