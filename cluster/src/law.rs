//! The law of the readers: any bytes give a clear error or a cluster, and never a panic.

use ringlab::{Placement, Snapshot};

use crate::input::{Cluster, Hints, snapshot_text};

/// Reads the bytes as a nodes file. A cluster that builds must survive a snapshot whole.
pub fn check(bytes: &[u8]) -> Result<(), String> {
    let cluster = Cluster::read(bytes, Hints::default()).or_else(|_| {
        let resolved = ["a:*:10.0.0.1,10.0.0.2".parse()?, "b:80:10.0.0.3".parse()?];
        Cluster::read(bytes, Hints { pool: Some("a"), resolved: &resolved })
    });
    cluster.map_or(Ok(()), |cluster| survives_a_snapshot(&cluster, bytes))
}

fn survives_a_snapshot(cluster: &Cluster, bytes: &[u8]) -> Result<(), String> {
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
    // Any line may be pasted as a request.
    bytes.split(|&byte| byte == b'\n').take(16).for_each(|line| drop(placed.key.hashed(line)));
    let round_trip = || {
        let read = Cluster::read(
            snapshot_text(&Snapshot::of(&placed.placement, 7)?)?.as_bytes(),
            Hints::default(),
        )?;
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
