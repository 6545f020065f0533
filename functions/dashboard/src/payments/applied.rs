//! The invoices that a payment is on or was on, and what is left of it.

use maud::{Markup, html};
use shared::domain::invoice::Invoice;
use shared::domain::money::Money;
use shared::domain::transaction::{Status, Transaction};
use ui::components::{Column, Tone, status_badge, table_with_totals};

use super::invoice_name;
use crate::invoices::rows::standing_badge;
use crate::request::DashboardRequest;

/// `overpaid` is its part of what the invoices have beyond what they ask for.
pub fn card(
    request: &DashboardRequest,
    payment: &Transaction,
    invoices: &[Invoice],
    overpaid: Money,
) -> Markup {
    let money = |money| request.money(payment.currency.of(money));
    let has_money = payment.net().is_positive();
    let heading = match payment.status {
        Status::Settled if has_money => "Applied to",
        Status::Settled => "Was applied to",
        Status::Pending | Status::Failed | Status::Voided => "Meant for",
    };
    let has_no_customer = |invoice: &Invoice| invoice.details.parties.contact.is_none();
    let is_tied = has_money && payment.split.is_none() && invoices.iter().any(has_no_customer);
    html! {
        section.card {
            h2 { (heading) }
            @if !invoices.is_empty() {
                (table(request, payment, invoices))
            } @else if !has_money {
                p.muted { "No invoice." }
            } @else if payment.split.is_some() {
                p { "No invoice yet. All " (money(payment.unallocated())) " is the customer's credit." }
            } @else {
                p {
                    "No invoice. The " (money(payment.unallocated()))
                    " is in no customer's balance until you add it to their account."
                }
            }
            @if overpaid.is_positive() { p.small.muted { (money(overpaid)) " of it is more than was owed." } }
            @if request.is_staff() {
                @if let Err(refusal) = payment.check_no_refund_under_way() {
                    p.small.muted { (request.wording(&refusal)) }
                } @else if is_tied {
                    p.small.muted { "To move it to another invoice, first choose a saved customer for this one." }
                }
            }
        }
    }
}

/// What was given up of the invoice together with this payment.
fn written_off(invoice: &Invoice, payment: &Transaction) -> Money {
    let own = invoice.shortfalls.iter().filter(|(id, _)| *id == payment.id);
    own.map(|(_, amount)| *amount).sum::<Money>().min(invoice.account.written_off)
}

fn table(request: &DashboardRequest, payment: &Transaction, invoices: &[Invoice]) -> Markup {
    let columns = [
        Column::text("Invoice"),
        Column::text("Status"),
        Column::figure("Balance").wide_only(),
        Column::figure("Amount"),
    ];
    let taken_back = payment.taken_back();
    let rows = html! {
        @for invoice in invoices {
            @let taken = taken_back.iter().find(|share| share.invoice == invoice.id);
            (row(request, payment, invoice, taken.map(|share| share.amount)))
        }
    };
    let sums = [
        (
            "Written off with this payment",
            invoices.iter().map(|each| written_off(each, payment)).sum(),
        ),
        ("Left as credit", payment.unallocated()),
    ];
    let totals = html! {
        @for (label, money) in sums.into_iter().filter(|(_, money): &(_, Money)| money.is_positive()) {
            tr {
                th scope="row" colspan="2" { (label) }
                td.wide {}
                td.figure { (request.money(payment.currency.of(money))) }
            }
        }
    };
    let totals = (!totals.0.is_empty()).then_some(totals);
    table_with_totals("Its invoices", &columns, rows, totals)
}

fn row(
    request: &DashboardRequest,
    payment: &Transaction,
    invoice: &Invoice,
    taken_back: Option<Money>,
) -> Markup {
    let money = |money| request.money(payment.currency.of(money));
    let name = html! { bdi { (invoice_name(&invoice.summary())) } };
    let standing = invoice.standing(request.today());
    let share = payment.share_of(&invoice.id);
    let written_off = written_off(invoice, payment);
    html! {
        tr {
            @if invoice.deleted {
                th scope="row" { (name) }
                td { (status_badge(Tone::Neutral, "Deleted")) }
            } @else {
                th scope="row" { a href=(request.url(format_args!("/invoices/{}", invoice.id))) { (name) } }
                td { (standing_badge(standing, &invoice.account)) }
            }
            td.figure.wide { (money(invoice.account.remaining())) }
            td.figure {
                @if share.is_positive() { (money(share)) }
                @if !payment.is_received() { span.muted { (money(payment.amount)) } }
                @if let Some(taken) = taken_back { div.small.muted { (money(taken)) " taken back" } }
                @if written_off.is_positive() { div.small.muted { (money(written_off)) " written off" } }
            }
        }
    }
}
