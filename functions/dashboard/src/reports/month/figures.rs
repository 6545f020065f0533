//! How what was owed at a period's start became what was owed at its end, and the entries behind
//! each figure.

use std::sync::Arc;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::book::MovementKind;
use shared::domain::ids::TransactionId;
use shared::domain::journal::LedgerAccount;
use shared::domain::money::{Amount, Money};
use shared::reports::{self, InvoiceRef, JournalEntry, JournalKind, Period, ReceivablesRow};
use ui::components::{Column, table_with_totals};
use web::Errors;
use web::input::readers::{CURRENCY, OneOf};

use super::{PATH, ageing_url, chosen_month, period_name};
use crate::error::Answer;
use crate::frame::Heading;
use crate::reports::{Days, for_period, invoice_link, nothing_in_period, page, sums_by_currency};
use crate::request::DashboardRequest;
use crate::{export, payments};

/// A line between the opening and the closing balance.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Figure {
    Invoiced,
    Imported,
    Credited,
    Cancelled,
    Received,
    WrittenOff,
    Closed,
}

impl Figure {
    const ALL: [Self; 7] = [
        Self::Invoiced,
        Self::Imported,
        Self::Credited,
        Self::Cancelled,
        Self::Received,
        Self::WrittenOff,
        Self::Closed,
    ];

    fn key(self) -> &'static str {
        match self {
            Self::Invoiced => "invoiced",
            Self::Imported => "imported",
            Self::Credited => "credited",
            Self::Cancelled => "cancelled",
            Self::Received => "received",
            Self::WrittenOff => "written_off",
            Self::Closed => "closed",
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Invoiced => "Invoiced",
            Self::Imported => "Imported balances",
            Self::Credited => "Credited",
            Self::Cancelled => "Voided or deleted",
            Self::Received => "Received",
            Self::WrittenOff => "Written off",
            Self::Closed => "Closed unpaid",
        }
    }

    fn adds_to_what_is_owed(self) -> bool {
        matches!(self, Self::Invoiced | Self::Imported)
    }

    /// Most months have none of these, so they are shown only when they are not zero.
    fn is_rare(self) -> bool {
        matches!(self, Self::Imported | Self::Cancelled | Self::Closed)
    }

    fn of(self, row: &ReceivablesRow) -> Money {
        match self {
            Self::Invoiced => row.invoiced,
            Self::Imported => row.imported,
            Self::Credited => row.credited,
            Self::Cancelled => row.cancelled,
            Self::Received => row.received,
            Self::WrittenOff => row.written_off,
            Self::Closed => row.closed,
        }
    }
}

pub fn card(request: &DashboardRequest, row: &ReceivablesRow, period: Period) -> Markup {
    let currency = row.currency;
    let is_shown = |figure: &Figure| !figure.is_rare() || figure.of(row) != Money::ZERO;
    let line = |sign: &str, label: &str, url: String, money: Money| {
        html! {
            th scope="row" { span.sign { (sign) } " " (label) }
            td.figure { a href=(url) { (request.money(currency.of(money))) } }
        }
    };
    let entries_url = |figure: Figure| {
        let more = [("currency", currency.code()), ("figure", figure.key())];
        request.url(for_period("/reports/month/entries", period, &more))
    };
    let opening_url = ageing_url(request, period.day_before());
    html! {
        section.card {
            h2 { "What customers owe, in " (currency) }
            table.list {
                tr.sum { (line("", "Owed at the start", opening_url, row.opening)) }
                @for figure in Figure::ALL.into_iter().filter(is_shown) {
                    @let sign = if figure.adds_to_what_is_owed() { "+" } else { "−" };
                    tr { (line(sign, figure.label(), entries_url(figure), figure.of(row))) }
                }
                tr.sum { (line("=", "Owed at the end", ageing_url(request, period.to), row.closing)) }
            }
            p.small.muted { "Amounts include tax. Invoiced includes edits and late fees. Received includes customers' credit, less refunds." }
        }
    }
}

