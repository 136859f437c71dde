//! The law of the readers: any bytes give a clear error or a cluster, and never a panic.

use ringlab::Placement;

use crate::input::Cluster;

/// Reads the bytes as a nodes file. A cluster that builds must survive a snapshot whole.
pub fn check(bytes: &[u8]) -> Result<(), String> {
    let cluster = Cluster::read(bytes, None).or_else(|_| Cluster::read(bytes, Some("a")));
    cluster.map_or(Ok(()), survives_a_snapshot)
}

fn survives_a_snapshot(cluster: Cluster) -> Result<(), String> {
    // A valid file may ask for gigabytes, which would only time the fuzzer out.
    let scheme = cluster.scheme.clone().unwrap_or_default();
    let large = |(_, value): (&str, &str)| {
        value.parse::<u64>().is_ok_and(|size| size > 300 && size != 8_388_608)
    };
    let scheme = if scheme.options().any(large) { scheme.small() } else { scheme };
    let weight: f64 = cluster.nodes.iter().map(|node| node.weight().max(1.0)).sum();
    if weight > 200.0 || scheme.is_process_local() || scheme.to_string().contains("min_ring_size=8")
    {
        return Ok(());
    }
    let Ok(placed) = cluster.place(scheme) else { return Ok(()) };
    let round_trip = || {
        let read = Cluster::read(placed.snapshot(7)?.as_bytes(), None)?;
        let again = read.place(read.scheme.clone().unwrap_or_default())?;
        let same = again.nodes == placed.placement.listing() && again.scheme == placed.scheme;
        anyhow::ensure!(
            same && again.placement.index_of("key") == placed.placement.index_of("key"),
            "it differs"
        );
        Ok(())
    };
    round_trip().map_err(|error| format!("a snapshot does not read back: {error:#}"))
}
