//! The form of automatic numbers.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::limits;
use crate::refusal::Refusal;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Numbering {
    /// With none, an invoice has only the number that it is given.
    pub invoices: Option<NumberFormat>,
    pub credit_notes: Option<NumberFormat>,
    pub quotes: Option<NumberFormat>,
    /// Nothing that an issued invoice prints may change.
    pub lock_issued: bool,
    /// Where the count is to start, if that was set while numbering was off.
    pub start: Option<u64>,
}

impl Numbering {
    pub fn check(&self) -> Result<(), Refusal> {
        let clashes = self.invoices.as_ref() == Some(&self.for_credit_notes());
        if clashes {
            return Err(Refusal::SameNumberFormat);
        }
        // A location may have had our default for its invoices before there were quotes.
        let is_shared = self.quotes.is_some()
            && (self.quotes == self.invoices || self.for_quotes() == self.for_credit_notes());
        if is_shared { Err(Refusal::SameQuoteFormat) } else { Ok(()) }
    }

    pub fn for_quotes(&self) -> NumberFormat {
        self.quotes.clone().unwrap_or(NumberFormat("Q-{seq:05}".into()))
    }

    pub fn for_credit_notes(&self) -> NumberFormat {
        self.credit_notes.clone().unwrap_or(NumberFormat("CN-{seq:05}".into()))
    }
}

/// Text with one `{seq}` or `{seq:05}`, and perhaps `{year}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct NumberFormat(String);

impl NumberFormat {
    pub const RULE: &str = "at most 40 characters with one {seq} or {seq:05}, and perhaps {year}, \
        like INV-{year}-{seq:05}";

    pub fn parse(text: &str) -> Option<Self> {
        let format = Self(text.to_owned());
        let series = format.in_year(2000);
        let fits = text.chars().count() <= limits::NUMBER_FORMAT_CHARS;
        let has_sequence = series.parts().is_some();
        let has_stray_sign =
            series.number(1).contains(|c: char| "{}".contains(c) || c.is_control());
        (fits && has_sequence && !has_stray_sign).then_some(format)
    }

    /// The numbers of one series: with `{year}`, each year has its own.
    pub fn in_year(&self, year: i16) -> Self {
        Self(self.0.replace("{year}", &year.to_string()))
    }

    pub fn number(&self, position: u64) -> String {
        let (before, width, after) = self.parts().unwrap_or((&self.0, 0, ""));
        format!("{before}{position:0width$}{after}")
    }

    /// Each series in which this format gives that number, with its place there.
    pub fn places_of(&self, number: &str) -> Vec<(Self, u64)> {
        let years =
            (0..number.len()).filter_map(|start| number.get(start..start + 4)?.parse().ok());
        let mut all: Vec<Self> = years.map(|year| self.in_year(year)).collect();
        all.push(self.clone());
        all.dedup();
        all.into_iter()
            .filter_map(|series| Some((series.clone(), series.place_of(number)?)))
            .collect()
    }

    fn place_of(&self, number: &str) -> Option<u64> {
        let (before, _, after) = self.parts()?;
        let place = number.strip_prefix(before)?.strip_suffix(after)?.parse().ok()?;
        (place > 0 && self.number(place) == number).then_some(place)
    }

    fn parts(&self) -> Option<(&str, usize, &str)> {
        let (before, rest) = self.0.split_once("{seq")?;
        let (width, after) = rest.split_once('}')?;
        let width = if width.is_empty() { 0 } else { width.strip_prefix(':')?.parse().ok()? };
        (width <= 12).then_some((before, width, after))
    }
}

impl fmt::Display for NumberFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::NumberFormat;

    #[test]
    fn a_format_has_one_sequence_and_no_other_braces() {
        let number = |text| NumberFormat::parse(text).map(|format| format.in_year(2031).number(42));
        assert_eq!(number("INV-{year}-{seq:05}").unwrap(), "INV-2031-00042");
        assert_eq!(number("{seq}/{year}").unwrap(), "42/2031");
        for wrong in ["INV", "{seq}{seq}", "{month}-{seq}", "{seq:x}", "{seq:99}", "{seq"] {
            assert_eq!(number(wrong), None, "{wrong}");
        }
    }
}
