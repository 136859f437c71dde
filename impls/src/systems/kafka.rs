use super::system::{Rules, System, system_type};
use crate::algorithms::shared::numbered::only_last_leaves;
use crate::algorithms::shared::owners::Owners;
use crate::placement::layout::Space;
use crate::{Balance, Change, Error, Guarantees, Members, VectorPath};

/// The default partitioner of Kafka's Java client for keyed records: murmur2, modulo the number of partitions.
///
/// The nodes are a topic's partitions, from 0, and only their number and order count, so sort them as numbers and not
/// as text. A partition that is down still gets its keys. librdkafka, which most Python, Go and .NET clients use, agrees
/// only with `partitioner=murmur2_random`.
///
/// **Costs.** The hash and a division.
///
/// **Guarantees.** Equal shares. It is not consistent hashing: one more partition moves most keys.
/// Kafka never drops a partition; this type lets the last one go, to undo a join.
#[derive(Clone, Debug)]
pub struct Kafka(System<Topic>);

system_type!(Kafka);

#[derive(Clone, Debug, Default)]
struct Topic;

impl Rules for Topic {
    type Search = Owners;

    fn place(&self, members: &Members) -> Result<(Owners, Vec<f64>), Error> {
        Ok((Owners::of(members.listed(), members.len()), vec![1.0; members.len()]))
    }

    #[inline(always)]
    fn hash(&self, _: VectorPath, key: &[u8]) -> u64 {
        // Kafka's: the sign bit is masked off, which is not the absolute value.
        u64::from(murmur2::murmur2(key, murmur2::KAFKA_SEED) & 0x7fff_ffff)
    }

    fn space(&self, last: u64) -> Space {
        Space::new("Kafka partition", last)
    }

    fn guarantees(&self, _: &Members) -> Guarantees {
        Guarantees { balance: Balance::Slots(1 << 31), ..Guarantees::default() }
    }

    fn admit(&self, members: &Members, change: &Change) -> Result<(), Error> {
        only_last_leaves(members, change)
    }
}
