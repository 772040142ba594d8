//! How many rounds a gate takes: it looks at the verdict now and then, and stops once that is clear.

use bddlab_results::{Comparison, Verdict};

use crate::error::Result;

/// The rounds after which the verdict is looked at. One more look comes when time is up. Each look
/// gets an equal share of the false alarms, so stopping early keeps their rate.
const LOOKS: [u32; 9] = [5, 8, 12, 20, 30, 50, 80, 130, 200];
const MOST_ROUNDS: u32 = 400;

/// Two sides that can be measured and judged. Tests use one that starts no process.
pub(super) trait Contest {
    fn measure(&mut self, round: u32) -> Result<()>;
    fn judge(&self) -> Result<Comparison>;
    fn is_out_of_time(&self) -> bool;
}

#[derive(Clone, Copy)]
pub(super) enum Rounds {
    Exactly(u32),
    UntilClear,
}

impl Rounds {
    /// How often it could stop on a verdict, for the provenance.
    pub fn looks(self) -> u32 {
        match self {
            Self::Exactly(_) => 0,
            Self::UntilClear => LOOKS.len() as u32 + 1,
        }
    }

    /// Returns the verdict, and the rounds that it took.
    pub fn run(self, contest: &mut impl Contest) -> Result<(Comparison, u32)> {
        let mut round = 0;
        loop {
            round += 1;
            contest.measure(round)?;
            let is_over = match self {
                Self::Exactly(rounds) => round == rounds,
                Self::UntilClear => contest.is_out_of_time() || round == MOST_ROUNDS,
            };
            let is_look = self.looks() > 0 && (round == 1 || LOOKS.contains(&round));
            if is_over || is_look {
                let comparison = contest.judge()?;
                if is_over || is_settled(&comparison, round) {
                    return Ok((comparison, round));
                }
            }
        }
    }
}

/// The first round settles only what it shows for certain, so looking at it costs no false alarm.
fn is_settled(comparison: &Comparison, rounds: u32) -> bool {
    let mut sound = comparison.cells.iter().filter(|cell| cell.correctness.is_none());
    let mut findings = sound.clone().flat_map(|cell| &cell.findings);
    // After one round only a counter that moved has an interval, and it may move in every run.
    if rounds == 1 && findings.any(|finding| finding.interval.is_some()) {
        return false;
    }
    // The whole has an interval after one round, from its several cells, and must wait for a look.
    let has_regressed_cell =
        comparison.cells.iter().any(|cell| cell.verdict == Verdict::Regression);
    has_regressed_cell
        || rounds > 1 && comparison.verdict == Verdict::Regression
        || sound.all(|cell| cell.verdict != Verdict::Inconclusive)
}