/// What one entry adds to a figure.
pub struct FigureLine {
    pub day: Date,
    /// `None` for a customer's credit.
    pub invoice: Option<Arc<InvoiceRef>>,
    pub customer_name: Option<String>,
    pub payment: Option<TransactionId>,
    pub kind: MovementKind,
    pub reference: Option<Box<str>>,
    pub amount: Amount,
}

fn line_of(entry: JournalEntry, figure: Figure) -> Option<FigureLine> {
    let (JournalKind::Invoice(kind) | JournalKind::Credit(kind)) = entry.kind else { return None };
    let posted_to = |account| {
        let postings = entry.postings.iter().filter(|posting| posting.account == account);
        postings.map(|posting| posting.amount).sum::<Money>()
    };
    let receivable = posted_to(LedgerAccount::Receivable);
    let opening = -posted_to(LedgerAccount::Opening);
    let money = figure.of(&ReceivablesRow::of_entry(entry.currency, kind, receivable, opening));
    let line = FigureLine {
        day: entry.day,
        customer_name: entry.customer_name().map(str::to_owned),
        invoice: entry.invoice,
        payment: entry.transaction,
        kind,
        reference: entry.reference,
        amount: entry.currency.of(money),
    };
    (money != Money::ZERO).then_some(line)
}

pub async fn show_entries(request: DashboardRequest) -> Answer {
    let period = chosen_month(&request)?;
    let mut errors = Errors::default();
    let figure = request.parameter("figure", &OneOf(&Figure::ALL, Figure::key), &mut errors);
    let currency = request.parameter("currency", &CURRENCY, &mut errors);
    errors.finish()?;
    let figure = figure.unwrap_or(Figure::Invoiced);
    let mut entries = reports::journal(&request.app, &request.who.location, period).await?;
    entries.retain(|entry| currency.is_none_or(|currency| entry.currency == currency));
    let lines: Vec<_> = entries.into_iter().filter_map(|entry| line_of(entry, figure)).collect();
    if let Some(format) = request.export_format() {
        return request.export(format, &export::FIGURE_LINES, &lines).await;
    }
    let content = html! {
        section.card {
            @if lines.is_empty() {
                (nothing_in_period("Choose a longer period."))
            } @else {
                (lines_table(&request, figure, &lines))
            }
            (request.pager(lines.len()))
        }
    };
    let heading = Heading::new(format!("{}: {}", figure.label(), period_name(&request, period)));
    let heading = heading.under("Month end", for_period(PATH, period, &[]));
    page(&request, heading, Days::Within(period), html! {}, content).await
}

fn lines_table(request: &DashboardRequest, figure: Figure, lines: &[FigureLine]) -> Markup {
    let columns = [
        Column::text("Invoice"),
        Column::text("Customer").wide_only(),
        Column::text("Date").wide_only(),
        Column::text("Type"),
        Column::figure("Amount"),
    ];
    let rows = html! {
        @for line in request.page_of(lines) {
            tr {
                th scope="row" {
                    @if let Some(invoice) = &line.invoice { (invoice_link(request, invoice)) } @else { "Customer's credit" }
                    div.narrow.small.muted { (request.day(line.day)) }
                }
                td.wide { bdi { (line.customer_name.as_deref().unwrap_or("—")) } }
                td.wide.whole { (request.day(line.day)) }
                td {
                    @if let Some(payment) = &line.payment {
                        a href=(request.url(payments::path(payment))) { (line.kind.words()) }
                    } @else { (line.kind.words()) }
                    @if let Some(reference) = &line.reference { " " bdi.small.muted { (reference) } }
                }
                td.figure { (request.money(line.amount)) }
            }
        }
    };
    let totals = html! {
        @for sum in sums_by_currency(lines.iter().map(|line| line.amount)) {
            tr {
                th scope="row" { "Total in " (sum.currency) }
                td.wide colspan="2" {}
                td {}
                td.figure { (request.money(sum)) }
            }
        }
    };
    table_with_totals(figure.label(), &columns, rows, Some(totals))
}
