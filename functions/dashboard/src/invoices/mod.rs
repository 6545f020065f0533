//! Invoices: the list, one invoice's page, and what can be done there.

mod actions;
mod chasing;
mod credit;
mod customer_credit;
pub mod list;
pub mod money;
mod page;
mod remind;
mod revisions;
mod send;
mod write;

use self::page::show;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/invoices", list::show)
        .act_in_steps("/dashboard/invoices", remind::remind_selected, list::show)
        .edit("/dashboard/invoices/new", write::create, write::show_new)
        .edit("/dashboard/invoices/{id}/edit", write::update, write::show_old)
        .edit("/dashboard/invoices/{id}/send", send::send, send::show)
        .show("/dashboard/invoices/{id}", show)
        .act("/dashboard/invoices/{id}/{action}", actions::perform, show)
        .act("/dashboard/invoices/{id}/{action}/{part}", actions::perform, show)
}
