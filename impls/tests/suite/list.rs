//! Schemes by name and placements behind pointers, as a service would use them.
#![allow(deprecated, reason = "`Live` is still promised")]

use std::sync::Arc;

use ringlab::policy::{BoundedLoads, Health, HotKeys, Live, Regions, Replica};
use ringlab::{AnyPlacement, Error, Maglev, MaglevOptions, Node, Placement, Scheme, SimdRing};

fn nodes(count: usize) -> impl Iterator<Item = Node> {
    (0..count).map(|at| Node::new(format!("10.0.0.{at}:80")).with_region("eu"))
}

fn answers(placement: &impl Placement) -> Vec<Vec<String>> {
    let name = |&index: &usize| placement.members()[index].name().to_owned();
    let of_key = |key: String| {
        let replicas: Vec<_> = placement.replicas(&key, &mut [0; 3]).iter().map(name).collect();
        assert_eq!(placement.locate(&key).map(Node::name), Some(&*replicas[0]));
        replicas
    };
    (0..300).map(|key| of_key(format!("key-{key}"))).collect()
}

#[test]
fn a_name_builds_what_its_type_does() {
    let scheme: Scheme = " Maglev: table_size = 251 ".parse().unwrap();
    assert_eq!((scheme.name(), &*scheme.to_string()), ("maglev", "maglev:table_size=251"));
    let typed = Maglev::with_options(nodes(9), MaglevOptions::default().with_table_size(251));
    let (typed, built) = (typed.unwrap(), scheme.build(nodes(9)).unwrap());
    assert_eq!((answers(&built), built.layout()), (answers(&typed), typed.layout()));
    assert!(Scheme::all().all(|scheme| format!("{scheme:#}").parse() == Ok(scheme)));
}

#[test]
fn a_bad_name_option_or_value_is_refused_with_its_cause() {
    for (text, cause) in [
        ("maglve", "unknown scheme \"maglve\""),
        ("maglev:size=7", "no option \"size\""),
        ("maglev:7", "option=value"),
        ("jump:hash=xxh3,hash=xxh64", "twice"),
        ("maglev:table_size=many", "not a whole number"),
        ("maglev:table_size=100", "prime"),
        ("jump:hash=sha1", "unknown value \"sha1\""),
    ] {
        let error = text.parse::<Scheme>().and_then(|scheme| scheme.build(["a"])).unwrap_err();
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
    let endless = Scheme::default().build(std::iter::repeat("a"));
    assert!(matches!(endless, Err(Error::TooLarge { .. })));
}

fn works_under_every_policy(placement: impl Placement + Clone + Send + Sync) {
    let home = placement.locate("key").unwrap().clone();
    let pool = Health::new(placement.clone());
    pool.mark_down(home.name()).unwrap();
    assert_ne!(pool.locate("key").unwrap(), &home);
    assert_eq!(pool.sloppy_quorum("key", &mut [Replica::default(); 2]).len(), 2);
    assert_eq!(Regions::new([("eu", 2)]).unwrap().replicas(&placement, "key").count(), 2);
    assert_eq!(HotKeys::default().route(&placement, "key"), placement.index_of("key"));
    let slot = BoundedLoads::new(placement.clone()).acquire("key").unwrap();
    assert_eq!(Some(slot.index()), placement.index_of("key"));
    let mut reader = Live::new(1, placement).reader();
    assert_eq!(reader.view().owners("key").unwrap().current, &home);
}

#[test]
fn every_scheme_works_under_every_policy_however_it_is_held() {
    for scheme in Scheme::all() {
        let built = scheme.build(nodes(5)).unwrap();
        let borrowed: &(dyn Placement + Sync) = &built;
        let shared: Arc<dyn Placement + Send + Sync> = Arc::new(built.clone());
        assert!(answers(&borrowed) == answers(&built) && answers(&shared) == answers(&built));
        assert_eq!(shared.locate("key"), Placement::locate(&borrowed, "key"));
        works_under_every_policy(borrowed);
        works_under_every_policy(shared);
        works_under_every_policy(built);
    }
}

#[test]
fn a_shared_placement_refuses_changes_and_a_copy_changes_alone() {
    let built = Scheme::default().build(nodes(3)).unwrap();
    let mut copy: AnyPlacement = built.clone();
    copy.insert("new").unwrap();
    assert_eq!((built.members().len(), copy.members().len()), (3, 4));

    let mut pool = Health::new(&built as &dyn Placement);
    assert_eq!((pool.insert("new"), pool.members().len()), (Err(Error::Shared), 3));
    let mut shared: Arc<dyn Placement> = Arc::new(SimdRing::new(nodes(3)).unwrap());
    let other = Arc::clone(&shared);
    assert_eq!(shared.insert("new"), Err(Error::Shared));
    drop(other);
    assert_eq!(shared.insert("new"), Ok(3));
}

#[test]
fn debug_is_a_summary_at_any_size() {
    struct Print;
    impl ringlab::internal::Visitor for Print {
        type Output = String;

        fn visit<P: Placement + std::fmt::Debug>(self, placement: P) -> String {
            let pool = BoundedLoads::new(placement);
            format!("{pool:?}")
        }
    }
    for scheme in Scheme::all() {
        let typed = scheme.visit(nodes(200).collect(), Print).unwrap();
        for text in [typed, format!("{:?}", scheme.build(nodes(200)).unwrap())] {
            assert!(text.len() < 400 && text.contains("nodes: 200"), "{text}");
        }
    }
}
