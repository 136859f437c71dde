//! Histories from bytes, whether a fuzzer's or quickcheck's.

use arbitrary::{Result, Unstructured};
use quickcheck::Gen;
use ringlab::limits::MAX_WEIGHT;

use super::{Bulk, CostlyCheck, Focus, HASHES, History, Member, Names, Spread, Step, Weights};
use crate::laws::fuzzing::{PADDING, padded};
use crate::laws::history::cases::WeightCase;
use crate::laws::history::cases::{Kind, NearDuplicates};
use crate::laws::history::keys::{KeyList, Style};
use crate::laws::history::population::Population;

/// Names come from a pool this small so that steps often meet the same node.
const NAMES: u8 = 40;
const MOST_AT_START: usize = 24;
const MOST_STEPS: usize = 600;

/// Weights to draw from: first those that any weighted scheme accepts, then those that some do, and last
/// three that all must refuse.
const WEIGHTS: [f64; 32] = {
    let (most, nan, infinity) = (MAX_WEIGHT, f64::NAN, f64::INFINITY);
    [
        1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 7.0, 0.0, 0.0,
        0.5, 1.5, 0.1, 2.75, 0.001, 1e-9, 1e-30, 100.0, 70_000.0, 1e9, most, -1.0, nan, infinity,
    ]
};
const VALID_WEIGHTS: usize = 28;

/// How much work the histories from one source may ask for.
#[derive(Clone, Copy)]
struct SourceLimits {
    /// The budget of fifteen histories in sixteen.
    budget: u64,
    /// The fewest steps that this budget covers. Many to a history spread the fuzzer's own cost for each input.
    covered_steps: u8,
    /// Each further tier has four times the budget, and is sixteen times as rare. The mean is a
    /// quarter more than the first tier's.
    tiers: u32,
    /// How many histories in 256 start with a large cluster.
    large: u8,
    /// Whether some histories are given to one search that needs far more than the budget.
    searches: bool,
}

const FUZZING: SourceLimits =
    SourceLimits { budget: 9_000, covered_steps: 15, tiers: 5, large: 32, searches: false };
const AT_SCALE: SourceLimits =
    SourceLimits { budget: 80_000, covered_steps: 5, tiers: 2, large: 160, searches: true };
const TESTING: SourceLimits =
    SourceLimits { budget: 50_000, covered_steps: 5, tiers: 2, large: 32, searches: false };

/// The first of `all` half of the time, or else any.
fn mostly_first<T: Copy>(bytes: &mut Unstructured<'_>, all: &[T]) -> Result<T> {
    Ok(all[bytes.int_in_range(0..=2 * all.len() - 1)?.saturating_sub(all.len())])
}

/// Up to about 2^most, each octave as likely as another, and half of the time next to a power of two.
fn magnitude(bytes: &mut Unstructured<'_>, most: u32) -> Result<u32> {
    let power = 1 << bytes.int_in_range(0..=most)?;
    Ok(match bytes.arbitrary::<u8>()? {
        near @ 0..128 => power + u32::from(near % 4) - 1,
        far => power * u32::from(far) / 256,
    })
}

fn member(bytes: &mut Unstructured<'_>, weights: &[f64]) -> Result<Member> {
    let name: u8 = bytes.arbitrary()?;
    Ok(Member { name: (name % NAMES).into(), weight: *bytes.choose(weights)?, down: name >= 232 })
}

fn pairs(bytes: &mut Unstructured<'_>) -> Result<NearDuplicates> {
    let (kind, length) = (*bytes.choose(Kind::ALL)?, magnitude(bytes, 12)?.max(1));
    // Counted from either end, since the ends are what gets lost.
    let (offset, from_end) = (magnitude(bytes, 8)? % length, bytes.arbitrary()?);
    Ok(NearDuplicates { kind, length, at: if from_end { length - 1 - offset } else { offset } })
}

fn step(bytes: &mut Unstructured<'_>) -> Result<Step> {
    let index = |bytes: &mut Unstructured<'_>| bytes.arbitrary::<u16>().map(u32::from);
    Ok(match bytes.int_in_range(0..=31)? {
        0..9 => Step::Join(member(bytes, &WEIGHTS)?),
        9..14 => Step::Leave(index(bytes)?),
        14 => Step::Pop,
        15 => Step::RemoveUnknown,
        16..20 => Step::Weigh(index(bytes)?, *bytes.choose(&WEIGHTS)?),
        20 => match bytes.arbitrary::<u32>()? {
            key if key % 8 == 1 => Step::Watch(KeyList::Special),
            key if key % 8 == 2 => Step::Check(CostlyCheck::Restart),
            key if key % 8 == 3 => Step::Check(CostlyCheck::Weights(
                WeightCase::ALL[key as usize / 8 % WeightCase::ALL.len()],
            )),
            key => Step::Lookup(key),
        },
        21..23 => {
            let bulk = *bytes.choose(&[Bulk::Grow, Bulk::Shrink, Bulk::Churn])?;
            Step::Bulk(bulk, magnitude(bytes, 10)?)
        }
        23 => Step::Keys(magnitude(bytes, 16)?),
        24..26 => {
            Step::Check(CostlyCheck::Count(64 * magnitude(bytes, 13)?, *bytes.choose(Style::ALL)?))
        }
        26..28 => Step::Check(CostlyCheck::SimilarKeys(pairs(bytes)?)),
        28 => Step::Check(CostlyCheck::SimilarNames(pairs(bytes)?)),
        29 => Step::Check(CostlyCheck::Failover(index(bytes)?, 64 * magnitude(bytes, 10)?)),
        _ => Step::Check(CostlyCheck::Outage(index(bytes)?)),
    })
}

