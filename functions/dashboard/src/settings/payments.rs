//! How the business is paid: Stripe, and its own instructions.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::location::{Location, LocationPatch};
use shared::payments::stripe::{StripeSettings, connect_stripe};
use web::input::readers::{Flag, Text};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::Answer;
use crate::form::save;
use crate::frame::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/payments";

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.edit("/dashboard/settings/payments", change_terms, show);
    screens.act("/dashboard/settings/payments/stripe", change_stripe, show)
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let content = html! { (stripe_card(&request, &location)) (terms_card(&request, &location)) };
    page(&request, content).await
}

input! {
    struct StripeFields in "stripe" {
        secret_key: String = Text(1, 255);
        webhook_secret: String = Text(1, 255);
        accepts_ach: bool = Flag;
        is_active: bool = Flag;
    }
}

/// The stored keys are never shown, so any key that is typed counts as a change.
fn stripe_values(location: &Location) -> Json {
    let account = location.stripe.as_ref();
    object! {
        "secret_key": Json::Null,
        "webhook_secret": Json::Null,
        "accepts_ach": account.is_some_and(|account| account.takes_bank),
        "is_active": account.is_none_or(|account| account.active),
    }
}

fn stripe_card(request: &DashboardRequest, location: &Location) -> Markup {
    let account = location.stripe.as_ref();
    let form = settings_form(request, &format!("{PATH}/stripe"), stripe_values(location));
    let key = |name, label| {
        let hint = if account.is_some() { "Left empty, the stored one stays." } else { "" };
        form.input("password", name, label).required(account.is_none()).hint(hint)
    };
    let fields = html! {
        (key("secret_key", "Secret key"))
        (key("webhook_secret", "The endpoint's signing secret"))
        (form.check("accepts_ach", "Offer bank debits").hint("For invoices in USD. Turn them on at Stripe first."))
        (form.check("is_active", "Take payments through Stripe"))
        p.buttons { button.primary { @if account.is_some() { "Update Stripe" } @else { "Connect Stripe" } } }
    };
    html! {
        section.card.sheet {
            h2 { "Stripe " @if account.is_some_and(|account| account.active) { span.badge.good { "Connected" } } }
            @if let Some(account) = account { p.muted { "Account " code { (account.id) } } }
            @if location.test {
                p.muted {
                    "This is a test business. It takes test numbers without Stripe, and only Stripe's test keys."
                }
            }
            p {
                "At Stripe, add a webhook endpoint for this address, "
                "with the events of Checkout sessions, refunds and disputes:"
            }
            p { code { (request.urls.stripe_webhook(&location.id)) } }
            (form.around(fields))
        }
    }
}

async fn change_stripe(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(StripeFields::within, &stripe_values(&location))?;
    let settings = StripeSettings {
        secret_key: fields.secret_key.value(),
        webhook_secret: fields.webhook_secret.value(),
        active: fields.is_active.value(),
        takes_bank: fields.accepts_ach.value(),
    };
    connect_stripe(tx, &owner, &settings).await?;
    request.done(PATH, Confirmation::Saved)
}

input! {
    struct TermsFields in "terms" {
        payment_instructions: String = Text(0, 1_000);
        default_allow_partial_pay: bool = Flag;
    }
}

fn terms_values(location: &Location) -> Json {
    object! {
        "payment_instructions": &location.payment_instructions,
        "default_allow_partial_pay": location.default_allow_partial,
    }
}

fn terms_card(request: &DashboardRequest, location: &Location) -> Markup {
    let form = settings_form(request, PATH, terms_values(location));
    let hint = "Such as your bank details. They are on the pay page and the PDF.";
    let fields = html! {
        (form.area("payment_instructions", "Payment instructions", 3).hint(hint))
        (form.check("default_allow_partial_pay", "New invoices may be paid in parts"))
        (save())
    };
    html! { section.card.sheet { h2 { "Your own terms" } (form.around(fields)) } }
}

async fn change_terms(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(TermsFields::within, &terms_values(&location))?;
    let patch = LocationPatch {
        payment_instructions: fields.payment_instructions,
        default_allow_partial: fields.default_allow_partial_pay,
        ..LocationPatch::default()
    };
    edit_location(tx, &owner, &patch).await?;
    saved(request)
}
