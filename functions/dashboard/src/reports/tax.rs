//! The tax of a period by rate, and the invoices behind each figure.

use maud::{Markup, html};
use render::figures::tax_name;
use shared::domain::language::Language;
use shared::domain::money::{Amount, Currency, Money};
use shared::domain::tax::Tax;
use shared::reports::{self, Basis, Period, TaxLine, TaxReport};
use ui::components::{Column, Tab, chips, table, table_with_totals};
use web::Errors;
use web::input::readers::{CURRENCY, OneOf};

use super::{
    Days, chosen_period, for_period, invoice_link, nothing_in_period, page, sums_by_currency,
};
use crate::error::{Answer, Result};
use crate::export;
use crate::frame::Heading;
use crate::request::DashboardRequest;

fn basis_label(basis: Basis) -> &'static str {
    match basis {
        Basis::Accrual => "Accrual basis",
        Basis::Cash => "Cash basis",
    }
}

fn explanation(basis: Basis) -> &'static str {
    match basis {
        Basis::Accrual => {
            "Invoices count on their issue date. Edits, credit notes and voids count on the day they were made."
        }
        Basis::Cash => "Invoices count on the day they were paid, for the share that was paid.",
    }
}

fn chosen_basis(request: &DashboardRequest) -> Result<Basis> {
    let mut errors = Errors::default();
    let basis = request.parameter("basis", &OneOf(&Basis::ALL, Basis::name), &mut errors);
    errors.finish()?;
    Ok(basis.unwrap_or_default())
}

fn basis_chips(request: &DashboardRequest, chosen: Basis) -> Markup {
    let all = Basis::ALL.map(|basis| Tab {
        url: request.here(&[("basis", basis.name())]),
        name: basis_label(basis).into(),
        is_here: basis == chosen,
    });
    chips("Basis", all)
}

/// The value of the `rate` parameter that stands for this tax.
fn rate_key(tax: Option<&Tax>) -> String {
    let Some(tax) = tax else { return "none".into() };
    let name = tax.name.as_deref().unwrap_or_default();
    format!("{} {} {name}", tax.category, tax.rate.normalize()).trim_end().into()
}

fn rate_label(tax: Option<&Tax>) -> String {
    tax.map_or("No tax".into(), |tax| tax_name(tax, Language::English))
}

pub async fn show_rates(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    let basis = chosen_basis(&request)?;
    let report = reports::tax(&request.app, &request.who.location, period, basis).await?;
    if let Some(format) = request.export_format() {
        return request.export(format, &export::TAX, &report.rows).await;
    }
    let content = html! {
        (basis_chips(&request, basis))
        section.card {
            @if report.rows.is_empty() {
                (nothing_in_period("There were no sales. Choose a longer period."))
            } @else {
                p.small.muted { (explanation(basis)) }
                (rates_table(&request, &report, period, basis))
            }
        }
    };
    page(&request, "Tax", Days::Within(period), html! {}, content).await
}

/// Each figure leads to its invoices.
pub fn rates_table(
    request: &DashboardRequest,
    report: &TaxReport,
    period: Period,
    basis: Basis,
) -> Markup {
    let invoices_url = |currency: Currency, rate: &str| {
        let more = [("basis", basis.name()), ("currency", currency.code()), ("rate", rate)];
        request.url(for_period("/reports/tax/invoices", period, &more))
    };
    let mut totals: Vec<_> = report.totals.iter().collect();
    totals.sort_by_key(|total| total.currency != request.who.location.currency);
    let rows = html! {
        @for total in totals {
            @let currency = total.currency;
            @for row in report.rows.iter().filter(|row| row.currency == currency) {
                @let url = invoices_url(currency, &rate_key(row.tax.as_ref()));
                tr {
                    th scope="row" { bdi { (rate_label(row.tax.as_ref())) } }
                    td.figure { a href=(url) { (request.money(currency.of(row.base))) } }
                    td.figure { a href=(url) { (request.money(currency.of(row.amount))) } }
                }
            }
            @let url = invoices_url(currency, "");
            tr.sum {
                th scope="row" { "Total in " (currency) }
                td.figure { a href=(url) { (request.money(currency.of(total.net))) } }
                td.figure { a href=(url) { (request.money(currency.of(total.tax))) } }
            }
        }
    };
    let columns = [Column::text("Rate"), Column::figure("Net"), Column::figure("Tax")];
    table("Tax by rate", &columns, rows)
}

