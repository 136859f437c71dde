//! A violation as its scheme's author needs it: the steps, what was seen, how much, and the likely cause.

use ringlab::internal::text::percent;
use serde::{Deserialize, Serialize};

use crate::laws::Failure;

/// A small history that violates a law.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The scheme as it was tested, which may have smaller options than those that were timed.
    pub scheme: String,
    /// What was done to the cluster, a line for each step.
    pub steps: Vec<String>,
    /// What was then seen.
    pub detail: String,
    /// The history in its text form.
    pub history: String,
    /// The fraction of the keys that it concerns, unless `detail` gives its size. It is 0 if no key of a
    /// sample shows it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub share: Option<f64>,
    /// The cause, if experiments confirmed a known one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// If no cause is given, what the experiments showed, in sentences.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub known: Vec<String>,
}

impl Counterexample {
    pub(crate) fn new(failure: &Failure, steps: Vec<String>, share: Option<f64>) -> Self {
        let (scheme, detail) = (failure.scheme.clone(), failure.detail.clone());
        let history = failure.history.to_string();
        Self { scheme, steps, detail, history, share, cause: None, known: Vec::new() }
    }

    /// Its size and its likely cause, or else what is known, in sentences.
    pub fn remarks(&self) -> Vec<String> {
        let size = self.share.map(|share| match share {
            ..0.001 => "That happens to under one key in 1,000.".to_owned(),
            _ => format!("That happens to {} of the keys.", percent(share)),
        });
        size.into_iter()
            .chain(self.cause.iter().map(|cause| format!("The likely cause: {cause}.")))
            .chain(self.known.iter().cloned())
            .collect()
    }
}
