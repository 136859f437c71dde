use super::crc::{crc32, slice};
use super::search::{Continuum, listed_first};
use super::system::{Rules, System, system_type};
use super::{split_port, weighted, whole_weights};
use crate::algorithms::core::ring::{Point, Store};
use crate::placement::layout::Space;
use crate::{Balance, Error, Guarantees, Members, Movement, VectorPath, limits};

/// nginx's `hash $key consistent`, as of 1.22.1.
///
/// `pingora-ketama` gives the same answers, except for IPv6, whose brackets it drops.
///
/// A node's name is the first argument of its `server` line, exactly as written, and its weight a
/// whole number from 1. It has 160 points for each unit of weight, chained by CRC32.
///
/// **Costs.** Those of [`SimdRing`](crate::SimdRing) for a lookup and for memory; a change rebuilds.
///
/// **Guarantees.** Weights, any node can leave, and minimal movement. Hosts must list the servers
/// in one order, because the first listed takes a point that two share.
///
/// nginx falls back to round robin for an empty key, and after 20 points of down servers in a row.
/// This type has no such state, and goes on to the next server that is up.
#[derive(Clone, Debug)]
pub struct Nginx(System<Upstream>);

system_type!(Nginx);

const POINTS: u32 = 160;

#[derive(Clone, Debug, Default)]
struct Upstream;

/// nginx's: no default port is added, so `a` and `a:80` have different points.
fn host_and_port(name: &str) -> (&str, &str) {
    match name.split_at_checked(5) {
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("unix:") => (path, ""),
        _ => split_port(name).unwrap_or((name, "")),
    }
}

/// Each point is the CRC32 of the host, a zero, the port and the point before.
fn points(name: &str, weight: f64, owner: u32) -> impl Iterator<Item = Point> + use<> {
    let (host, port) = host_and_port(name);
    // A CRC is affine, so the name's part in it is one constant, and a point costs four bytes.
    let label = [host.as_bytes(), &[0], port.as_bytes(), &[0; 4]].concat();
    let of_name = crc32(VectorPath::PORTABLE, &label);
    (0..weight as u32 * POINTS).scan(0_u32, move |position, _| {
        *position = of_name ^ slice(0, &position.to_le_bytes());
        Some(Point { position: *position, owner })
    })
}

impl Rules for Upstream {
    type Search = Continuum;

    fn place(&self, members: &Members) -> Result<(Continuum, Vec<f64>), Error> {
        let weights = whole_weights(members, 1..=u32::MAX)?;
        let count = members.iter().map(|node| node.weight() * f64::from(POINTS)).sum();
        let count = limits::check_points(count)?;
        let all = members
            .iter()
            .zip(0..)
            .flat_map(|(node, owner)| points(node.name(), node.weight(), owner));
        let mut circle = Continuum::new(all, count, members, listed_first(members));
        if weights.contains(&0.0) {
            // nginx's: a down server still takes a shared point, which is then stepped over.
            let mut kept: Vec<Point> = circle.lines.points().collect();
            kept.dedup_by_key(|point| point.position);
            kept.retain(|point| weights[point.owner as usize] > 0.0);
            circle =
                Continuum::new(kept.iter().copied(), kept.len(), members, listed_first(members));
        }
        Ok((circle, weights))
    }

    #[inline(always)]
    fn hash(&self, path: VectorPath, key: &[u8]) -> u64 {
        crc32(path, key).into()
    }

    fn space(&self, last: u64) -> Space {
        Space::new("crc32", last)
    }

    fn guarantees(&self, members: &Members) -> Guarantees {
        // A server that is down still hides the points that it shares with later ones, and they
        // take keys from their neighbours when it leaves. Each of its points does so to 2^-32 of
        // the keys on average, and so to under 20 times that for 19 sets of names in 20.
        let down = members.iter().filter(|node| node.is_down()).map(|node| node.weight());
        let movement = down.reduce(f64::max).map_or(Movement::Minimal, |weight| {
            Movement::Excess(20.0 * weight * f64::from(POINTS) / 4_294_967_296.0)
        });
        Guarantees { movement, balance: Balance::Points(POINTS), ..weighted() }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_split_as_nginx_splits_them() {
        let names = ["UNIX:/run/a:1", "[::1]:80", "[::1]", "host", "host:", "é:8"];
        let parts = [
            ("/run/a:1", ""),
            ("[::1]", "80"),
            ("[::1]", ""),
            ("host", ""),
            ("host", ""),
            ("é", "8"),
        ];
        assert_eq!(names.map(super::host_and_port), parts);
    }
}
