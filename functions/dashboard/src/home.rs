//! What is outstanding, overdue and collected, for each currency apart.

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};
use paya::Answer;
use shared::domain::invoice::{Standing, Summary};
use shared::domain::money::Money;
use shared::listing::Query;
use shared::reports;
use web::output::ToCell;

use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::{charts, invoices};

const OLDEST: usize = 5;

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard", home)
}

async fn home(request: DashboardRequest) -> Answer {
    let (location, today) = (&request.who.location, request.today());
    let months: Vec<Date> =
        (0..12).rev().map(|back| today.first_of_month().saturating_sub(back.months())).collect();
    let owed = reports::ageing(&request.app, &location.id, today).await?;
    let paid = reports::payments(&request.app, location, months[0], today).await?;
    let mut query = Query::<Summary>::default();
    query.take = 0;
    let is_new = request.app.list(&location.id, &query).await?.total == 0;
    query.filter(move |it| it.standing(today) == Standing::Late);
    query.sort(|it| it.details.due.cell(), false);
    query.take = OLDEST;
    let late = request.app.list(&location.id, &query).await?;

    let mut currencies = vec![location.currency];
    for currency in owed.iter().map(|it| it.currency).chain(paid.iter().map(|it| it.currency)) {
        if !currencies.contains(&currency) {
            currencies.push(currency);
        }
    }
    let content = html! {
        @if is_new { (first_steps(&request)) } @else {
            @for (place, &currency) in currencies.iter().enumerate() {
                @let ageing = owed.iter().find(|it| it.currency == currency).map(|it| it.ageing).unwrap_or_default();
                @let in_month = |month: &Date| paid.iter().filter(|it| it.currency == currency && it.day.first_of_month() == *month).map(|it| it.net()).sum();
                @let cash: Vec<Money> = months.iter().map(in_month).collect();
                @if currencies.len() > 1 { h2.currency { "In " (currency) } }
                dl.figures {
                    div.card { dt { "Outstanding" } dd { (currency.of(ageing.total())) } }
                    div.card { dt { "Overdue" } dd.wrong[ageing.total() != ageing.0[0]] { (currency.of(ageing.total() - ageing.0[0])) } }
                    div.card { dt { "Collected this month" } dd { (currency.of(cash[11])) } }
                }
                div.halves {
                    section.card { h2 { "Ageing" } (charts::ageing(&ageing, currency)) }
                    section.card { h2 { "Cash by month" } (charts::months(&months, &cash, currency)) }
                }
                @if place == 0 && late.total > 0 {
                    section.card {
                        div.heading { h2 { "Longest overdue" } a href=(request.url("/invoices?status=late")) { "See all " (late.total) } }
                        (invoices::list::rows(&request, &late.rows, false))
                    }
                }
            }
        }
    };
    request.page("Home", invoices::list::new_button(&request, ""), content).await
}

fn first_steps(request: &DashboardRequest) -> Markup {
    let step = |path, name, why| html! { li { a href=(request.url(path)) { (name) } br; span.muted { (why) } } };
    html! {
        section.card {
            h2 { "Get your first invoice paid" }
            ol.steps {
                (step("/settings", "Add your address and tax number", "They are printed on every invoice."))
                (step("/settings/brand", "Choose a logo and a colour", "For your mail, your pay page and your PDFs."))
                (step("/settings/payments", "Say how you are paid", "Connect Stripe, or write your bank details."))
                (step("/invoices/new", "Write an invoice", "Your customer gets a link, and is reminded until it is paid."))
                (step("/import", "Or import the ones that are open", "From a CSV or Excel file."))
            }
        }
    }
}
