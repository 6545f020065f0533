//! Finds and orders text as people expect: in any case, with or without accents, and with numbers by
//! their value.

use std::cmp::Ordering;
use std::iter::Peekable;

use unicode_normalization::UnicodeNormalization;

/// The marks of the Latin, Greek and Cyrillic scripts. Those of others make another letter.
fn is_accent(letter: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&letter)
}

/// In lower case, and without accents.
pub fn folded(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for letter in text.to_lowercase().nfd().filter(|letter| !is_accent(*letter)).nfc() {
        // Unicode does not take these apart.
        match letter {
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            '’' => plain.push('\''),
            other => plain.push(other),
        }
    }
    plain
}

/// `part` is [`folded`]. Most text is ASCII, which needs no copy.
pub fn contains(text: &str, part: &str) -> bool {
    match part.as_bytes() {
        [] => true,
        bytes @ [first, ..] if text.is_ascii() => text
            .as_bytes()
            .windows(bytes.len())
            .any(|run| run[0].to_ascii_lowercase() == *first && run.eq_ignore_ascii_case(bytes)),
        _ => folded(text).contains(part),
    }
}

/// R-2 comes before R-10, and Álvarez before Baker.
pub(crate) fn natural_order(one: &str, other: &str) -> Ordering {
    if one.is_ascii() && other.is_ascii() {
        return compare(one.bytes().peekable(), other.bytes().peekable());
    }
    compare(folded(one).bytes().peekable(), folded(other).bytes().peekable())
}

fn compare<I: Iterator<Item = u8>>(mut one: Peekable<I>, mut other: Peekable<I>) -> Ordering {
    loop {
        let ordering = match (one.peek(), other.peek()) {
            (None, None) => return Ordering::Equal,
            (Some(a), Some(b)) if a.is_ascii_digit() && b.is_ascii_digit() => {
                compare_numbers(&mut one, &mut other)
            }
            _ => {
                let lower = |byte: u8| byte.to_ascii_lowercase();
                one.next().map(lower).cmp(&other.next().map(lower))
            }
        };
        if ordering.is_ne() {
            return ordering;
        }
    }
}

/// Takes a run of digits from each. Without its leading zeros, the longer is the greater.
fn compare_numbers<I: Iterator<Item = u8>>(
    one: &mut Peekable<I>,
    other: &mut Peekable<I>,
) -> Ordering {
    while one.next_if_eq(&b'0').is_some() {}
    while other.next_if_eq(&b'0').is_some() {}
    let mut by_digits = Ordering::Equal;
    loop {
        match (one.next_if(u8::is_ascii_digit), other.next_if(u8::is_ascii_digit)) {
            (Some(a), Some(b)) => by_digits = by_digits.then(a.cmp(&b)),
            (a, b) => return a.is_some().cmp(&b.is_some()).then(by_digits),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_ignores_case_and_accents_on_both_sides() {
        for (text, typed) in [
            ("Álvarez", "alvarez"),
            ("Alvarez", "ÁLVAREZ"),
            ("A\u{301}lvarez", "Álv"),
            ("Søren Weiß", "soren weiss"),
            ("O’Brien", "o'brien"),
        ] {
            assert!(contains(text, &folded(typed)), "{typed} in {text}");
        }
        assert!(!contains("ガス", &folded("カス")));
    }

    #[test]
    fn numbers_sort_by_their_value_and_accents_with_their_letters() {
        let sorted = ["9", "10", "Álvarez", "baker", "R-1", "R-2", "R-02a", "r-10", "R-11", "R-a"];
        for (place, one) in sorted.iter().enumerate() {
            for (other_place, other) in sorted.iter().enumerate() {
                assert_eq!(natural_order(one, other), place.cmp(&other_place), "{one}, {other}");
            }
        }
    }
}
