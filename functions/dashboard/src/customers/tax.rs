//! How a customer is taxed, in plain words.

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::defaults::{Defaults, DefaultsPatch};
use shared::domain::tax::{Tax, TaxCategory};
use web::input::Mode;
use web::input::readers::{OneOf, PERCENTAGE, Text};
use web::{Errors, Json, input};

use crate::editor::tax::words;
use crate::form::Form;
use crate::request::DashboardRequest;

input! {
    struct TaxFields in "tax" {
        tax_treatment: TaxCategory = OneOf(&TaxCategory::ALL, TaxCategory::code);
        tax_rate: Decimal = PERCENTAGE;
        tax_name: String = Text(1, 255);
        tax_reason: String = Text(1, 250);
    }
}

fn own_rate(tax: &Tax) -> Option<Decimal> {
    Some(tax.rate).filter(|_| !tax.category.is_tax_free())
}

/// A line for the tax and one for the reason, as far as the customer has them.
pub fn describe(request: &DashboardRequest, defaults: &Defaults) -> Vec<String> {
    let line = |tax: &Tax| match (own_rate(tax).map(|rate| request.number(rate)), tax.category) {
        (None, category) => words(category).to_owned(),
        (Some(rate), TaxCategory::Standard) => match &tax.name {
            Some(name) => format!("{name} {rate}%"),
            None => format!("{rate}%"),
        },
        (Some(rate), category) => format!("{} {rate}%", words(category)),
    };
    defaults.tax.iter().map(line).chain(defaults.tax_exemption.clone()).collect()
}

pub fn add_values(values: &mut Json, defaults: &Defaults) {
    let tax = defaults.tax.as_ref();
    values.set("tax_treatment", tax.map(|tax| tax.category.code()));
    values.set("tax_rate", tax.and_then(own_rate).map(Json::text));
    values.set("tax_name", tax.and_then(|tax| tax.name.as_deref()));
    values.set("tax_reason", &defaults.tax_exemption);
}

pub fn controls(form: &Form<'_>) -> Markup {
    let treatments = TaxCategory::ALL.map(|category| (category.code(), words(category)));
    let options = [("", "Your usual tax")].into_iter().chain(treatments);
    html! {
        div.row {
            (form.select("tax_treatment", "Tax", options))
            (form.text("tax_rate", "Tax rate (%)").hint("Only for a rate of their own."))
            (form.text("tax_name", "Tax name").hint("Such as VAT or Sales tax."))
        }
        (form.text("tax_reason", "Exemption reason")
            .hint("Printed on their invoices, such as the number of an exemption certificate."))
    }
}

/// Sets the tax and its reason from the fields that the user changed. Another treatment drops the
/// rate or the reason that belonged to the earlier one.
pub fn read(changes: &Json, current: &Defaults, patch: &mut DefaultsPatch, errors: &mut Errors) {
    let fields = TaxFields::within(changes, Mode::Update, errors);
    let present = current.tax.as_ref();
    let mut category = present.map(|tax| tax.category);
    fields.tax_treatment.set(&mut category);
    let takes_a_rate = category.is_some_and(|category| !category.is_tax_free());
    let mut rate = present.and_then(own_rate).filter(|_| takes_a_rate);
    fields.tax_rate.set(&mut rate);
    let mut name = present.and_then(|tax| tax.name.clone());
    fields.tax_name.set(&mut name);

    let was_free = present.is_some_and(|tax| tax.category.is_tax_free());
    let is_free = category.is_some_and(TaxCategory::is_tax_free);
    let has_lost_its_reason = was_free && !is_free && fields.tax_reason.is_absent();
    patch.tax_exemption = if has_lost_its_reason { Given::Null } else { fields.tax_reason };

    match Tax::from_parts(category, rate, name) {
        Ok(tax) => patch.tax = tax.map_or(Given::Null, Given::Is),
        Err(_) if errors.has("tax_rate") => {}
        Err(_) if is_free => {
            errors.add("tax_rate", "No tax is charged this way. Leave the rate empty.")
        }
        Err(_) => errors.add("tax_rate", "Give the rate, such as 8.25."),
    }
}
