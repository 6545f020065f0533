//! Finds invoice numbers and references in what a payer wrote.
//!
//! A text is cut into runs of letters and runs of digits, and a number is looked for as a row of whole
//! runs. So `INV-1` is found in `inv 1` and `INV1`, and never in `INV-12`.

use std::ops::Range;

/// A reference that is written in groups has at most so many.
const MOST_GROUPS: usize = 9;
/// The rest of a text is not looked at. No bank carries so many words.
const MOST_RUNS: usize = 200;

#[derive(Debug)]
struct Run {
    /// In capitals.
    text: String,
    is_number: bool,
    /// Nothing parts it from the run before.
    is_glued: bool,
    /// It and the run before are parts of one word, as in `2031-7`, `A7` or `12.03`.
    is_joined: bool,
}

pub struct Text(Vec<Run>);

/// Somewhere in a text that could be an invoice's number.
pub struct Candidate {
    pub key: String,
    pub runs: Range<usize>,
    /// It is no part of a longer word.
    pub is_whole: bool,
}

impl Text {
    pub fn of(text: &str) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        let mut gap = String::new();
        for character in text.chars() {
            if !character.is_alphanumeric() {
                gap.push(character);
                continue;
            }
            let is_number = character.is_numeric();
            let before = runs.last().map(|run| run.is_number);
            if !gap.is_empty() || before != Some(is_number) {
                if runs.len() == MOST_RUNS {
                    break;
                }
                let is_joined = match gap.as_str() {
                    "" | "-" | "_" | "\u{2010}" | "\u{2011}" | "\u{2013}" => before.is_some(),
                    "/" | "." | "," | ":" => is_number && before == Some(true),
                    _ => false,
                };
                let is_glued = gap.is_empty() && before.is_some();
                runs.push(Run { text: String::new(), is_number, is_glued, is_joined });
                gap.clear();
            }
            if let Some(run) = runs.last_mut() {
                run.text.extend(character.to_uppercase());
            }
        }
        Self(runs)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// What finds this very text as a [`Candidate`].
    pub fn key(&self) -> String {
        key_of(&self.0)
    }

    /// The same for a payer who leaves out leading zeros.
    pub fn loose_key(&self) -> String {
        loosened(&self.key())
    }

    /// Whether those runs are no part of a longer word.
    pub fn is_word(&self, runs: &Range<usize>) -> bool {
        let is_joined = |place: usize| self.0.get(place).is_some_and(|run| run.is_joined);
        !is_joined(runs.start) && !is_joined(runs.end)
    }

    /// The key that it has if a break in the bank's lines has parted the next run from its last.
    pub fn key_if_broken(&self, candidate: &Candidate) -> Option<String> {
        let last = self.0.get(candidate.runs.end.checked_sub(1)?)?;
        let next =
            self.0.get(candidate.runs.end).filter(|next| next.is_number && last.is_number)?;
        Some(format!("{}{}", candidate.key, next.text))
    }

    /// Each row of at most that many runs.
    pub fn candidates(&self, most_runs: usize) -> impl Iterator<Item = Candidate> {
        let runs = &self.0;
        (0..runs.len()).flat_map(move |start| {
            (start + 1..=runs.len().min(start + most_runs)).map(move |end| Candidate {
                key: key_of(&runs[start..end]),
                runs: start..end,
                is_whole: self.is_word(&(start..end)),
            })
        })
    }

    /// Each row of runs without what parts them, as a reference is compared. The last value says
    /// whether it was written as one word.
    pub fn compact_rows(&self) -> impl Iterator<Item = (String, Range<usize>, bool)> {
        let runs = &self.0;
        (0..runs.len()).flat_map(move |start| {
            let mut row = String::new();
            let mut is_one_word = true;
            (start..runs.len().min(start + 2 * MOST_GROUPS)).map_while(move |last| {
                is_one_word &= last == start || runs[last].is_glued;
                row.push_str(&runs[last].text);
                (row.len() <= LONGEST_REFERENCE)
                    .then(|| (row.clone(), start..last + 1, is_one_word))
            })
        })
    }
}

/// A Swiss one has 27 digits, and a merchant's own may have the 35 characters that SEPA carries.
const LONGEST_REFERENCE: usize = 35;

fn key_of(runs: &[Run]) -> String {
    runs.iter().map(|run| run.text.as_str()).collect::<Vec<_>>().join(" ")
}

pub fn loosened(key: &str) -> String {
    let runs = key.split(' ').map(|run| run.trim_start_matches('0'));
    runs.collect::<Vec<_>>().join(" ")
}

/// Whether the text has a number of the same kind as that one, such as `INV-12` beside `INV-1`.
pub fn names_a_sibling(text: &str, number: Option<&str>) -> bool {
    let Text(own) = Text::of(number.unwrap_or_default());
    let is_alike = |(written, own): (&Run, &Run)| {
        (written.is_number && own.is_number) || written.text == own.text
    };
    let Text(written) = Text::of(text);
    own.len() > 1 && written.windows(own.len()).any(|row| row.iter().zip(&own).all(is_alike))
}
