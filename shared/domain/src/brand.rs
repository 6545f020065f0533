//! A merchant's look, on the pay page and in mail.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::FileId;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Brand {
    pub colour: Option<Colour>,
    pub logo: Option<Logo>,
}

impl Brand {
    pub fn colour(&self) -> Colour {
        self.colour.unwrap_or(Colour::DEFAULT_NAVY)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Logo {
    pub id: FileId,
    pub media_type: String,
}

/// Red, green and blue. It displays as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Colour([u8; 3]);

impl Colour {
    const BLACK: Self = Self([0; 3]);
    const WHITE: Self = Self([255; 3]);
    const DEFAULT_NAVY: Self = Self([0x1f, 0x3a, 0x5f]);

    /// Three or six hex digits, with or without `#`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let digits = text.strip_prefix('#').unwrap_or(text).chars();
        let digits: Option<Vec<u8>> = digits.map(|c| c.to_digit(16)?.try_into().ok()).collect();
        match *digits?.as_slice() {
            [r, g, b] => Some(Self([r * 17, g * 17, b * 17])),
            [r1, r2, g1, g2, b1, b2] => Some(Self([r1 * 16 + r2, g1 * 16 + g2, b1 * 16 + b2])),
            _ => None,
        }
    }

    /// Black or white, whichever reads better on this colour. By WCAG's measure of luminance, the
    /// better of the two always has a contrast of at least 4.5.
    #[expect(clippy::float_arithmetic, reason = "luminance is not an amount of money")]
    pub fn ink(self) -> Self {
        let [r, g, b] = self.0.map(|channel| match f32::from(channel) / 255.0 {
            dark @ ..=0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        });
        let luminance = 0.2126 * r + 0.7152 * g + 0.0722 * b;
        if luminance > 0.179 { Self::BLACK } else { Self::WHITE }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_readable_on_any_colour() {
        let ink = |text| Colour::parse(text).unwrap().ink().to_string();
        assert_eq!(
            ["#FC0", "1f3a5f", "#777777", "#747474"].map(ink),
            ["#000000", "#ffffff", "#000000", "#ffffff"]
        );
        assert_eq!(Colour::parse("red;}"), None);
    }
}
