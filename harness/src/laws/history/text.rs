//! A history as one line of words. What is left out has its plainest value.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, bail};

use super::{Bulk, CostlyCheck, Focus, HASHES, History, Member, Step};
use crate::laws::history::cases::NearDuplicates;

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "hash:{} zones:{}", self.hash.name(), self.zones)?;
        let plain = Self::EMPTY;
        let settings: [(&str, bool, &dyn fmt::Display); 6] = [
            ("spread", self.spread != plain.spread, &self.spread),
            ("names", self.names != plain.names, &self.names),
            ("crowd", self.fill_to != plain.fill_to, &self.fill_to),
            ("weights", self.weights != plain.weights, &self.weights),
            ("focus", self.focus != plain.focus, &self.focus.0),
            ("fuel", self.budget.is_some(), &self.budget.unwrap_or_default()),
        ];
        for (name, _, value) in settings.into_iter().filter(|(_, is_set, _)| *is_set) {
            write!(f, " {name}:{value}")?;
        }
        if let Some((number, full)) = self.scheme {
            write!(f, " scheme:{number}*{full}")?;
        }
        self.start.iter().try_for_each(|member| write!(f, " with:{member}"))?;
        self.steps.iter().try_for_each(|step| write!(f, " {step}"))
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}*{}{}", self.name, self.weight, if self.down { "*down" } else { "" })
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pair =
            |NearDuplicates { kind, length, at }: &NearDuplicates| format!("{kind}*{length}*{at}");
        match self {
            Self::Join(member) => write!(f, "join:{member}"),
            Self::Leave(index) => write!(f, "leave:{index}"),
            Self::Pop => write!(f, "pop"),
            Self::RemoveUnknown => write!(f, "stranger"),
            Self::Weigh(index, weight) => write!(f, "weigh:{index}*{weight}"),
            Self::Remove(name) => write!(f, "remove:{name}"),
            Self::SetWeight(name, weight) => write!(f, "set:{name}*{weight}"),
            Self::Watch(keys) => write!(f, "watch:{keys}"),
            Self::Check(CostlyCheck::CountGiven(keys)) => write!(f, "count-given:{keys}"),
            Self::Check(CostlyCheck::Collisions(keys)) => write!(f, "collisions:{keys}"),
            Self::Check(CostlyCheck::Distribution(of, first)) => {
                write!(f, "distribution:{of}*{first}")
            }
            Self::Check(CostlyCheck::Weights(case)) => write!(f, "weight-case:{case}"),
            Self::Check(CostlyCheck::Restart) => write!(f, "restart"),
            Self::Check(CostlyCheck::Rebuild) => write!(f, "rebuild"),
            Self::Lookup(key) => write!(f, "lookup:{key}"),
            Self::Bulk(Bulk::Grow, count) => write!(f, "grow:{count}"),
            Self::Bulk(Bulk::Shrink, count) => write!(f, "shrink:{count}"),
            Self::Bulk(Bulk::Churn, count) => write!(f, "churn:{count}"),
            Self::Keys(count) => write!(f, "keys:{count}"),
            Self::Check(CostlyCheck::Count(keys, style)) => write!(f, "count:{keys}*{style}"),
            Self::Check(CostlyCheck::SimilarKeys(pairs)) => {
                write!(f, "twin-keys:{}", pair(pairs))
            }
            Self::Check(CostlyCheck::SimilarNames(pairs)) => {
                write!(f, "twin-names:{}", pair(pairs))
            }
            Self::Check(CostlyCheck::Failover(index, keys)) => write!(f, "failover:{index}*{keys}"),
            Self::Check(CostlyCheck::Outage(number)) => write!(f, "outage:{number}"),
        }
    }
}

impl FromStr for History {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let mut history = Self::EMPTY;
        for word in text.split_whitespace() {
            history.read(word).with_context(|| format!("cannot read {word:?} in a history"))?;
        }
        Ok(history)
    }
}

impl History {
    fn read(&mut self, word: &str) -> anyhow::Result<()> {
        let (verb, rest) = word.split_once(':').unwrap_or((word, ""));
        let mut parts = rest.splitn(3, '*');
        let [first, second, third] = ["", "1", ""].map(|unsaid| parts.next().unwrap_or(unsaid));
        let member = || match third {
            "" | "down" => {
                Ok(Member { name: first.parse()?, weight: second.parse()?, down: third == "down" })
            }
            _ => bail!("only \"down\" can follow a weight"),
        };
        let pairs = || {
            let (kind, length, at) = (first.parse()?, second.parse()?, third.parse()?);
            anyhow::Ok(NearDuplicates { kind, length, at })
        };
        match verb {
            "hash" => {
                self.hash =
                    *HASHES.iter().find(|known| known.name() == rest).context("no such hash")?
            }
            "zones" => self.zones = first.parse()?,
            "spread" => self.spread = first.parse()?,
            "names" => self.names = first.parse()?,
            "crowd" => self.fill_to = first.parse()?,
            "weights" => self.weights = first.parse()?,
            "focus" => self.focus = Focus(first.parse()?),
            "fuel" => self.budget = Some(first.parse()?),
            "scheme" => self.scheme = Some((first.parse()?, second.parse()?)),
            "with" => self.start.push(member()?),
            _ => self.steps.push(match verb {
                "join" => Step::Join(member()?),
                "leave" => Step::Leave(first.parse()?),
                "pop" => Step::Pop,
                "stranger" => Step::RemoveUnknown,
                "weigh" => Step::Weigh(first.parse()?, second.parse()?),
                "remove" => Step::Remove(first.parse()?),
                "set" => Step::SetWeight(first.parse()?, second.parse()?),
                "watch" => Step::Watch(first.parse()?),
                "count-given" => Step::Check(CostlyCheck::CountGiven(first.parse()?)),
                "collisions" => Step::Check(CostlyCheck::Collisions(first.parse()?)),
                "distribution" => {
                    Step::Check(CostlyCheck::Distribution(first.parse()?, second.parse()?))
                }
                "weight-case" => Step::Check(CostlyCheck::Weights(first.parse()?)),
                "restart" => Step::Check(CostlyCheck::Restart),
                "rebuild" => Step::Check(CostlyCheck::Rebuild),
                "lookup" => Step::Lookup(first.parse()?),
                "grow" => Step::Bulk(Bulk::Grow, first.parse()?),
                "shrink" => Step::Bulk(Bulk::Shrink, first.parse()?),
                "churn" => Step::Bulk(Bulk::Churn, first.parse()?),
                "keys" => Step::Keys(first.parse()?),
                "count" => Step::Check(CostlyCheck::Count(first.parse()?, second.parse()?)),
                "twin-keys" => Step::Check(CostlyCheck::SimilarKeys(pairs()?)),
                "twin-names" => Step::Check(CostlyCheck::SimilarNames(pairs()?)),
                "failover" => Step::Check(CostlyCheck::Failover(first.parse()?, second.parse()?)),
                "outage" => Step::Check(CostlyCheck::Outage(first.parse()?)),
                _ => bail!("no such step"),
            }),
        }
        Ok(())
    }
}
