//! What is outstanding, overdue and collected, for each currency apart.

use std::collections::BTreeSet;

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};
use shared::Error;
use shared::domain::invoice::{Standing, Summary};
use shared::domain::money::{Currency, Money};
use shared::query::{Page, Query};
use shared::reports::{self, AgeingRow, Period, ReceivablesRow};
use web::output::ToCell;

use crate::error::Answer;
use crate::frame::empty;
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::{charts, invoices, payments};

/// Overdue invoices that are listed.
const OLDEST: usize = 5;
const MONTHS: i32 = 12;

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard", home)
}

async fn home(request: DashboardRequest) -> Answer {
    let mut count_only = Query::<Summary>::default();
    count_only.take = 0;
    let is_new = request.app.list(request.location(), &count_only).await?.total == 0;
    let content = if is_new { first_steps(&request) } else { overview(&request).await? };
    let tools = html! {
        @if !is_new { (payments::receive_button(&request, "")) }
        (invoices::list::new_button(&request, ""))
    };
    request.page("Home", tools, content).await
}

/// What the reports say today.
struct Books {
    owed: Vec<AgeingRow>,
    /// The first day of each month, the oldest first.
    months: Vec<Date>,
    /// For each of those months, a row for each currency.
    by_month: Vec<Vec<ReceivablesRow>>,
}

impl Books {
    async fn read(request: &DashboardRequest) -> shared::Result<Self> {
        let location = &request.who.location;
        let today = request.today();
        let months: Vec<Date> = (0..MONTHS)
            .rev()
            .map(|back| today.first_of_month().saturating_sub(back.months()))
            .collect();
        let until_today = |&from: &Date| Period { from, to: from.last_of_month().min(today) };
        let periods: Vec<Period> = months.iter().map(until_today).collect();
        let owed = reports::ageing(&request.app, location, today).await?;
        let by_month = reports::receivables_by_period(&request.app, location, &periods).await?;
        Ok(Self { owed, months, by_month })
    }

    /// Those, beside the merchant's own, in which something is owed or was collected.
    fn other_currencies(&self, own: Currency) -> BTreeSet<Currency> {
        let owed = self.owed.iter().map(|row| row.currency);
        let collected = self.by_month.iter().flatten().filter(|row| row.received != Money::ZERO);
        owed.chain(collected.map(|row| row.currency)).filter(|currency| *currency != own).collect()
    }
}

async fn overview(request: &DashboardRequest) -> shared::Result<Markup> {
    let late = late_invoices(request).await?;
    let books = match Books::read(request).await {
        Err(Error::NotReady) => {
            let advice =
                html! { "They will be here in a few minutes. You can go on working meanwhile." };
            return Ok(html! {
                section.card { (empty("Your figures are being prepared", advice)) }
                (longest_overdue(request, &late))
            });
        }
        books => books?,
    };
    let own = request.who.location.currency;
    let others = books.other_currencies(own);
    Ok(html! {
        @if !others.is_empty() { h2.spaced { "In " (own) } }
        (figures(request, own, &books))
        (longest_overdue(request, &late))
        @for currency in others {
            h2.spaced { "In " (currency) }
            (figures(request, currency, &books))
        }
    })
}

async fn late_invoices(request: &DashboardRequest) -> shared::Result<Page<Summary>> {
    let today = request.today();
    let mut query = Query::<Summary>::default();
    query.filter(move |invoice| invoice.standing(today) == Standing::Late);
    query.filter(move |invoice| invoice.issued.is_none_or(|issued| issued <= today));
    query.sort(|invoice| invoice.due.cell(), false);
    query.take = OLDEST;
    request.app.list(request.location(), &query).await
}

fn figures(request: &DashboardRequest, currency: Currency, books: &Books) -> Markup {
    let owed = books.owed.iter().find(|row| row.currency == currency);
    let ageing = owed.map(|row| row.ageing).unwrap_or_default();
    let overdue = ageing.overdue();
    let collected = |month: &Vec<ReceivablesRow>| {
        month.iter().filter(|row| row.currency == currency).map(|row| row.received).sum()
    };
    let cash: Vec<Money> = books.by_month.iter().map(collected).collect();
    let this_month = cash.last().copied().unwrap_or_default();
    html! {
        dl.figures {
            div.card { dt { "Outstanding" } dd { (currency.of(ageing.total())) } }
            div.card { dt { "Overdue" } dd.wrong[overdue != Money::ZERO] { (currency.of(overdue)) } }
            div.card { dt { "Collected this month" } dd { (currency.of(this_month)) } }
        }
        div.halves {
            section.card {
                h2 { "Ageing" }
                (charts::ageing(&ageing, currency))
                @if ageing.credit.is_positive() {
                    p.aside.small.muted {
                        "Against that, customers have "
                        a href=(request.url("/customers?show=credit")) { (currency.of(ageing.credit)) " of credit" } "."
                    }
                }
            }
            section.card { h2 { "Cash by month" } (charts::months(&books.months, &cash, currency)) }
        }
    }
}

fn longest_overdue(request: &DashboardRequest, late: &Page<Summary>) -> Markup {
    if late.total == 0 {
        return html! {};
    }
    html! {
        section.card {
            div.heading {
                h2 { "Longest overdue" }
                a href=(request.url("/invoices?status=late")) { "See all " (late.total) }
            }
            (invoices::list::rows(request, &late.rows, false))
        }
    }
}

fn first_steps(request: &DashboardRequest) -> Markup {
    let step = |path, name, why| {
        html! { li { a href=(request.url(path)) { (name) } br; span.muted { (why) } } }
    };
    html! {
        section.card {
            h2 { "Get your first invoice paid" }
            ol.steps {
                (step("/settings", "Add your address and tax number", "They are printed on every invoice."))
                (step("/settings/brand", "Choose a logo and a colour", "For your mail, your pay page and your PDFs."))
                (step("/settings/payments", "Say how you are paid", "Connect Stripe, or write your bank details."))
                (step("/invoices/new", "Write an invoice",
                    "Your customer gets a link, and is reminded until it is paid."))
                (step("/import", "Or import the ones that are open", "From a CSV or Excel file."))
            }
        }
    }
}
