//! `/v2/reports/tax`, and the lines behind its figures.

use paya::output::{report, report_with};
use paya::records::reports::{PERIOD, TAX, TAX_LINES, TAX_TOTALS, period};
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::domain::tax::TaxCategory;
use shared::reports::{self, Basis, TaxLine};
use web::input::readers::{CURRENCY, Flag, OneOf, PERCENTAGE, Text};
use web::{Errors, Json, Routes};

const OPTIONS: &[(&str, &str)] = &[
    PERIOD[0],
    PERIOD[1],
    ("basis", "accrual, the default, or cash: by the day of payment, in proportion."),
    ("currency", "Only this one."),
    ("tax_rate", "Only this rate."),
    ("tax_category", "Only this category."),
    ("tax_name", "Only the tax of this name."),
    ("untaxed", "1 keeps only what carries no tax."),
];

pub fn routes() -> Routes {
    let tax_op = Op::get("/v2/reports/tax", "Net and tax by rate, with totals for each currency");
    let lines_op = Op::get("/v2/reports/tax/invoices", "The invoices behind the tax report");
    Routes::default()
        .api(tax_op.options(&OPTIONS[..3]).reports(&TAX), tax)
        .api(lines_op.options(OPTIONS).reports(&TAX_LINES), invoices)
}

fn basis(request: &ApiRequest, errors: &mut Errors) -> Basis {
    request.parameter("basis", &OneOf(&Basis::ALL, Basis::name), errors).unwrap_or_default()
}

async fn tax(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let period = period(&request, &request.who)?;
    let mut errors = Errors::default();
    let basis = basis(&request, &mut errors);
    errors.finish()?;
    let tax = reports::tax(&request.app, location, period, basis).await?;
    let totals = Json::List(TAX_TOTALS.all(&tax.totals, &request.urls));
    report_with(&request, location, &TAX, &tax.rows, Some((TAX_TOTALS.plural, totals))).await
}

async fn invoices(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let period = period(&request, &request.who)?;
    let mut errors = Errors::default();
    let basis = basis(&request, &mut errors);
    let currency = request.parameter("currency", &CURRENCY, &mut errors);
    let rate = request.parameter("tax_rate", &PERCENTAGE, &mut errors);
    let categories = OneOf(&TaxCategory::ALL, TaxCategory::code);
    let category = request.parameter("tax_category", &categories, &mut errors);
    let name = request.parameter("tax_name", &Text(1, 255), &mut errors);
    let is_untaxed = request.parameter("untaxed", &Flag, &mut errors);
    errors.finish()?;

    let mut lines = reports::tax_by_invoice(&request.app, location, period, basis).await?;
    lines.retain(|TaxLine { currency: own, tax, .. }| {
        let tax = tax.as_ref();
        currency.is_none_or(|currency| currency == *own)
            && is_untaxed.is_none_or(|is_untaxed| is_untaxed == tax.is_none())
            && (rate.is_none() || rate == tax.map(|tax| tax.rate))
            && (category.is_none() || category == tax.map(|tax| tax.category))
            && (name.is_none() || name.as_ref() == tax.and_then(|tax| tax.name.as_ref()))
    });
    report(&request, location, &TAX_LINES, &lines).await
}
