//! Reads any bytes as a nodes file, a system's configuration, a snapshot, a scenario or results.

use ringlab_cluster::input::{Cluster, decode, parse_node};
use ringlab_harness::{results::Results, simulate::Scenario};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Most inputs are read only as the kind of file that they look like. One in 32 is read as every kind,
    // built and written again. A digest chooses it, so that the fuzzer cannot select for that. A snapshot
    // with a table is always built, since only a build decodes the table.
    let text = String::from_utf8_lossy(bytes);
    let is_chosen = xxhash_rust::xxh3::xxh3_64(bytes).is_multiple_of(32);
    let thorough = is_chosen || text.contains("\"owners\"");
    let [scenario, results] = ["[[run]]", "ringlab-results"].map(|mark| text.contains(mark));
    if thorough || scenario {
        _ = decode(bytes)
            .and_then(|file| Scenario::read(&file.text, &|word| Ok(vec![parse_node(word)?])));
    }
    if thorough || results {
        _ = decode(bytes).and_then(|file| Results::from_json(&file.text));
    }
    if thorough {
        ringlab_cluster::law::check(bytes).unwrap();
    } else if !scenario && !results {
        _ = Cluster::read(bytes, Default::default());
    }
});

fn main() {
    ringlab_fuzz::run();
}
