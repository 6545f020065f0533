//! What a payer quotes with a transfer. Its check digits let a bank catch a slip in typing.

use serde::{Deserialize, Serialize};

/// Digits after `RF` and its check digits. They make three groups of four.
pub const ISO_DIGITS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ReferenceKind {
    /// The creditor reference of ISO 11649.
    Iso11649,
    /// Norway's customer identification number, with Luhn's check digit.
    KidMod10,
    KidMod11,
}

impl ReferenceKind {
    pub const ALL: [Self; 3] = [Self::Iso11649, Self::KidMod10, Self::KidMod11];

    pub fn name(self) -> &'static str {
        match self {
            Self::Iso11649 => "iso11649",
            Self::KidMod10 => "kid_mod10",
            Self::KidMod11 => "kid_mod11",
        }
    }

    pub fn is_kid(self) -> bool {
        self != Self::Iso11649
    }

    /// A reference with that many digits beside its check digits, which are taken from `seed`.
    /// The first is never 0, which spreadsheets and some banks drop.
    pub fn make(self, seed: u128, digits: usize) -> String {
        let least = 10_u128.pow(digits as u32 - 1);
        let body = (least + seed % (9 * least)).to_string();
        match self {
            Self::Iso11649 => format!("RF{:02}{body}", 98 - mod_97(&format!("{body}RF00"))),
            Self::KidMod10 => format!("{body}{}", luhn_digit(&body)),
            Self::KidMod11 => match mod_11_digit(&body) {
                // It is allowed, but many forms take only digits.
                '-' => self.make(seed.wrapping_add(1), digits),
                check => format!("{body}{check}"),
            },
        }
    }
}

/// Only its letters, in capitals, and its digits. A KID keeps its final `-`, which is a check digit.
pub fn compact(text: &str) -> String {
    let capitals = text.chars().flat_map(char::to_uppercase);
    let mut compact: String = capitals.filter(|letter| letter.is_alphanumeric()).collect();
    let before_dash = text.trim_end().strip_suffix('-');
    let ends_as_kid = before_dash.is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit()));
    if ends_as_kid && is_digits(&compact) && mod_11_digit(&compact) == '-' {
        compact.push('-');
    }
    compact
}

/// Whether its check digits are right, by any of the known rules. One run of digits in five passes
/// as a KID by chance, so this alone does not show that it is a reference.
pub fn is_checked(compact: &str) -> bool {
    is_iso_11649(compact) || is_kid(compact) || is_swiss(compact) || is_belgian(compact)
}

pub fn is_iso_11649(compact: &str) -> bool {
    let Some((head, body)) = compact.split_at_checked(4) else { return false };
    head.strip_prefix("RF").is_some_and(is_digits)
        && (1..=21).contains(&body.len())
        && body.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
        && mod_97(&format!("{body}{head}")) == 1
}

pub fn is_kid(compact: &str) -> bool {
    let Some((body, check)) = body_and_check(compact) else { return false };
    compact.len() <= 25 && (check == luhn_digit(body) || check == mod_11_digit(body))
}

/// The reference of a Swiss QR-bill.
fn is_swiss(compact: &str) -> bool {
    const CARRIES: [u32; 10] = [0, 9, 4, 6, 8, 2, 7, 1, 3, 5];
    let Some((body, check)) = body_and_check(compact) else { return false };
    let carry = digits(body).fold(0, |carry, digit| CARRIES[((carry + digit) % 10) as usize]);
    body.len() == 26 && check == as_digit((10 - carry) % 10)
}

/// A Belgian structured communication, written as `+++010/8068/17183+++`.
fn is_belgian(compact: &str) -> bool {
    if compact.len() != 12 || !is_digits(compact) {
        return false;
    }
    let (body, check) = compact.split_at(10);
    let remainder = mod_97(body);
    check.parse() == Ok(if remainder == 0 { 97 } else { remainder })
}

/// As it is printed: one of ISO 11649 in groups of four, and any other as it was given.
pub fn printed(reference: &str) -> String {
    let compact = compact(reference);
    if is_iso_11649(&compact) { in_fours(&compact) } else { reference.to_owned() }
}

pub(super) fn in_fours(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    letters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join(" ")
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `None` unless all before the last character is digits.
pub(super) fn body_and_check(text: &str) -> Option<(&str, char)> {
    let (last, check) = text.char_indices().next_back()?;
    let body = &text[..last];
    is_digits(body).then_some((body, check))
}

pub(super) fn digits(text: &str) -> impl DoubleEndedIterator<Item = u32> {
    text.chars().filter_map(|digit| digit.to_digit(10))
}

fn as_digit(value: u32) -> char {
    char::from(b'0' + value as u8)
}

/// Letters count as 10 to 35.
fn mod_97(text: &str) -> u32 {
    let values = text.chars().filter_map(|letter| letter.to_digit(36));
    values.fold(0, |rest, value| (rest * if value < 10 { 10 } else { 100 } + value) % 97)
}

fn luhn_digit(body: &str) -> char {
    let products = digits(body).rev().zip([2, 1].into_iter().cycle()).map(|(d, weight)| d * weight);
    let sum = products.fold(0, |sum, product| (sum + product / 10 + product % 10) % 10);
    as_digit((10 - sum) % 10)
}

/// Of a KID, and of a Norwegian account number.
pub(super) fn mod_11_digit(body: &str) -> char {
    let products = digits(body).rev().zip((2..=7).cycle()).map(|(digit, weight)| digit * weight);
    match products.fold(0, |sum, product| (sum + product) % 11) {
        0 => '0',
        1 => '-',
        remainder => as_digit(11 - remainder),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn published_references_pass_and_slips_do_not() {
        let good = [
            "RF18 5390 0754 7034",
            "rf76inv202600001",
            "RF741",
            "21 00000 00003 13947 14300 09017",
            "123456782",
            "123456785",
            "1009-",
            "+++010/8068/17183+++",
        ];
        for text in good {
            assert!(is_checked(&compact(text)), "{text}");
        }
        let bad = ["RF19539007547034", "RF18", "210000000003139471430009018", "123456781", "0", ""];
        for text in bad.into_iter().chain(["010806817186", "INV-12", "RÜ18", "1ü"]) {
            assert!(!is_checked(&compact(text)), "{text}");
        }
        assert_eq!(compact(" inv-1/2-"), "INV12");
        assert_eq!(compact("123456782-"), "123456782");
        assert_eq!(printed("rf18539007547034"), "RF18 5390 0754 7034");
        assert_eq!(ReferenceKind::Iso11649.make(439_007_547_034, 12), "RF18539007547034");
        assert_eq!(ReferenceKind::KidMod10.make(2_345_678, 8), "123456782");
        assert_eq!(ReferenceKind::KidMod11.make(2_345_678, 8), "123456785");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_kid_is_all_digits_and_has_its_length(seed: u128, digits in 6..=24_usize) {
            for kind in [ReferenceKind::KidMod10, ReferenceKind::KidMod11] {
                let kid = kind.make(seed, digits);
                prop_assert!(is_digits(&kid) && is_kid(&kid));
                prop_assert_eq!(kid.len(), digits + 1);
            }
        }
    }
}
