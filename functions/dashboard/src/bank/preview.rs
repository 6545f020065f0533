//! How a statement was read and what importing it would do, and the button that does.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::Tx;
use shared::bank::{Fate, Previewed, StatementFile, Tally, preview, start_statement};
use shared::domain::bank::entry::Entry;
use shared::files::read_upload;
use sheets::SHOWN;
use sheets::bank::{Format, Options, Statement, read_apart};
use ui::components::{Button, Column, Consequences, Notice, disclosure, table};
use web::input::readers::CURRENCY;
use web::{Errors, Json};

use super::statements::{counts, period};
use super::{PATH, payers_words};
use crate::error::{Answer, DashboardError, Result};
use crate::frame::{Heading, words};
use crate::import::faults::faults_table;
use crate::import::{date_order, date_orders};
use crate::payments::invoice_name;
use crate::reports::totals::total_card;
use crate::request::DashboardRequest;

async fn read_file(request: &DashboardRequest) -> Result<Statement> {
    let file = read_upload(&request.app, &request.staff()?, &request.id("id")?).await?;
    let options = Options {
        date_order: date_order(request),
        currency: request.parameter("currency", &CURRENCY, &mut Errors::default()),
        usual_currency: request.who.location.currency,
    };
    Ok(read_apart(file, options).await?)
}

/// `None` if it has errors.
fn file_of(read: &Statement) -> Option<StatementFile<'_>> {
    let format = read.format.filter(|_| read.errors.is_empty())?;
    Some(StatementFile { format: format.name(), entries: &read.entries })
}

pub async fn show(request: DashboardRequest) -> Answer {
    let read = read_file(&request).await?;
    let result = match file_of(&read) {
        Some(file) => {
            let previewed = preview(&request.app, &request.who, &file).await?;
            let tally = Tally::of(file.entries, &previewed.fates);
            let listed = |heading, is_listed| {
                entries_card(&request, heading, file.entries, &previewed, is_listed)
            };
            html! {
                (sums(&request, &tally))
                section.card.sheet {
                    (facts(&request, &read, &file, &tally))
                    (start_form(&request, &tally))
                }
                (listed("Will be booked", |fate| matches!(fate, Fate::Book(_))))
                (listed("Will wait for you", |fate| matches!(fate, Fate::Ask(..))))
                (listed("Known already", |fate| matches!(fate, Fate::Known(..) | Fate::Recorded(..))))
            }
        }
        None => faults_card(&request, &read),
    };
    let content = html! { (open_questions(&request, &read)) (result) };
    let heading = Heading::new("Preview").under("Import a statement", "/bank/import");
    request.page(heading, html! {}, content).await
}

/// The date format and the currency, where the file leaves them open.
fn open_questions(request: &DashboardRequest, read: &Statement) -> Markup {
    let asks_order = read.needs_date_order || request.query.get("date_order").is_some();
    let asks_currency = read.leaves_currency_open || request.query.get("currency").is_some();
    let form = request.filters();
    let likely = read.entries.first().map_or(request.who.location.currency, |entry| entry.currency);
    let currency = request.query.get("currency").unwrap_or(likely.code());
    html! {
        @if asks_order || asks_currency {
            form.filters.date-order action=(request.url(request.screen_path())) {
                @if asks_order { (form.select("date_order", "Date format", date_orders(request))) }
                @if asks_currency { (form.currency("currency", "Currency", None).value(currency.into())) }
                (Button::new("Apply"))
            }
        }
    }
}

fn sums(request: &DashboardRequest, tally: &Tally) -> Markup {
    let all = || tally.sums.iter();
    html! {
        dl.figures.sheet {
            (total_card(request, "Money in", all().map(|(currency, sums)| currency.of(sums.money_in))))
            (total_card(request, "Money out", all().map(|(currency, sums)| currency.of(-sums.money_out))))
            (total_card(request, "Will be booked", all().map(|(currency, sums)| currency.of(sums.booked))))
        }
    }
}

fn format_name(format: Format) -> &'static str {
    match format {
        Format::Camt | Format::CamtNotice => "CAMT",
        Format::Mt940 => "MT940",
        Format::Ofx => "OFX",
        Format::Csv => "CSV or Excel",
    }
}

