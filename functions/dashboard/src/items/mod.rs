//! Saved items.

use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
}
