//! An invoice's payments and credit notes, with the forms that add to them.

use maud::{Markup, html};
use render::status;
use shared::domain::credit_note::CreditNote;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::reversal::Kind;
use shared::domain::transaction::{Means, Transaction};
use shared::domain::user::Role;
use ui::summary::badge;
use web::{Json, object};

use super::page::path;
use crate::frame::{day, words};
use crate::request::DashboardRequest;

/// What the form for a payment offers, the most common first.
pub const OFFERED_MEANS: [Means; 5] =
    [Means::WireTransfer, Means::Check, Means::Cash, Means::CreditCard, Means::Other];

pub fn means_name(means: Means) -> &'static str {
    match means {
        Means::CreditCard => "credit_card",
        Means::Cash => "cash",
        Means::WireTransfer => "wire_transfer",
        Means::DirectDebit => "direct_debit",
        Means::Check => "check",
        Means::PromissoryNote => "promissory_note",
        Means::Iou => "iou",
        Means::Paypal => "paypal",
        Means::Other => "other",
    }
}

pub fn payments(
    request: &DashboardRequest,
    invoice: &Invoice,
    transactions: &[Transaction],
) -> Markup {
    html! {
        @if !transactions.is_empty() {
            section.card {
                h2 { "Payments" }
                @for transaction in transactions {
                    (transaction_entry(request, invoice, transaction))
                    @if can_refund(transaction) { (refund_form(request, invoice, transaction)) }
                    @if can_void(transaction) { (void_button(request, invoice, transaction)) }
                }
            }
        }
    }
}

fn can_refund(payment: &Transaction) -> bool {
    let left = payment.refundable();
    left.is_positive() && payment.check_reversal(Kind::Refund, left).is_ok()
}

/// At a gateway a void is a refund of the whole, which the refund's form offers already.
fn can_void(payment: &Transaction) -> bool {
    payment.gateway.is_none() && payment.check_reversal(Kind::Void, payment.amount).is_ok()
}

fn transaction_entry(
    request: &DashboardRequest,
    invoice: &Invoice,
    transaction: &Transaction,
) -> Markup {
    let is_refund = transaction.refund_of.is_some();
    let amount = if is_refund { -transaction.amount } else { transaction.amount };
    let remarks = transaction.notes.description.iter().chain(&transaction.failure);
    html! {
        div.entry {
            div {
                (transaction.means(Language::English))
                @if let Some(state) = status::of_transaction(transaction, Language::English) { " " (badge(state)) }
                div.small.muted {
                    (day(request.who.location.zone.day(transaction.received_at())))
                    @for remark in remarks { " · " bdi { (remark) } }
                    @if transaction.is_received() {
                        " · " a href=(request.urls.receipt(&invoice.id, &transaction.id)) { "Receipt" }
                    }
                }
            }
            span.figure { (transaction.currency.of(amount)) }
        }
    }
}

fn void_button(request: &DashboardRequest, invoice: &Invoice, payment: &Transaction) -> Markup {
    let action = path(invoice, &format!("void-payment/{}", payment.id));
    let warning = "For one that was recorded by mistake. The invoice is owed again.";
    request.careful_button(Role::Staff, action, "Void this payment", warning)
}

fn refund_form(request: &DashboardRequest, invoice: &Invoice, payment: &Transaction) -> Markup {
    let overpaid = invoice.account.overpaid();
    let refundable = payment.refundable();
    let suggested = if overpaid.is_positive() { overpaid.min(refundable) } else { refundable };
    let values = object! {"amount": Json::text(payment.currency.of(suggested).decimal())};
    let form = request.form(path(invoice, &format!("refund/{}", payment.id)), values);
    let hint = match payment.gateway {
        Some(_) => "It goes back the way that it came.",
        None => "This only records it. Send the money back yourself.",
    };
    let fields = html! {
        (form.text("amount", "Amount to refund").required(true).hint(hint))
        (form.check("credit_note", "Add a credit note, so that it is not owed again"))
        button.primary { "Make the refund" }
    };
    form.folded("Refund", fields)
}

pub fn record_form(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let unpaid = invoice.account.remaining() + invoice.account.written_off;
    let values = object! {
        "amount": Json::text(invoice.currency.of(unpaid).decimal()),
        "date": Json::text(request.today()),
    };
    let form = request.form(path(invoice, "record"), values);
    let fields = html! {
        (form.text("amount", &format!("Amount received, in {}", invoice.currency)).required(true))
        (form.input("date", "date", "Received on").required(true))
        (form.select("means", "Paid by", OFFERED_MEANS.map(means_name).map(|name| (name, words(name)))))
        (form.text("description", "Reference"))
        button.primary { "Record" }
    };
    form.folded("Record a payment", fields)
}

pub fn credit_form(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let values = object! {"send_email": invoice.details.delivery.email.is_some()};
    let form = request.form(path(invoice, "credit"), values);
    let most = invoice.currency.of(invoice.creditable(&request.who.location, request.today()));
    let fields = html! {
        (form.text("amount", "Amount to credit").required(true).hint(format!("With tax, and at most {most}.")))
        (form.text("reason", "Reason"))
        (form.check("send_email", "Mail it to the customer"))
        button.primary { "Issue the credit note" }
    };
    form.folded("Add a credit note", fields)
}

pub fn credit_notes(request: &DashboardRequest, invoice: &Invoice, notes: &[CreditNote]) -> Markup {
    html! {
        @if !notes.is_empty() {
            section.card {
                h2 { "Credit notes" }
                @for note in notes {
                    @let url = request.urls.credit_note_document(&invoice.id, &note.id, "pdf");
                    div.entry {
                        div {
                            a href=(url) { bdi { (note.number) } }
                            div.small.muted {
                                (day(note.issued))
                                @if let Some(reason) = &note.reason { " · " bdi { (reason) } }
                            }
                        }
                        span.figure { (note.currency.of(note.total)) }
                    }
                }
            }
        }
    }
}
