//! `cargo test` holds the scheme to its laws.

#[test]
fn by_tag_keeps_its_laws() {
    ringlab_harness::laws::prove("by-tag", own_ring::ByTag::new).unwrap();
}
