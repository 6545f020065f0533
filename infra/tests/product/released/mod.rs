//! Holds today's code to what release 3f8f3f7 stored, answered and offered. See `docs/releases.md`.

mod command_line;
mod entry_points;
mod expected;
mod folder;
mod openapi;
mod recording;
mod replay;
mod routes;
mod template;

/// The longest list of differences that a failure prints.
const MOST_SHOWN: usize = 40;

#[track_caller]
fn assert_nothing_broke(breaks: &[String]) {
    let shown = &breaks[..breaks.len().min(MOST_SHOWN)];
    assert!(
        breaks.is_empty(),
        "{} differences from the release:\n{}",
        breaks.len(),
        shown.join("\n")
    );
}

/// For the tests of a comparison: it found a break, and says so in these words.
#[track_caller]
fn assert_reports(breaks: &[String], words: &str) {
    assert!(breaks.iter().any(|found| found.contains(words)), "{words:?} is not in {breaks:?}");
}
