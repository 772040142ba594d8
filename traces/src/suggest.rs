//! Suggestions for misspelt names.

/// The candidates that `typed` is most likely a misspelling of: at most three, nearest first.
fn near_names<S: AsRef<str>>(typed: &str, candidates: impl IntoIterator<Item = S>) -> Vec<String> {
    // Edit distance is quadratic, and nobody mistypes a name this long.
    const LONGEST: usize = 256;
    if typed.len() > LONGEST {
        return Vec::new();
    }
    let typed = typed.to_lowercase();
    let tolerance = (typed.chars().count() / 3).clamp(1, 4);
    let mut near: Vec<(usize, String)> = candidates
        .into_iter()
        .filter(|candidate| candidate.as_ref().len() <= LONGEST)
        .filter_map(|candidate| {
            let folded = candidate.as_ref().to_lowercase();
            let distance = strsim::osa_distance(&typed, &folded);
            let abbreviates = typed.len() >= 3 && folded.starts_with(&typed);
            (distance <= tolerance || abbreviates)
                .then(|| (distance, candidate.as_ref().to_owned()))
        })
        .collect();
    near.sort();
    near.dedup();
    near.into_iter().take(3).map(|(_, name)| name).collect()
}

/// "did you mean …?", if some of the candidates are near what was typed.
pub fn did_you_mean<S: AsRef<str>>(
    typed: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    let near = near_names(typed, candidates);
    (!near.is_empty()).then(|| format!("did you mean `{}`?", near.join("` or `")))
}

#[cfg(test)]
mod tests {
    use super::near_names;

    #[test]
    fn suggests_only_what_is_near() {
        let names = ["chaining", "chained-cache", "no-cache", "ibdd"];
        assert_eq!(near_names("chainnig", names), ["chaining"]);
        assert_eq!(near_names("CHAIN", names), ["chaining", "chained-cache"]);
        assert!(near_names("zebra", names).is_empty());
    }
}
