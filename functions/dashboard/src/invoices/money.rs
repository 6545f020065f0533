//! An invoice's payments, with the forms that add to them.

use maud::{Markup, html};
use render::status;
use shared::domain::contact::Contact;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::money::Money;
use shared::domain::transaction::{Means, Transaction};
use shared::domain::user::Role;
use shared::payments::{overpaid, transactions_on};
use ui::summary::badge;
use web::{Json, object};

use super::page::path;
use crate::error::Result;
use crate::frame::day;
use crate::payments::fields::means_options;
use crate::payments::refunds::{amount_field, can_refund, can_void, suggested_refund};
use crate::request::DashboardRequest;

pub async fn payments(
    request: &DashboardRequest,
    invoice: &Invoice,
    transactions: &[Transaction],
) -> Result<Markup> {
    let credits = overpaid(&request.app, invoice).await?;
    let excess_of = |payment: &Transaction| {
        let own = credits.iter().find(|credit| credit.payment.id == payment.id);
        own.map(|credit| credit.amount).unwrap_or_default()
    };
    let listed = transactions_on(invoice, transactions);
    let split_payment = |share: &Transaction| {
        transactions.iter().find(|whole| whole.id == share.id && whole.split.is_some())
    };
    Ok(html! {
        @if !listed.is_empty() {
            section.card {
                h2 { "Payments" }
                @for transaction in &listed {
                    (transaction_entry(request, invoice, transaction))
                    @if let Some(whole) = split_payment(transaction) {
                        (share_note(request, transaction, whole))
                    } @else {
                        @if can_refund(transaction) { (refund_form(request, invoice, transaction, excess_of(transaction))) }
                        @if can_void(transaction) { (void_button(request, invoice, transaction)) }
                    }
                }
            }
        }
    })
}

/// A refund or a void is of the whole payment, so it is offered where all its invoices are shown.
fn share_note(request: &DashboardRequest, share: &Transaction, whole: &Transaction) -> Markup {
    html! {
        p.small.muted {
            @if share.amount != whole.amount { "This invoice's share of a payment of " (whole.sum()) ". " }
            a href=(request.url(format_args!("/payments/{}", whole.id))) { "Open the payment" }
            @if request.is_staff() { " to move, refund or void it" }
            "."
        }
    }
}

fn transaction_entry(
    request: &DashboardRequest,
    invoice: &Invoice,
    transaction: &Transaction,
) -> Markup {
    let is_refund = transaction.refund_of.is_some();
    let amount = if is_refund { -transaction.amount } else { transaction.amount };
    let remarks = transaction
        .reference()
        .into_iter()
        .chain(&transaction.notes.description)
        .chain(&transaction.failure);
    html! {
        div.entry {
            div {
                (transaction.means(Language::English))
                @if let Some(state) = status::of_transaction(transaction, Language::English) { " " (badge(state)) }
                div.small.muted {
                    (day(transaction.day(&request.who.location)))
                    @for remark in remarks { " · " bdi { (remark) } }
                    @if transaction.is_received() && transaction.split.is_none() {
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

fn refund_form(
    request: &DashboardRequest,
    invoice: &Invoice,
    payment: &Transaction,
    overpaid: Money,
) -> Markup {
    let action = path(invoice, &format!("refund/{}", payment.id));
    let form = request.form(action, suggested_refund(payment, overpaid));
    let fields = html! {
        (amount_field(&form, payment, overpaid))
        (form.check("credit_note", "Add a credit note, so that it is not owed again"))
        button.primary { "Make the refund" }
    };
    form.folded("Refund", fields)
}

pub fn record_form(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: Option<&Contact>,
) -> Markup {
    let unpaid = invoice.account.remaining() + invoice.account.written_off;
    let values = object! {
        "amount": Json::text(invoice.currency.of(unpaid).decimal()),
        "date": Json::text(request.today()),
        "means": Means::WireTransfer.name(),
    };
    let form = request.form(path(invoice, "record"), values);
    let fields = html! {
        @if let Some(contact) = contact.filter(|contact| !contact.deleted) {
            p.small.muted {
                "One check for several invoices? "
                a href=(request.url(format_args!("/payments/new?contact_id={}&currency={}", contact.id, invoice.currency))) {
                    "Receive it for all of them at once"
                }
                "."
            }
        }
        (form.text("amount", &format!("Amount received, in {}", invoice.currency)).required(true))
        (form.input("date", "date", "Received on").required(true))
        (form.select("means", "Paid by", means_options(request)))
        (form.text("reference", "Reference").hint("Such as the check's number."))
        (form.text("description", "Note"))
        button.primary { "Record" }
    };
    form.folded("Record a payment", fields)
}
