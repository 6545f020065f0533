//! The steps that each save some settings.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::is_currency_in_use;
use shared::accounts::tax_rates::{save_tax_rate, saved_tax_rates};
use shared::domain::country::{COUNTRIES, Country};
use shared::domain::money::Currency;
use shared::domain::tax::Tax;
use ui::components::Button;
use web::Json;

use super::{Step, go_on, page};
use crate::error::Answer;
use crate::form::Form;
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::settings::{
    bank_accounts, brand, business, defaults, location, numbering, payments, settings_form, stripe,
};

const USUAL_DAYS_TO_PAY: &str = "30";

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/setup/business", save_business, show_business)
        .edit("/dashboard/setup/brand", save_brand, show_brand)
        .edit("/dashboard/setup/numbering", save_numbering, show_numbering)
        .edit("/dashboard/setup/tax", save_tax, show_tax)
        .edit("/dashboard/setup/terms", save_terms, show_terms)
        .edit("/dashboard/setup/payments", save_payments, show_payments)
        .act("/dashboard/setup/payments/stripe", stripe::connect, show_payments)
        .act("/dashboard/setup/payments/disconnect", stripe::disconnect, show_payments)
        .act("/dashboard/setup/payments/bank", bank_accounts::add, show_payments)
        .act("/dashboard/setup/payments/bank/{id}", bank_accounts::change, show_payments)
        .act("/dashboard/setup/payments/bank/{id}/delete", bank_accounts::delete, show_payments)
        .act_in_steps("/dashboard/setup/payments/refresh", bank_accounts::refresh, show_payments)
}

/// The step's form in a card, with the buttons that lead on.
fn form_card(form: &Form<'_>, step: Step, controls: Markup) -> Markup {
    let skip = Button::link("Skip this step", form.request.url(step.next().path())).quiet();
    let fields =
        html! { (controls) div.buttons { (Button::new("Save and continue").primary()) (skip) } };
    html! { section.card { (form.around(fields)) } }
}

/// Fills in a setting that has no value yet, so that going on saves it.
fn suggesting<'a>(form: Form<'a>, name: &str, suggestion: &str) -> Form<'a> {
    if form.was_posted() || !form.value(name).is_empty() {
        return form;
    }
    let mut values = form.values().clone();
    values.set(name, Json::from(suggestion));
    form.showing(values)
}

async fn show_business(request: DashboardRequest) -> Answer {
    let step = Step::Business;
    let location = location(&request).await?;
    let has_begun = is_currency_in_use(&request.app, &location.id).await?;
    let form = settings_form(&request, step.path(), business::values(&location));
    let controls = html! {
        (business::name_and_address(&form))
        (business::tax_number(&form).hint("Printed on your invoices, if you have one."))
        (business::zone_and_currency(&form, &location, has_begun))
        @if !has_begun { span hidden data-currencies=(currencies_by_country()) {} }
    };
    page(&request, step, "This goes at the top of your invoices.", form_card(&form, step, controls))
        .await
}

/// As JSON, for the script.
fn currencies_by_country() -> String {
    let entry =
        |country: &Country| Some((country.code, Json::text(Currency::of_country(country.code)?)));
    Json::object(COUNTRIES.iter().filter_map(entry)).to_string()
}

async fn save_business(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    business::apply(tx, request).await?;
    go_on(request, Step::Business)
}

async fn show_brand(request: DashboardRequest) -> Answer {
    let step = Step::Brand;
    let location = location(&request).await?;
    let form = settings_form(&request, step.path(), brand::values(&location));
    let content = form_card(&form, step, brand::controls(&form, &location));
    page(&request, step, "Make your invoices and emails look like yours.", content).await
}

async fn save_brand(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    brand::apply(tx, request).await?;
    go_on(request, Step::Brand)
}

async fn show_numbering(request: DashboardRequest) -> Answer {
    let step = Step::Numbering;
    let values = numbering::values(&request.app, &location(&request).await?).await?;
    let form = settings_form(&request, step.path(), values);
    let form = suggesting(form, "invoice_number_format", numbering::USUAL_FORMAT);
    let content = form_card(&form, step, numbering::invoice_controls(&form));
    page(&request, step, "Each invoice gets the next number when it is issued.", content).await
}

async fn save_numbering(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    numbering::apply(tx, request).await?;
    go_on(request, Step::Numbering)
}

async fn show_tax(request: DashboardRequest) -> Answer {
    let step = Step::Tax;
    let form = settings_form(&request, step.path(), defaults::values(&location(&request).await?));
    let controls = html! {
        (defaults::rate_controls(&form))
        p.small.muted { "You can change it on any invoice, and add more rates in Settings." }
    };
    let purpose = "Enter the tax that you usually charge, or skip this if you charge none.";
    page(&request, step, purpose, form_card(&form, step, controls)).await
}

/// The rate is also saved by its name.
async fn save_tax(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let location = defaults::apply(tx, request).await?;
    if let Some(Tax { rate, name: Some(name), .. }) = location.customers.defaults.tax
        && !saved_tax_rates(tx, &location.id).await?.iter().any(|saved| saved.is(&name, rate))
    {
        save_tax_rate(tx, &request.owner()?, &name, rate).await?;
    }
    go_on(request, Step::Tax)
}

async fn show_terms(request: DashboardRequest) -> Answer {
    let step = Step::Terms;
    let location = location(&request).await?;
    let form = settings_form(&request, step.path(), defaults::values(&location));
    let form = suggesting(form, "days_to_pay", USUAL_DAYS_TO_PAY);
    let controls = html! { (defaults::due_control(&form)) (defaults::late_fees(&form, &location)) };
    page(&request, step, "Say how long customers have to pay.", form_card(&form, step, controls))
        .await
}

async fn save_terms(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    defaults::apply(tx, request).await?;
    go_on(request, Step::Terms)
}

async fn show_payments(request: DashboardRequest) -> Answer {
    let step = Step::Payments;
    let location = location(&request).await?;
    let online = stripe::card(&request, &location, step.path()).await?;
    let transfers = bank_accounts::card(&request, &location, step.path()).await?;
    let form = settings_form(&request, step.path(), payments::values(&location));
    let content =
        html! { (online) (transfers) (form_card(&form, step, payments::controls(&form))) };
    page(&request, step, "Take payments online, by bank transfer, or in any other way.", content)
        .await
}

async fn save_payments(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    payments::apply(tx, request).await?;
    go_on(request, Step::Payments)
}
