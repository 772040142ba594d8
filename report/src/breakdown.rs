//! Where one side's extra time went, in words.

use bddlab_results::{Breakdown, Cause, Part};

use crate::number::{count, seconds};

const MOST_PARTS: usize = 3;
const LEAST_SHARE: f64 = 0.1;
const LONGEST_NAME: usize = 120;
/// A gate has shown the slow-down already, so its profiles need to differ by only this much.
const NOISE: f64 = 1.02;

fn share(breakdown: &Breakdown, part: &Part) -> String {
    format!("{:.0}%", 100.0 * breakdown.share(part).min(1.0))
}

/// A name between backticks, which Markdown too leaves as it is.
fn quoted(name: &str) -> String {
    let name = name.replace(|c: char| c == '`' || c.is_control(), " ");
    format!("`{}`", name.chars().take(LONGEST_NAME).collect::<String>())
}

/// As in "84% of it is in `to_current`, 12% in `and`."
pub(crate) fn shares(breakdown: &Breakdown) -> String {
    let is_large = |part: &&Part| breakdown.share(part) >= LEAST_SHARE;
    let Some((first, others)) = breakdown.parts.split_first() else { return String::new() };
    let mut text = format!("{} of it is in {}", share(breakdown, first), quoted(&first.name));
    let others = others.iter().filter(|_| breakdown.share(first) < 1.0);
    for part in others.filter(is_large).take(MOST_PARTS - 1) {
        text += &format!(", {} in {}", share(breakdown, part), quoted(&part.name));
    }
    text += ".";
    for phase in breakdown.phases.iter().filter(is_large) {
        text += &format!(" Within those, {} accounts for {}.", phase.name, share(breakdown, phase));
    }
    text
}

/// `escaped` is applied to users' text.
pub(crate) fn of_cause(cause: &Cause, escaped: impl Fn(&str) -> String) -> Vec<String> {
    let cell = format!("{} on {}", escaped(&cause.trace), escaped(&cause.config));
    let mut sentences = Vec::new();
    if let Some(counted) = cause.instructions.as_ref().filter(|own| own.whole.extra() > 0.0) {
        let extra = count(counted.whole.extra() as u64);
        sentences.push(format!("{cell} takes {extra} instructions more: {}", shares(counted)));
    }
    sentences.push(match &cause.time {
        Some(time) if time.whole.head > NOISE * time.whole.base => {
            let extra = seconds(time.whole.extra());
            format!("In a profile, {cell} takes {extra} longer: {}", shares(time))
        }
        Some(_) => format!("In a profile, {cell} takes no longer."),
        None => format!("{cell} has no profile: {}.", escaped(&cause.note)),
    });
    sentences
}
