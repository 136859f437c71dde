//! The longest stretch between two points of a ring.

use ringlab::internal::range_stream;

use crate::input::Placed;

/// That stretch as a fraction of the key space, and its owner; the last, if several are as long.
/// It is not sought while most nodes are down.
pub fn largest_gap(placed: &Placed) -> Option<(f64, usize)> {
    let stream =
        placed.samples_in_outage().is_none().then(|| range_stream(&placed.placement))??;
    let (size, mut points) = (stream.space.last as f64 + 1.0, stream.points());
    let (first, first_owner) = points.next()?;
    let mut previous = first as f64;
    let gaps = points.map(|(position, owner)| {
        ((position as f64 - std::mem::replace(&mut previous, position as f64)) / size, owner)
    });
    let longer = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    let inner = gaps.max_by(longer);
    let round = ((first as f64 - (previous - size)) / size, first_owner);
    [round].into_iter().chain(inner).max_by(longer)
}