pub async fn show_invoices(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    let basis = chosen_basis(&request)?;
    let mut errors = Errors::default();
    let currency = request.parameter("currency", &CURRENCY, &mut errors);
    errors.finish()?;
    let rate = request.query.get("rate");
    let location = &request.who.location;
    let mut lines = reports::tax_by_invoice(&request.app, location, period, basis).await?;
    lines.retain(|line| currency.is_none_or(|currency| line.currency == currency));
    lines.retain(|line| rate.is_none_or(|rate| rate_key(line.tax.as_ref()) == rate));
    if let Some(format) = request.export_format() {
        return request.export(format, &export::TAX_LINES, &lines).await;
    }
    // A sale with two taxes is listed under each, so the net of all rates is not the lines' sum.
    let nets = if rate.is_some() {
        sums_by_currency(lines.iter().map(|line| line.currency.of(line.base)))
    } else {
        let report = reports::tax(&request.app, location, period, basis).await?;
        report.totals.iter().map(|total| total.currency.of(total.net)).collect()
    };
    let all_rates = for_period("/reports/tax", period, &[("basis", basis.name())]);
    let content = html! {
        (basis_chips(&request, basis))
        section.card {
            @if let Some(first) = lines.first() {
                h2 { @if rate.is_some() { bdi { (rate_label(first.tax.as_ref())) } } @else { "All rates" } }
                p.small.muted { (explanation(basis)) }
                (lines_table(&request, &lines, &nets))
            } @else {
                (nothing_in_period("There were no sales. Choose a longer period."))
            }
            (request.pager(lines.len()))
        }
    };
    let heading = Heading::new("Tax by invoice").under("Tax", all_rates);
    page(&request, heading, Days::Within(period), html! {}, content).await
}

fn lines_table(request: &DashboardRequest, lines: &[TaxLine], nets: &[Amount]) -> Markup {
    let columns = [
        Column::text("Invoice"),
        Column::text("Customer").wide_only(),
        Column::text("Date").wide_only(),
        Column::text("Type").wide_only(),
        Column::text("Rate").wide_only(),
        Column::figure("Net"),
        Column::figure("Tax"),
    ];
    let rows = html! { @for line in request.page_of(lines) { (line_row(request, line)) } };
    let taxes = sums_by_currency(lines.iter().map(|line| line.currency.of(line.amount)));
    let totals = html! {
        @for tax in taxes {
            @let net = nets.iter().find(|net| net.currency == tax.currency);
            tr {
                th scope="row" { "Total in " (tax.currency) }
                td.wide colspan="4" {}
                td.figure { (request.money(net.copied().unwrap_or(tax.currency.of(Money::ZERO)))) }
                td.figure { (request.money(tax)) }
            }
        }
    };
    table_with_totals("Tax by invoice", &columns, rows, Some(totals))
}

fn line_row(request: &DashboardRequest, line: &TaxLine) -> Markup {
    let what = html! {
        (line.kind.words())
        @if let Some(number) = &line.credit_note { " " bdi { (number) } }
    };
    let rate = rate_label(line.tax.as_ref());
    html! {
        tr {
            th scope="row" {
                (invoice_link(request, &line.invoice))
                div.narrow.small.muted { (request.day(line.day)) br; (what) " · " bdi { (rate) } }
            }
            td.wide { bdi { (line.invoice.customer_name.as_deref().unwrap_or("—")) } }
            td.wide.whole { (request.day(line.day)) }
            td.wide { (what) }
            td.wide { bdi { (rate) } }
            td.figure { (request.money(line.currency.of(line.base))) }
            td.figure { (request.money(line.currency.of(line.amount))) }
        }
    }
}