fn facts(
    request: &DashboardRequest,
    read: &Statement,
    file: &StatementFile<'_>,
    tally: &Tally,
) -> Markup {
    let columns = html! {
        dl.facts.counts { @for (meaning, heading) in &read.columns { dt { (words(meaning)) } dd { bdi { (heading) } } } }
    };
    html! {
        h2 { "What the file holds" }
        @for warning in &read.warnings {
            (Notice::warning(warning.replace("give the currency", "choose the currency above")))
        }
        dl.facts.counts {
            @if let Some(format) = read.format { dt { "Format" } dd { (format_name(format)) } }
            dt { "Period" } dd { (period(request, file.days())) }
            (counts(request, [
                ("Will be booked", tally.booked),
                ("Will wait for you", tally.unmatched),
                ("Entered by hand before", tally.recorded),
                ("In an earlier statement", tally.known),
                ("Money out or pending", tally.left_out),
            ]))
        }
        @if !read.columns.is_empty() { (disclosure("Which column was taken for what", "", true, columns)) }
    }
}

fn start_form(request: &DashboardRequest, tally: &Tally) -> Markup {
    let new = tally.booked + tally.recorded + tally.unmatched;
    if new == 0 {
        return html! {
            (Notice::info("This statement has no new money coming in, so there is nothing to import."))
            div.buttons { (Button::link("Choose another file", request.url("/bank/import"))) }
        };
    }
    let consequences = Consequences::new(
        "Transfers that clearly pay one invoice are booked, and the others wait for you. Each can be undone.",
        "Customers get a receipt as for any payment, and no more reminders for what they have paid.",
        "Each payment counts on the day of its transfer, or on the first open day if the books are closed.",
    );
    request.form(request.own_path(&[]), Json::Null).around(html! {
        (consequences)
        div.buttons { (Button::new(format!("Import {}", request.count(new, "transfer"))).primary()) }
    })
}

fn entries_card(
    request: &DashboardRequest,
    heading: &str,
    entries: &[Entry],
    previewed: &Previewed,
    is_listed: fn(&Fate) -> bool,
) -> Markup {
    let listed = || entries.iter().zip(&previewed.fates).filter(|(_, fate)| is_listed(fate));
    let count = listed().count();
    let columns = [Column::text("Transfer"), Column::text("Invoice"), Column::figure("Amount")];
    let rows = html! {
        @for (entry, fate) in listed().take(SHOWN) {
            @let invoice = fate.invoice().and_then(|id| previewed.matcher.invoice(&id));
            tr {
                th scope="row" {
                    (request.day(entry.date)) @if let Some(payer) = &entry.payer { " · " bdi { (payer) } }
                    div.small.muted { (payers_words(entry, "")) }
                }
                td {
                    @if let Some(invoice) = invoice {
                        @if matches!(fate, Fate::Ask(..)) { span.muted { "Perhaps " } }
                        bdi.whole { (invoice_name(invoice)) }
                    }
                }
                td.figure { (request.money(entry.sum())) }
            }
        }
    };
    html! {
        @if count > 0 {
            section.card.sheet.previewed {
                h2 { (heading) }
                (table(&format!("Table: {heading}"), &columns, rows))
                @if count > SHOWN { p.aside.small.muted { "These are the first " (SHOWN) " of " (request.number(count)) "." } }
            }
        }
    }
}

fn faults_card(request: &DashboardRequest, read: &Statement) -> Markup {
    html! {
        section.card.sheet {
            h2 { "This file cannot be imported yet" }
            p.muted {
                "Nothing was imported. "
                @if read.needs_date_order { "Choose the date format above." }
                @else { "If your bank offers another format, that may read." }
            }
            (faults_table(&read.errors))
            div.buttons { (Button::link("Choose another file", request.url("/bank/import"))) }
        }
    }
}

pub async fn start(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let read = read_file(request).await?;
    let Some(file) = file_of(&read) else {
        return Err(DashboardError::about_form("The file has errors. Choose another one."));
    };
    let statement = start_statement(tx, &request.staff()?, &file).await?;
    let url = request.url(format_args!("{PATH}/statements/{}", statement.id));
    Ok(Redirect::to(&url).into_response())
}
