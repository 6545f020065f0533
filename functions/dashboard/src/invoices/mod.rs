//! Invoices: the list, one invoice's page, and what can be done there.

pub(crate) mod actions;
mod attachments;
mod autopay;
mod bulk;
mod chasing;
mod credit;
mod customer_credit;
pub mod due;
pub mod filter;
pub mod list;
mod money;
mod page;
mod revisions;
pub mod rows;
pub mod schedule;
mod send;
mod timeline;
mod tools;
mod write;

use self::page::show;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/invoices", list::show)
        .act_in_steps("/dashboard/invoices", bulk::perform, list::show)
        .show("/dashboard/invoices/bulk", bulk::review)
        .edit("/dashboard/invoices/new", write::create, write::show_new)
        .edit("/dashboard/invoices/{id}/edit", write::update, write::show_old)
        .edit("/dashboard/invoices/{id}/send", send::send, send::show)
        .show("/dashboard/invoices/{id}", show)
        .act("/dashboard/invoices/{id}/{action}", actions::perform, show)
        .act("/dashboard/invoices/{id}/{action}/{part}", actions::perform, show)
}
