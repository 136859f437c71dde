fn main() {
    let ring = mpchash::HashRing::new();
    (0..20).for_each(|node| ring.add(node));
    let lacks_owner = |key: &u32| {
        let owner = *ring.node(key).unwrap().node();
        ring.replicas(key, 3).iter().all(|replica| *replica.node() != owner)
    };
    // For most keys, the node that it gives is not among the three replicas that it gives.
    assert!((0..1000).filter(lacks_owner).count() > 500);
}
