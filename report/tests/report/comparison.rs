//! A verdict as a pull request's comment.

use bddlab_report::{comparison_markdown, comparison_text};
use bddlab_results::{Folder, Outcome, Provenance, Run, Thresholds, Writer, compare};

/// `seconds` gives the time of a cell in a round.
fn folder(name: &str, cells: u32, rounds: u32, seconds: impl Fn(u32, u32) -> f64) -> Folder {
    let scratch = tempfile::tempdir().unwrap();
    let mut folder = Writer::open(scratch.path(), &Provenance::default()).unwrap().folder().clone();
    for cell in 0..cells {
        for round in 1..=rounds {
            let mut run = Run::new(format!("{name}{cell}"), "c", Outcome::Ok);
            run.checksum = cell.to_string();
            run.repeat = round;
            run.seconds = Some(seconds(cell, round));
            folder.runs.push(run);
        }
    }
    folder
}

#[test]
fn a_comment_fits_at_any_size_and_has_the_worst_cell_first() {
    for name in ["t".to_owned(), "&".repeat(3000)] {
        let base = folder(&name, 2500, 3, |_, _| 1.0);
        let head = folder(&name, 2000, 3, |cell, _| 1.0 + f64::from(cell) / 1000.0);
        let comment = comparison_markdown(&compare(&base, &head, Thresholds::default()).unwrap());
        assert!(comment.len() < 60_000, "{}", comment.len());
        assert!(comment.contains("Worse: time +199.9%") && comment.contains("Cells not shown: "));
        assert!(comment.find("| +199.9% |").unwrap() < comment.find("| +199.8% |").unwrap());
    }
}

#[test]
fn many_rounds_are_never_called_too_few() {
    let base = folder("t", 1, 13, |_, _| 1.0);
    let head = folder("t", 1, 13, |_, round| if round % 2 == 0 { 5.0 } else { 0.2 });
    let text = comparison_text(&compare(&base, &head, Thresholds::default()).unwrap());
    assert!(text.contains("too noisy in 13 rounds"), "{text}");
}
