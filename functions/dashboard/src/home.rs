//! What is outstanding, overdue and collected, for each currency apart.

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::invoice::{Standing, Summary};
use shared::domain::money::{Currency, Money};
use shared::query::{Page, Query};
use shared::reports::{self, AgeingRow, PaymentsRow};
use web::output::ToCell;

use crate::error::Answer;
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::{charts, invoices};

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
    request.page("Home", invoices::list::new_button(&request, ""), content).await
}

async fn overview(request: &DashboardRequest) -> shared::Result<Markup> {
    let location = &request.who.location;
    let today = request.today();
    let months: Vec<Date> = (0..MONTHS)
        .rev()
        .map(|back| today.first_of_month().saturating_sub(back.months()))
        .collect();
    let owed = reports::ageing(&request.app, location, today).await?;
    let paid =
        reports::payments(&request.app, location, reports::Period { from: months[0], to: today })
            .await?;

    let mut query = Query::<Summary>::default();
    query.filter(move |invoice| invoice.standing(today) == Standing::Late);
    query.sort(|invoice| invoice.due.cell(), false);
    query.take = OLDEST;
    let late = request.app.list(&location.id, &query).await?;

    let mut currencies = vec![location.currency];
    for currency in owed.iter().map(|row| row.currency).chain(paid.iter().map(|row| row.currency)) {
        if !currencies.contains(&currency) {
            currencies.push(currency);
        }
    }
    Ok(html! {
        @for &currency in &currencies {
            @if currencies.len() > 1 { h2.currency { "In " (currency) } }
            (figures(currency, &owed, &paid, &months))
            @if currency == location.currency && late.total > 0 { (longest_overdue(request, &late)) }
        }
    })
}

fn figures(
    currency: Currency,
    owed: &[AgeingRow],
    paid: &[PaymentsRow],
    months: &[Date],
) -> Markup {
    let owed = owed.iter().find(|row| row.currency == currency);
    let ageing = owed.map(|row| row.ageing).unwrap_or_default();
    let not_yet_due = ageing.buckets[0];
    let overdue = ageing.total() - not_yet_due;
    let collected_in = |month: &Date| {
        let in_currency = paid.iter().filter(|row| row.currency == currency);
        in_currency.filter(|row| row.day.first_of_month() == *month).map(PaymentsRow::net).sum()
    };
    let cash: Vec<Money> = months.iter().map(collected_in).collect();
    let this_month = cash.last().copied().unwrap_or_default();
    html! {
        dl.figures {
            div.card { dt { "Outstanding" } dd { (currency.of(ageing.total())) } }
            div.card { dt { "Overdue" } dd.wrong[overdue != Money::ZERO] { (currency.of(overdue)) } }
            div.card { dt { "Collected this month" } dd { (currency.of(this_month)) } }
        }
        div.halves {
            section.card { h2 { "Ageing" } (charts::ageing(&ageing, currency)) }
            section.card { h2 { "Cash by month" } (charts::months(months, &cash, currency)) }
        }
    }
}

fn longest_overdue(request: &DashboardRequest, late: &Page<Summary>) -> Markup {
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