impl History {
    fn decode(input: &[u8], limits: SourceLimits) -> Result<Self> {
        let (digest, padded) = padded(input);
        let bytes = &mut Unstructured::new(&padded);
        // The tier comes from the digest, so that a fuzzer cannot select for large budgets and slow itself
        // down.
        let tier = (digest.trailing_zeros() / 4).min(limits.tiers);
        let mut history = Self {
            budget: Some(limits.budget << (2 * tier)),
            covered_steps: limits.covered_steps,
            scheme: Some((bytes.arbitrary()?, bytes.arbitrary::<u8>()? >= 224)),
            focus: Focus(bytes.arbitrary::<u8>()? & Focus::ALL.0),
            hash: HASHES[bytes.int_in_range(0..=7_usize)?.saturating_sub(4)],
            zones: bytes.int_in_range(0..=7_u8)?.saturating_sub(3),
            spread: mostly_first(bytes, Spread::ALL)?,
            names: mostly_first(bytes, Names::TESTED)?,
            weights: *bytes.choose(Weights::ALL)?,
            ..Self::EMPTY
        };
        let (chance, fill_to) = (bytes.arbitrary::<u8>()?, 16 * magnitude(bytes, 8)?);
        history.fill_to = match u8::MAX - chance {
            // Past the owners that 16 bits can tell apart.
            0 => (1 << 16) + 1,
            chance if chance < limits.large => (fill_to + u32::from(chance % 4)).saturating_sub(1),
            _ => 0,
        };
        // Half of the clusters start tiny, so that they are emptied and refilled.
        let size = bytes.int_in_range(0..=2 * MOST_AT_START)?;
        for _ in 0..size.checked_sub(MOST_AT_START).unwrap_or(size % 5) {
            let member = member(bytes, &WEIGHTS[..VALID_WEIGHTS])?;
            if history.start.iter().all(|other| other.name != member.name) {
                history.start.push(member);
            }
        }
        history.steps.push(Step::Keys(4 << bytes.int_in_range(0..=2)?));
        if limits.searches
            && let Some(search) = history.search(digest, bytes)?
        {
            return Ok(search);
        }
        // A short input takes its steps from the padding. Some steps will cost too much, so it needs spare ones.
        let fewest = usize::from(limits.covered_steps) * 8 / 5;
        while history.steps.len() <= if bytes.len() > PADDING { MOST_STEPS } else { fewest } {
            history.steps.push(step(bytes)?);
        }
        Ok(history)
    }

    /// One of the expensive searches, for a few digests in 256. The digest also chooses among a search's kinds, so
    /// that mutations of one input try them all.
    fn search(&self, digest: u64, bytes: &mut Unstructured<'_>) -> Result<Option<Self>> {
        let kind = |kinds: usize| (digest >> 32) as usize % kinds;
        let (budget, fill_to, weights, check) = match digest >> 56 {
            // A sample shows most on four nodes.
            0..8 => (
                2_000_000,
                4,
                [Weights::Whole, Weights::Fractions][kind(2)],
                CostlyCheck::Count(1 << 17, Style::Random),
            ),
            32..48 => {
                let check = CostlyCheck::Distribution(
                    Population::ALL[kind(Population::ALL.len())],
                    u32::from(digest as u16),
                );
                (2_000_000, 0, Weights::Equal, check)
            }
            8..12 => {
                let start = vec![Member::new(0, 50.0), Member::new(1, [150.0, 300.0][kind(2)])];
                let steps = vec![Step::Check(CostlyCheck::Count(1 << 12, Style::Random))];
                return Ok(Some(Self {
                    scheme: self.scheme,
                    budget: Some(2_000_000),
                    focus: Focus(0),
                    start,
                    steps,
                    ..Self::EMPTY
                }));
            }
            16..20 => (
                2_000_000,
                0,
                Weights::Equal,
                CostlyCheck::Weights(WeightCase::ALL[kind(WeightCase::ALL.len())]),
            ),
            20 => (
                8_000_000,
                2048 + u32::from(bytes.arbitrary::<u8>()?) * 8,
                Weights::Equal,
                CostlyCheck::Collisions(1 << 16),
            ),
            21 | 22 => {
                let steps = (0..8).map(|_| step(bytes)).collect::<Result<_>>()?;
                let fill_to = self.fill_to.max(1 << 11);
                return Ok(Some(Self { budget: Some(6_000_000), fill_to, steps, ..self.clone() }));
            }
            _ => return Ok(None),
        };
        let (budget, steps) = (Some(budget), vec![Step::Check(check)]);
        Ok(Some(Self {
            scheme: self.scheme,
            budget,
            focus: Focus(0),
            fill_to,
            weights,
            steps,
            ..Self::EMPTY
        }))
    }

    /// What the fuzz target `ring_scale` plays: a far larger budget, for large clusters and samples.
    #[doc(hidden)]
    pub fn at_scale(bytes: &[u8]) -> Self {
        Self::decode(bytes, AT_SCALE).unwrap_or(Self::EMPTY)
    }
}

impl<'a> arbitrary::Arbitrary<'a> for History {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
        Self::decode(bytes.bytes(bytes.len())?, FUZZING)
    }
}

impl quickcheck::Arbitrary for History {
    fn arbitrary(generator: &mut Gen) -> Self {
        let mut byte = || u32::arbitrary(generator).to_be_bytes()[1];
        let long = byte() < 32;
        let bytes: Vec<u8> = (0..if long { 2000 } else { 150 }).map(|_| byte()).collect();
        let mut history = Self::decode(&bytes, TESTING).unwrap_or(Self::EMPTY);
        // No coverage feedback guides quickcheck, so most of its histories check every law. The long ones
        // need their budget for steps.
        if !long && byte() < 192 {
            history.focus = Focus::ALL;
        }
        history
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.smaller())
    }
}
