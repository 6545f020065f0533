//! The money that came and went in a period: summed by day, and one by one.

use maud::{Markup, html};
use shared::domain::language::Language;
use shared::domain::money::Amount;
use shared::domain::transaction::{Means, Method};
use shared::reports::{self, MoneyKind, PaymentLine, PaymentsRow, Period};
use ui::components::{Column, EmptyState, Icon, Tab, Tone, chips, status_badge, table};

use super::{
    Days, chosen_period, for_period, invoice_link, nothing_in_period, page, sums_by_currency,
};
use crate::error::Answer;
use crate::request::DashboardRequest;
use crate::{export, payments};

const LIST: &str = "/reports/payments/list";

/// The value of the `invoice` parameter that asks for the money on no invoice.
const NO_INVOICE: &str = "none";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Days,
    List,
    Unapplied,
}

impl View {
    const ALL: [Self; 3] = [Self::Days, Self::List, Self::Unapplied];

    fn name(self) -> &'static str {
        match self {
            Self::Days => "By day",
            Self::List => "Each payment",
            Self::Unapplied => "Unapplied",
        }
    }

    pub fn path(self, period: Period) -> String {
        match self {
            Self::Days => for_period("/reports/payments", period, &[]),
            Self::List => for_period(LIST, period, &[]),
            Self::Unapplied => for_period(LIST, period, &[("invoice", NO_INVOICE)]),
        }
    }
}

pub async fn show_days(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    let mut days = reports::payments_by_means(&request.app, &request.who.location, period).await?;
    if let Some(format) = request.export_format() {
        return request.export(format, &export::PAYMENTS, &days).await;
    }
    days.reverse();
    let columns = [
        Column::text("Date"),
        Column::text("Method"),
        Column::figure("Payments"),
        Column::figure("Refunds"),
        Column::figure("Voided or returned"),
        Column::figure("Net"),
    ];
    let rows = html! {
        @for row in request.page_of(&days) {
            tr {
                th.whole scope="row" { (request.day(row.day)) }
                td.whole { (request.means(paid_by(row))) }
                @for money in [row.payments, row.refunds, row.reversals, row.net()] {
                    td.figure { (request.money(row.currency.of(money))) }
                }
            }
        }
    };
    let amounts = days.iter().map(|row| row.currency.of(row.net())).collect();
    show(&request, View::Days, period, amounts, table("Payments by day", &columns, rows)).await
}

fn paid_by(row: &PaymentsRow) -> &'static str {
    match (row.method, row.means.first().copied()) {
        (Method::Card, _) => row.further_type.unwrap_or("Card"),
        (Method::Bank, _) => row.further_type.unwrap_or("Bank debit"),
        (Method::Cash, means) => means.unwrap_or(Means::Other).words(Language::English),
    }
}

pub async fn show_list(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    let mut lines = reports::payment_list(&request.app, &request.who.location, period).await?;
    let is_unapplied = request.query.get("invoice") == Some(NO_INVOICE);
    let view = if is_unapplied { View::Unapplied } else { View::List };
    if is_unapplied {
        lines.retain(|line| line.invoices.is_empty() && !line.is_on_account);
    }
    if let Some(format) = request.export_format() {
        return request.export(format, &export::PAYMENT_LIST, &lines).await;
    }
    lines.reverse();
    let columns = [
        Column::text("Invoices"),
        Column::text("Customer").wide_only(),
        Column::text("Date").wide_only(),
        Column::text("Method"),
        Column::text("Reference").wide_only(),
        Column::figure("Amount"),
    ];
    let rows = html! { @for line in request.page_of(&lines) { (list_row(&request, line)) } };
    let amounts = lines.iter().map(|line| line.currency.of(line.amount)).collect();
    show(&request, view, period, amounts, table("Each payment", &columns, rows)).await
}

fn list_row(request: &DashboardRequest, line: &PaymentLine) -> Markup {
    html! {
        tr {
            th scope="row" {
                @for (place, invoice) in line.invoices.iter().enumerate() {
                    @if place > 0 { ", " }
                    (invoice_link(request, invoice))
                }
                @if line.invoices.is_empty() { @if line.is_on_account { "Customer's credit" } @else { "No invoice" } }
                div.narrow.small.muted { (request.day(line.day)) }
            }
            td.wide { bdi { (line.payer.as_deref().unwrap_or("—")) } }
            td.wide.whole { (request.day(line.day)) }
            td {
                (request.means(&line.description))
                @if let Some(word) = reversal_label(line.kind) { " " (status_badge(Tone::Neutral, word)) }
                @if let Some(reference) = &line.reference { div.narrow.small.muted { bdi { (reference) } } }
            }
            td.wide { bdi { (line.reference.as_deref().unwrap_or("—")) } }
            td.figure { a href=(request.url(payments::path(&line.transaction))) { (request.money(line.currency.of(line.amount))) } }
        }
    }
}

fn reversal_label(kind: MoneyKind) -> Option<&'static str> {
    match kind {
        MoneyKind::Payment => None,
        MoneyKind::Refund => Some("Refund"),
        MoneyKind::Void => Some("Voided"),
        MoneyKind::Dispute => Some("Dispute"),
        MoneyKind::BankReturn => Some("Returned"),
    }
}

/// `amounts` has one for each row of the table, on all of its pages.
async fn show(
    request: &DashboardRequest,
    view: View,
    period: Period,
    amounts: Vec<Amount>,
    table: Markup,
) -> Answer {
    let views = View::ALL.map(|each| Tab {
        url: request.url(each.path(period)),
        name: each.name().into(),
        is_here: each == view,
    });
    let count = amounts.len();
    let content = html! {
        (chips("View", views))
        dl.figures {
            @for net in sums_by_currency(amounts) {
                div.card.total { dt { "Net in " (net.currency) } dd { (request.money(net)) } }
            }
        }
        section.card {
            @if count > 0 {
                (table)
            } @else if view == View::Unapplied {
                @let advice = "Each payment of this period is on an invoice or a customer's account.";
                (EmptyState::new(Icon::Check, "Nothing is unapplied", advice))
            } @else {
                (nothing_in_period("No money came in or went out. Choose a longer period."))
            }
            (request.pager(count))
        }
    };
    page(
        request,
        "Payments report",
        Days::Within(period),
        payments::receive_button(request, ""),
        content,
    )
    .await
}
