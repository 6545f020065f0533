//! What a new invoice starts with, unless its customer has something else.

use maud::html;
use rust_decimal::Decimal;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::defaults::{CustomerSettingsPatch, DefaultsPatch};
use shared::domain::email::Email;
use shared::domain::limits;
use shared::domain::location::{Location, LocationPatch};
use shared::domain::tax::{Tax, TaxCategory};
use shared::{Given, Tx};
use web::input::Mode;
use web::input::readers::{
    AmountReader, CopyAddresses, Flag, OneOf, PERCENTAGE, RawAmount, Text, Whole, money,
};
use web::{Errors, Json, input, object};

use super::{location, page, saved, settings_form};
use crate::editor::{late_fee_controls, tax};
use crate::error::Answer;
use crate::form::{address_list, reword_copies, save};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/defaults", change, show)
}

input! {
    struct DefaultFields in "defaults" {
        days_to_pay: u16 = Whole(0, limits::DAYS_TO_PAY);
        copies: Vec<Email> = CopyAddresses;
        tax_rate: Decimal = PERCENTAGE;
        tax_name: String = Text(1, 255);
        untaxed_category: TaxCategory = OneOf(&TaxCategory::ALL, TaxCategory::code);
        tax_exemption_reason: String = Text(0, 250);
        late_fee: RawAmount = AmountReader;
        late_fee_rate: Decimal = PERCENTAGE;
        late_fee_monthly: bool = Flag;
        apply_credit_at_issue: bool = Flag;
    }
}

fn values(location: &Location) -> Json {
    let settings = &location.customers;
    let defaults = &settings.defaults;
    let (rate, name, untaxed) = tax::parts(defaults.tax.as_ref());
    object! {
        "days_to_pay": defaults.days_to_pay.map(Json::number),
        "copies": address_list(&defaults.copies),
        "tax_rate": rate,
        "tax_name": name,
        "untaxed_category": untaxed,
        "tax_exemption_reason": &defaults.tax_exemption,
        "late_fee": settings.late_fee.map(|fee| Json::text(location.currency.of(fee).decimal())),
        "late_fee_rate": settings.late_fee_rate.map(Json::text),
        "late_fee_monthly": settings.late_fee_monthly,
        "apply_credit_at_issue": settings.apply_credit_at_issue,
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let form = settings_form(&request, "/settings/defaults", values(&location));
    let copies_hint = "They get each mail that the customer gets. Put commas between addresses.";
    let credit_hint = "Before it is mailed, so that it asks only for what is left.";
    let fields = html! {
        h2 { "Terms" }
        p.muted { "New invoices start with these, unless their customer has others." }
        (form.text("days_to_pay", "Days to pay").hint("From the issue date. 0 is due on receipt."))
        (form.text("copies", "Copies to").hint(copies_hint))
        (form.check("apply_credit_at_issue", "Apply a customer's credit when an invoice is issued").hint(credit_hint))
        h2.spaced { "Tax" }
        div.row {
            (form.text("tax_rate", "Tax %"))
            (form.text("tax_name", "Name of the tax").hint("Such as VAT."))
            (form.select("untaxed_category", "Or, without a rate", tax::untaxed_options()))
        }
        (form.text("tax_exemption_reason", "Why no tax is charged"))
        h2.spaced { "Late fees" }
        p.muted {
            "An amount, a percentage or both. The amount is only for invoices in " (location.currency) ". "
            "The law where you are may limit late fees."
        }
        (late_fee_controls(&form))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let mut errors = Errors::default();
    let changes = request.changes(&values(&location))?;
    let fields = DefaultFields::within(&changes, Mode::Update, &mut errors);
    reword_copies(&mut errors, "copies");
    let tax = read_tax(&fields, location.customers.defaults.tax.as_ref(), &mut errors);
    let late_fee = money("late_fee", &fields.late_fee, location.currency, false, &mut errors);
    errors.finish()?;

    let customers = CustomerSettingsPatch {
        defaults: DefaultsPatch {
            copies: fields.copies,
            days_to_pay: fields.days_to_pay,
            tax,
            tax_exemption: fields.tax_exemption_reason,
            ..DefaultsPatch::default()
        },
        late_fee,
        late_fee_rate: fields.late_fee_rate,
        late_fee_monthly: fields.late_fee_monthly,
        apply_credit_at_issue: fields.apply_credit_at_issue,
        ..CustomerSettingsPatch::default()
    };
    edit_location(tx, &owner, &LocationPatch { customers, ..LocationPatch::default() }).await?;
    saved(request)
}

/// A category that the form does not offer stays while its rate does.
fn read_tax(fields: &DefaultFields, present: Option<&Tax>, errors: &mut Errors) -> Given<Tax> {
    let mut name = present.and_then(|tax| tax.name.clone());
    fields.tax_name.set(&mut name);
    if fields.tax_rate.is_absent() && fields.untaxed_category.is_absent() {
        return present.map(|tax| Tax { name, ..tax.clone() }).into();
    }
    let mut rate = present.filter(|tax| tax::has_rate(tax)).map(|tax| tax.rate);
    let mut untaxed = present.filter(|tax| !tax::has_rate(tax)).map(|tax| tax.category);
    fields.tax_rate.set(&mut rate);
    fields.untaxed_category.set(&mut untaxed);
    match Tax::from_parts(untaxed, rate, name) {
        Ok(tax) => tax.into(),
        Err(_) => {
            errors.add("tax_rate", "Give a rate, or choose why there is none, but not both.");
            Given::Absent
        }
    }
}
