use super::Candidates;

/// A scheme's place in its own order of candidates: see [`Placement::candidate`](crate::Placement::candidate).
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    step: u64,
    /// A value that the scheme may use as it likes. It starts at 0.
    pub state: u64,
    /// Candidates that a scheme has worked out ahead, the next one last.
    pub(crate) queue: Vec<u32>,
    /// Set if the caller has promised not to allocate, so that the scheme may not fill `queue`.
    pub(crate) non_allocating: bool,
}

impl Cursor {
    #[inline(always)]
    pub(crate) fn non_allocating() -> Self {
        Self { non_allocating: true, ..Self::default() }
    }

    /// How many candidates came before this one.
    #[inline]
    pub fn step(&self) -> u64 {
        self.step
    }

    /// Counts a candidate that a wrapper drew and passed over.
    #[inline]
    pub(crate) fn skip(&mut self) {
        self.step += 1;
    }

    /// Draws the next candidate for a hash.
    #[inline(always)]
    pub(crate) fn draw<P: Candidates + ?Sized>(&mut self, of: &P, hash: u64) -> Option<usize> {
        let candidate = of.candidate(hash, self)?;
        self.step += 1;
        Some(candidate)
    }
}
