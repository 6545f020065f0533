//! Saved items: what a merchant sells again and again.

mod edit;
pub mod list;
mod tax;

use shared::domain::ids::ItemId;

use crate::screens::Screens;

const PATH: &str = "/items";

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/items", list::show)
        .edit("/dashboard/items/new", edit::create, edit::show_new)
        .edit("/dashboard/items/{id}", edit::update, edit::show_old)
        .act("/dashboard/items/{id}/delete", edit::delete, edit::show_old)
}

fn path(id: &ItemId) -> String {
    format!("{PATH}/{id}")
}
