//! What the pages of an invoice and of a quote share.

use jiff::{SignedDuration, Timestamp};
use maud::{Markup, html};
use render::figures::Figures;
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::invoice::{Delivery, Texts};
use shared::domain::money::Amount;
use shared::reach::Reach;
use ui::components::{Button, Column, Icon, Tone, status_badge, table_with_totals};

use crate::customers;
use crate::form::address_list;
use crate::invoices::rows::reach_mark;
use crate::request::DashboardRequest;

/// An email is logged only once the worker has tried it.
const TIME_TO_SEND: SignedDuration = SignedDuration::from_mins(15);

pub fn charges(texts: &Texts, figures: &Figures) -> Markup {
    let columns = [
        Column::text("Description"),
        Column::figure("Qty").wide_only(),
        Column::figure("Price").wide_only(),
        Column::figure("Amount"),
    ];
    let rows = html! {
        @for line in &figures.lines {
            tr {
                td {
                    bdi.written { (line.description) }
                    div.narrow.small.muted { (line.quantity) " × " (line.price) }
                    @if let Some(terms) = &line.terms { div.small.muted { (terms) } }
                }
                td.figure.wide { (line.quantity) }
                td.figure.wide { (line.price) }
                td.figure { (line.amount) }
            }
        }
    };
    let sums = html! {
        @for sum in &figures.sums {
            tr.sum[sum.is_sum] {
                th.narrow scope="row" { bdi { (sum.label) } }
                th.wide scope="row" colspan="3" { bdi { (sum.label) } }
                td.figure { (sum.amount) }
            }
        }
    };
    let aside = |text: &String| html! { p.written.aside.small.muted dir="auto" { (text) } };
    html! {
        @if let Some(text) = &texts.header { (aside(text)) }
        div.spaced.charges { (table_with_totals("Its lines", &columns, rows, Some(sums))) }
        @for text in figures.notes.iter().chain(&texts.footer) { (aside(text)) }
    }
}

pub fn fact(name: &str, value: Option<&str>) -> Markup {
    html! { @if let Some(value) = value { dt { (name) } dd.written dir="auto" { (value) } } }
}

/// `name` is the one that is printed.
pub fn recipient_facts(
    request: &DashboardRequest,
    name: Option<&str>,
    contact: Option<&Contact>,
    delivery: &Delivery,
) -> Markup {
    let copies = address_list(delivery.copies_or_default(&request.who.location));
    html! {
        @if let Some(contact) = contact.filter(|contact| !contact.deleted) {
            dt { "Customer" }
            dd { a href=(request.url(customers::path(&contact.id))) { bdi { (name.map_or_else(|| customers::name(contact), String::from)) } } }
        } @else { (fact("Customer", name)) }
        (fact("Email", delivery.email.as_ref().map(Email::as_str)))
        @if !copies.is_empty() { (fact("Copies", Some(&copies))) }
    }
}

pub fn delivery_fact(
    request: &DashboardRequest,
    reach: Reach,
    sent_at: Option<Timestamp>,
) -> Markup {
    let is_just_sent = sent_at.is_some_and(|at| request.app.now() < at + TIME_TO_SEND);
    html! {
        dt { "Delivery" }
        dd { @if reach == Reach::NotSent && is_just_sent { "On its way" } @else { (reach_mark(request, reach)) } }
    }
}

pub fn text_facts(texts: &Texts) -> Markup {
    html! {
        (fact("PO number", texts.purchase_order.as_deref()))
        (fact("Note", texts.note.as_deref()))
        (fact("Private note", texts.private_note.as_deref()))
    }
}

/// The page that the customer sees.
pub fn public_link(label: &str, url: &str) -> Markup {
    html! {
        div.buttons {
            (Button::link(label, url).icon(Icon::Eye))
            button.quiet type="button" data-copy=(url) hidden { (Icon::Copy) "Copy link" }
        }
    }
}

/// A sentence, unless there is no address.
pub fn whom_it_goes_to(request: &DashboardRequest, delivery: &Delivery) -> Option<String> {
    let first = delivery.email.clone()?;
    let all = [&[first], delivery.copies_or_default(&request.who.location)].concat();
    Some(format!("It goes to {}.", address_list(&all)))
}

pub struct RevisionEntry {
    pub number: u32,
    pub made_at: Timestamp,
    pub total: Amount,
    pub is_current: bool,
}

impl RevisionEntry {
    /// `pdf_path` is the current one's, from after `/dashboard`.
    pub fn markup(&self, request: &DashboardRequest, pdf_path: &str) -> Markup {
        html! {
            div.entry {
                div {
                    "Revision " (self.number)
                    @if self.is_current { " " (status_badge(Tone::Neutral, "Current")) }
                    div.small.muted {
                        (request.when(self.made_at)) " · "
                        a href={ (request.url(pdf_path)) "?revision=" (self.number) }
                            aria-label={ "PDF of revision " (self.number) } { "PDF" }
                    }
                }
                span.figure { (request.money(self.total)) }
            }
        }
    }
}
