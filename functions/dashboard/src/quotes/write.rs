//! The editor of a quote.

use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
}
