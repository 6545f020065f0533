//! An invoice's payments and credit notes, with the forms that add to them.

use maud::{Markup, html};
use render::status;
use shared::domain::credit_note::CreditNote;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::transaction::Transaction;
use shared::domain::user::Role;
use ui::summary::badge;
use web::{Json, object};

use super::page::path;
use crate::frame::{day, words};
use crate::request::DashboardRequest;

/// The core's names for how money was taken elsewhere.
pub const MEANS: [&str; 5] = ["wire_transfer", "check", "cash", "credit_card", "other"];

pub fn payments(
    request: &DashboardRequest,
    invoice: &Invoice,
    transactions: &[Transaction],
) -> Markup {
    html! {
        @if !transactions.is_empty() {
            section.card {
                h2 { "Payments" }
                @for it in transactions {
                    div.entry {
                        div {
                            (it.means(Language::English))
                            @if let Some(word) = status::of_transaction(it, Language::English) { " " (badge(word)) }
                            div.small.muted {
                                (day(request.who.location.zone.day(it.received_at())))
                                @for text in it.notes.description.iter().chain(&it.failure) { " · " bdi { (text) } }
                                @if it.is_received() { " · " a href=(request.urls.receipt(&invoice.id, &it.id)) { "Receipt" } }
                            }
                        }
                        span.figure { (it.currency.of(if it.refund_of.is_some() { -it.amount } else { it.amount })) }
                    }
                    @if it.is_received() && it.refundable().is_positive() {
                        (refund_form(request, invoice, it))
                        @if it.gateway.is_none() && it.refundable() == it.amount {
                            (request.careful_button(Role::Staff, path(invoice, &format!("void-payment/{}", it.id)), "Void this payment", "For one that was recorded by mistake. The invoice is owed again."))
                        }
                    }
                }
            }
        }
    }
}

fn refund_form(request: &DashboardRequest, invoice: &Invoice, payment: &Transaction) -> Markup {
    let overpaid = Some(invoice.account.overpaid()).filter(|it| it.is_positive());
    let amount = payment
        .currency
        .of(overpaid.map_or(payment.refundable(), |it| it.min(payment.refundable())));
    let form = request.form(
        path(invoice, &format!("refund/{}", payment.id)),
        object! {"amount": Json::text(amount.decimal())},
    );
    let hint = match payment.gateway {
        Some(_) => "It goes back the way that it came.",
        None => "This only records it. Send the money back yourself.",
    };
    form.folded(
        "Refund",
        html! {
            (form.text("amount", "Amount to refund").required(true).hint(hint))
            (form.check("credit_note", "Add a credit note, so that it is not owed again"))
            button.primary { "Make the refund" }
        },
    )
}

pub fn record_form(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let saved = object! {"amount": Json::text(invoice.currency.of(invoice.account.remaining() + invoice.account.written_off).decimal()), "date": Json::text(request.today())};
    let form = request.form(path(invoice, "record"), saved);
    form.folded("Record a payment", html! {
        (form.text("amount", &format!("Amount received, in {}", invoice.currency)).required(true))
        (form.input("date", "date", "Received on").required(true))
        (form.select("means", "Paid by", MEANS.map(|name| (name, words(name)))))
        (form.text("description", "Reference"))
        button.primary { "Record" }
    })
}

pub fn credit_form(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let form = request
        .form(path(invoice, "credit"), object! {"send_email": invoice.details.email.is_some()});
    form.folded("Add a credit note", html! {
        (form.text("amount", "Amount to credit").required(true).hint(format!("With tax, and at most {}.", invoice.currency.of(invoice.creditable()))))
        (form.text("reason", "Reason"))
        (form.check("send_email", "Mail it to the customer"))
        button.primary { "Issue the credit note" }
    })
}

pub fn credit_notes(request: &DashboardRequest, invoice: &Invoice, notes: &[CreditNote]) -> Markup {
    html! {
        @if !notes.is_empty() {
            section.card {
                h2 { "Credit notes" }
                @for note in notes {
                    div.entry {
                        div {
                            a href=(request.urls.credit_note_document(&invoice.id, &note.id, "pdf")) { bdi { (note.number) } }
                            div.small.muted { (day(note.issued)) @if let Some(reason) = &note.reason { " · " bdi { (reason) } } }
                        }
                        span.figure { (note.currency.of(note.total)) }
                    }
                }
            }
        }
    }
}
