//! A customer's statement for a period of their choice.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::Response;
use jiff::civil::Date;
use maud::{Markup, html};
use render::account::statement_line;
use shared::Result;
use shared::domain::customer_statement::{Section, Statement};
use shared::portal::own_statement;
use ui::pay_page::alert;
use ui::portal::statement_period;

use super::layout::{Paging, Tab};
use super::visit::Visit;

pub async fn show(visit: Arc<Visit>) -> Result<Response> {
    let Visit { request, frame, visitor, today, .. } = &*visit;
    let typed_from = request.query.get("from");
    let typed_to = request.query.get("to");
    let (status, content) = match statement_period(typed_from, typed_to, *today) {
        Some((from, to)) => {
            let statement = own_statement(&request.app, visitor, from, to).await?;
            (StatusCode::OK, statement_cards(&visit, &statement))
        }
        None => {
            let form = period_form(&visit, typed_from, typed_to, true);
            (StatusCode::UNPROCESSABLE_ENTITY, html! { section.card { (form) } })
        }
    };
    Ok(visit.page(Tab::Statement, frame.text("statement"), content).respond(status))
}

fn statement_cards(visit: &Visit, statement: &Statement) -> Markup {
    let frame = &visit.frame;
    let from = statement.request.from;
    let to = statement.request.to;
    let period = format!("from={from}&to={to}");
    let longest = statement.sections.iter().map(|section| section.lines.len()).max();
    let paging = Paging::of(visit, longest.unwrap_or_default());
    html! {
        section.card {
            (period_form(visit, Some(&from.to_string()), Some(&to.to_string()), false))
            a.button href=(frame.portal(format_args!("/documents/statement.pdf?{period}"))) {
                (frame.text("portal.download"))
            }
            @if statement.sections.is_empty() { p.state { (frame.text("when.nothing")) } }
        }
        @for section in &statement.sections { (section_card(visit, section, &paging, from, to)) }
        (paging.previous_and_next(visit, &format!("/statement?{period}&")))
    }
}

fn period_form(visit: &Visit, from: Option<&str>, to: Option<&str>, is_wrong: bool) -> Markup {
    let frame = &visit.frame;
    html! {
        h1.heading { (frame.text("statement")) }
        @if is_wrong { (alert(frame.text("portal.period.wrong"))) }
        form.pay.period method="get" action=(frame.portal("/statement")) {
            @for (name, key, value) in [("from", "portal.period.from", from), ("to", "portal.period.to", to)] {
                div {
                    label for=(name) { (frame.text(key)) }
                    div.field {
                        input id=(name) type="date" name=(name) value=[value] required
                            aria-invalid=[is_wrong.then_some("true")]
                            aria-describedby=[is_wrong.then_some("problem")];
                    }
                }
            }
            button.second { (frame.text("portal.period.show")) }
        }
    }
}

fn section_card(visit: &Visit, section: &Section, paging: &Paging, from: Date, to: Date) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let written = |money| language.amount(section.currency.of(money));
    let line = |words: &str, day: Date, amount: Option<String>, balance: String| {
        html! {
            tr {
                th scope="row" { bdi { (words) } br; span.small.muted { (language.date(day)) } }
                td { @if let Some(amount) = amount { (amount) } }
                td { (balance) }
            }
        }
    };
    html! {
        section.card aria-label=(section.currency.code()) {
            table.ledger {
                thead.small.muted {
                    tr {
                        th scope="col" { (frame.text("item")) }
                        th scope="col" { (frame.text("amount")) }
                        th scope="col" { (frame.text("balance")) }
                    }
                }
                tbody {
                    @if paging.number() == 1 {
                        (line(frame.text("opening_balance"), from, None, written(section.opening)))
                    }
                    @for entry in paging.slice(&section.lines) {
                        (line(&statement_line(entry, language), entry.day, Some(written(entry.amount)), written(entry.balance)))
                    }
                }
                @if paging.is_last() {
                    tbody.totals { (line(frame.text("closing_balance"), to, None, written(section.closing))) }
                }
            }
        }
    }
}
