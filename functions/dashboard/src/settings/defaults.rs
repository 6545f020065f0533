//! What a new invoice starts with, unless its customer has something else.

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::defaults::{CustomerSettingsPatch, DefaultsPatch};
use shared::domain::email::Email;
use shared::domain::limits;
use shared::domain::location::{Location, LocationPatch};
use shared::domain::tax::{Tax, TaxCategory};
use shared::{Given, Tx};
use ui::components::{Control, disclosure};
use web::input::Mode;
use web::input::readers::{
    AmountReader, CopyAddresses, Flag, OneOf, PERCENTAGE, RawAmount, Text, Whole, money,
};
use web::{Errors, Json, input, object};

use super::{location, page, saved, settings_form};
use crate::editor::{late_fee_controls, tax};
use crate::error::{Answer, Result};
use crate::form::{Form, address_list, reword_copies, save};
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

pub fn values(location: &Location) -> Json {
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

/// Such as "VAT 20%", "Exempt" or "No tax".
pub fn tax_in_words(request: &DashboardRequest, tax: Option<&Tax>) -> String {
    match tax {
        Some(tax) if tax::has_rate(tax) => {
            format!("{} {}%", tax.name.as_deref().unwrap_or("Tax"), request.number(tax.rate))
        }
        Some(tax) => tax::words(tax.category).into(),
        None => "No tax".into(),
    }
}

pub fn due_control(form: &Form<'_>) -> Control {
    form.text("days_to_pay", "Days to pay").hint("30 is “Net 30”, and 0 is “Due on receipt”.")
}

pub fn rate_controls(form: &Form<'_>) -> Markup {
    let name_hint = form.request.spell("Such as Sales tax.", "Such as VAT or GST.");
    html! { div.row { (form.text("tax_name", "Tax name").hint(name_hint)) (form.text("tax_rate", "Tax rate (%)")) } }
}

pub fn late_fees(form: &Form<'_>, location: &Location) -> Markup {
    html! {
        h2.part { "Late fees" }
        p.muted {
            "Optional: an amount, a percentage or both. The amount is only for invoices in " (location.currency) ". "
            "The law where you are may limit late fees."
        }
        (late_fee_controls(form))
    }
}

fn default_tax(form: &Form<'_>, location: &Location) -> Markup {
    let request = form.request;
    let controls = html! {
        p.small.muted { "You can also pick it from your " a href=(request.url("/settings/taxes")) { "saved tax rates" } "." }
        (rate_controls(form))
        div.row {
            (form.select("untaxed_category", "If there is no rate", tax::untaxed_options()))
            (form.text("tax_exemption_reason", "Reason for no tax").hint("It is printed on the invoice."))
        }
    };
    let gist = tax_in_words(request, location.customers.defaults.tax.as_ref());
    disclosure("Default tax", &gist, form.was_posted(), controls)
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let form = settings_form(&request, "/settings/defaults", values(&location)).guarded();
    let copies_hint =
        "These addresses get each email that a customer gets. Put commas between them.";
    let credit_hint = "The invoice then asks only for what is left.";
    let fields = html! {
        h2 { "Payment terms" }
        (due_control(&form))
        (form.text("copies", "Send copies to").hint(copies_hint))
        (form.check("apply_credit_at_issue", "Apply a customer’s credit to their new invoices").hint(credit_hint))
        (late_fees(&form, &location))
        (default_tax(&form, &location))
        (save())
    };
    page(&request, html! { section.card { (form.around(fields)) } }).await
}

pub async fn apply(tx: &mut Tx, request: &DashboardRequest) -> Result<Location> {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let mut errors = Errors::default();
    let changes = request.changes(&values(&location))?;
    let fields = DefaultFields::within(&changes, Mode::Update, &mut errors);
    reword_copies(&mut errors, "copies");
    let offers_untaxed = request.posted.get("untaxed_category").is_some();
    let tax =
        read_tax(&fields, location.customers.defaults.tax.as_ref(), offers_untaxed, &mut errors);
    let late_fee = money("late_fee", &fields.late_fee, location.currency, false, &mut errors);
    errors.finish()?;
    let was_untaxed =
        location.customers.defaults.tax.as_ref().is_some_and(|tax| !tax::has_rate(tax));
    let has_lost_its_reason = was_untaxed
        && tax.get().is_some_and(tax::has_rate)
        && fields.tax_exemption_reason.is_absent();

    let customers = CustomerSettingsPatch {
        defaults: DefaultsPatch {
            copies: fields.copies,
            days_to_pay: fields.days_to_pay,
            tax,
            tax_exemption: if has_lost_its_reason {
                Given::Null
            } else {
                fields.tax_exemption_reason
            },
            ..DefaultsPatch::default()
        },
        late_fee,
        late_fee_rate: fields.late_fee_rate,
        late_fee_monthly: fields.late_fee_monthly,
        apply_credit_at_issue: fields.apply_credit_at_issue,
        ..CustomerSettingsPatch::default()
    };
    let patch = LocationPatch { customers, ..LocationPatch::default() };
    Ok(edit_location(tx, &owner, &patch).await?)
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    apply(tx, request).await?;
    saved(request)
}

/// A category that the form does not offer stays while its rate does.
fn read_tax(
    fields: &DefaultFields,
    present: Option<&Tax>,
    offers_untaxed: bool,
    errors: &mut Errors,
) -> Given<Tax> {
    let mut name = present.and_then(|tax| tax.name.clone());
    fields.tax_name.set(&mut name);
    if fields.tax_rate.is_absent() && fields.untaxed_category.is_absent() {
        if present.is_none() && name.is_some() && !errors.has("tax_rate") {
            errors.add("tax_rate", "Give the rate of this tax, such as 20.");
        }
        return present.map(|tax| Tax { name, ..tax.clone() }).into();
    }
    let mut rate = present.filter(|tax| tax::has_rate(tax)).map(|tax| tax.rate);
    let mut untaxed = present.filter(|tax| !tax::has_rate(tax)).map(|tax| tax.category);
    fields.tax_rate.set(&mut rate);
    // The set-up asks only for a rate, which then takes the place of a reason for none.
    if rate.is_some() && !offers_untaxed {
        untaxed = None;
    }
    fields.untaxed_category.set(&mut untaxed);
    match Tax::from_parts(untaxed, rate, name) {
        Ok(tax) => tax.into(),
        Err(_) => {
            errors.add("tax_rate", "Give a rate, or choose why there is none, but not both.");
            Given::Absent
        }
    }
}
