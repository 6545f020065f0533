//! An invoice's payments, and what can be done with each.

use maud::{Markup, html};
use render::status;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::money::Money;
use shared::domain::transaction::Transaction;
use shared::domain::user::Role;
use shared::payments::{overpaid, transactions_on};
use ui::components::Menu;
use ui::summary::badge;

use super::page::path;
use crate::error::Result;
use crate::payments;
use crate::payments::refunds::{can_void, dialog_posting_to, void_consequences};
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
                    @let whole = split_payment(transaction);
                    @let menu = actions(request, invoice, transaction, whole.is_none().then(|| excess_of(transaction)));
                    (transaction_entry(request, transaction, &menu))
                    @if let Some(whole) = whole { (share_note(request, transaction, whole)) }
                }
            }
        }
    })
}

/// A refund or a void is of the whole payment, so it is offered where all its invoices are shown.
fn share_note(request: &DashboardRequest, share: &Transaction, whole: &Transaction) -> Markup {
    html! {
        p.small.muted {
            @if share.amount != whole.amount { "This invoice's share of a payment of " (request.money(whole.sum())) ". " }
            a href=(request.url(format_args!("/payments/{}", whole.id))) { "Open the payment" }
            @if request.is_staff() { " to move, refund or void it" }
            "."
        }
    }
}

/// `overpaid` is `None` for a share of a payment, which is refunded or voided on its own page.
fn actions(
    request: &DashboardRequest,
    invoice: &Invoice,
    payment: &Transaction,
    overpaid: Option<Money>,
) -> Menu {
    let subject = format!("the payment of {}", request.money(payment.sum()));
    let mut menu =
        Menu::about(&subject).link("Open the payment", request.url(payments::path(&payment.id)));
    let Some(overpaid) = overpaid else { return menu };
    if payment.is_received() {
        menu = menu.link("Receipt", request.urls.receipt(&invoice.id, &payment.id));
    }
    let void = path(invoice, &format!("void-payment/{}", payment.id));
    let void = request.confirmation(
        Role::Staff,
        void,
        "Void payment",
        &void_consequences(request, payment),
    );
    let refund = path(invoice, &format!("refund/{}", payment.id));
    menu.divider()
        .dialog(dialog_posting_to(request, refund, payment, overpaid))
        .dialog(void.only_if(can_void(payment)))
}

fn transaction_entry(request: &DashboardRequest, transaction: &Transaction, menu: &Menu) -> Markup {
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
                @if is_refund && transaction.gateway.is_none() { "Money sent back" } @else { (request.means(&transaction.means(Language::English))) }
                @if let Some(state) = status::of_transaction(transaction, Language::English) { " " (badge(state)) }
                div.small.muted {
                    (request.day(transaction.day(&request.who.location)))
                    @for remark in remarks { " · " bdi { (remark) } }
                }
            }
            span.figure { (request.money(transaction.currency.of(amount))) }
            (menu)
        }
    }
}
