//! What is outstanding, overdue and collected. The figures are the reports', for each currency apart.

use std::collections::BTreeSet;

use jiff::ToSpan;
use maud::{Markup, html};
use shared::domain::ageing::Ageing;
use shared::domain::money::{Currency, Money};
use shared::reports::{self, AgeingRow, Period, ReceivablesRow};
use ui::components::{Tab, chips};

use crate::charts::{self, Month};
use crate::request::{DashboardRequest, with_query};

const MONTHS: i32 = 12;

pub struct Books {
    own: Currency,
    owed: Vec<AgeingRow>,
    /// The oldest first, each with a row for each currency.
    months: Vec<(Period, Vec<ReceivablesRow>)>,
}

impl Books {
    pub async fn read(request: &DashboardRequest) -> shared::Result<Self> {
        let location = &request.who.location;
        let today = request.today();
        let month = |back: i32| {
            let from = today.first_of_month().saturating_sub(back.months());
            Period { from, to: from.last_of_month().min(today) }
        };
        let periods: Vec<Period> = (0..MONTHS).rev().map(month).collect();
        let owed = reports::ageing(&request.app, location, today).await?;
        let rows = reports::receivables_by_period(&request.app, location, &periods).await?;
        Ok(Self { own: location.currency, owed, months: periods.into_iter().zip(rows).collect() })
    }

    /// The merchant's own, and then those in which something is owed or was collected.
    fn currencies(&self) -> Vec<Currency> {
        let owed = self.owed.iter().map(|row| row.currency);
        let rows = self.months.iter().flat_map(|(_, rows)| rows);
        let collected = rows.filter(|row| row.received != Money::ZERO).map(|row| row.currency);
        let others: BTreeSet<_> =
            owed.chain(collected).filter(|other| *other != self.own).collect();
        [self.own].into_iter().chain(others).collect()
    }

    fn ageing(&self, currency: Currency) -> Ageing {
        self.owed
            .iter()
            .find(|row| row.currency == currency)
            .map(|row| row.ageing)
            .unwrap_or_default()
    }

    fn months(&self, currency: Currency) -> Vec<Month> {
        let month = |(period, rows): &(Period, Vec<ReceivablesRow>)| {
            let row = rows.iter().find(|row| row.currency == currency);
            let (invoiced, collected) =
                row.map(|row| (row.invoiced, row.received)).unwrap_or_default();
            Month { period: *period, invoiced, collected }
        };
        self.months.iter().map(month).collect()
    }

    pub fn headlines(&self, request: &DashboardRequest) -> Markup {
        let today = request.today().to_string();
        let first_day = request.today().first_of_month().to_string();
        let this_month = [("from", first_day.as_str()), ("to", &today), ("figure", "received")];
        let collected = |currency| {
            self.months(currency).last().map(|month| month.collected).unwrap_or_default()
        };
        let outstanding_path = with_query("/invoices", [("status", "open"), ("issued_to", &today)]);
        let collected_path = with_query("/reports/month/entries", this_month);
        html! {
            dl.figures.headlines {
                (self.headline(request, "Outstanding", &outstanding_path, |currency| self.ageing(currency).total()))
                (self.headline(request, "Overdue", "/invoices?status=late", |currency| self.ageing(currency).overdue()))
                (self.headline(request, "Received this month", &collected_path, collected))
            }
        }
    }

    fn headline(
        &self,
        request: &DashboardRequest,
        name: &str,
        path: &str,
        figure: impl Fn(Currency) -> Money,
    ) -> Markup {
        let others =
            self.currencies().into_iter().skip(1).map(|currency| currency.of(figure(currency)));
        html! {
            div.card {
                dt { (name) }
                dd { a href=(request.url(path)) { (request.money(self.own.of(figure(self.own)))) } }
                @for amount in others.filter(|amount| amount.money != Money::ZERO) {
                    dd.other { "and " (request.money(amount)) }
                }
            }
        }
    }

    pub fn charts(&self, request: &DashboardRequest) -> Markup {
        let currencies = self.currencies();
        let is_wanted =
            |currency: &Currency| request.query.get("currency") == Some(currency.code());
        let currency = currencies.iter().copied().find(is_wanted).unwrap_or(self.own);
        let tab = |each: &Currency| Tab {
            url: format!("{}#charts", request.here(&[("currency", each.code())])),
            name: each.to_string(),
            is_here: *each == currency,
        };
        let ageing = self.ageing(currency);
        html! {
            @if currencies.len() > 1 { div.spaced #charts { (chips("Currency of the charts", currencies.iter().map(tab))) } }
            div.halves {
                section.card {
                    div.heading {
                        h2 { "Owed, by days past due" span.muted.small { " in " (currency) } }
                        a href=(request.url("/reports")) { "By customer" }
                    }
                    (charts::ageing(request, &ageing, currency))
                    @if ageing.credit.is_positive() {
                        p.aside.small.muted {
                            "Against that, customers have "
                            a href=(request.url("/customers?show=credit")) { (request.money(currency.of(ageing.credit))) " of credit" } "."
                        }
                    }
                }
                section.card {
                    div.heading { h2 { "Last 12 months" span.muted.small { " in " (currency) } } (charts::months_legend()) }
                    (charts::months(request, &self.months(currency), currency))
                }
            }
        }
    }
}
