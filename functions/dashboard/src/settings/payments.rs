//! How the business is paid: Stripe, and its own instructions.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::language::Language;
use shared::domain::location::{Location, LocationPatch};
use shared::domain::user::Role;
use shared::payments::stripe::{
    StripeSettings, StripeStatus, Webhook, connect_stripe, disconnect_stripe, stripe_status,
};
use web::input::readers::{Flag, Text};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::Answer;
use crate::form::save;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/payments";

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.edit("/dashboard/settings/payments", change_terms, show);
    let screens = screens.act("/dashboard/settings/payments/stripe", change_stripe, show);
    screens.act("/dashboard/settings/payments/disconnect", disconnect, show)
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let status = stripe_status(&request.app, &location.id).await?;
    let content = html! {
        (stripe_card(&request, &location, &status))
        (terms_card(&request, &location))
    };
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

fn stripe_card(request: &DashboardRequest, location: &Location, status: &StripeStatus) -> Markup {
    let account = location.stripe.as_ref();
    let is_active = account.is_some_and(|account| account.active);
    let has_trouble = !status.problems.is_empty() || status.last_refusal.is_some();
    let can_disconnect = account.is_some() && status.webhook != Webhook::Removed;
    let warning = "No new payment starts, and the webhook endpoint that duebook created is deleted. \
                   The key is kept, to follow and refund earlier payments.";
    html! {
        section.card.sheet {
            h2 {
                "Stripe "
                @if is_active && has_trouble { span.badge.warn { "Needs attention" } }
                @else if is_active { span.badge.good { "Connected" } }
                @else if account.is_some() { span.badge.warn { "Off" } }
            }
            @if account.is_some() && !is_active {
                p.alert { "No customer can pay through Stripe. To change that, tick “Take payments through Stripe”." }
            }
            @if let Some(account) = account {
                p.muted {
                    "Account " code { (account.id) }
                    @if let Some(id) = status.webhook.own_endpoint() { ", webhook endpoint " code { (id) } }
                }
            }
            @if location.test {
                p.muted {
                    "This is a test business. It takes test numbers without Stripe, and only Stripe's test keys."
                }
            }
            @if has_trouble { (trouble(location, status)) }
            (stripe_form(request, location))
            @if can_disconnect {
                (request.careful_button(Role::Owner, format!("{PATH}/disconnect"), "Disconnect", warning))
            }
        }
    }
}

fn trouble(location: &Location, status: &StripeStatus) -> Markup {
    html! {
        div.alert {
            p { strong { "Put this right, and then check again." } }
            ul {
                @if let Some(refusal) = &status.last_refusal {
                    li {
                        "On " (Language::English.date(location.zone.day(refusal.at)))
                        " a customer could not pay. Stripe says: " (refusal.reason)
                    }
                }
                @for problem in &status.problems { li { (problem) } }
            }
        }
    }
}

fn stripe_form(request: &DashboardRequest, location: &Location) -> Markup {
    let is_new = location.stripe.is_none();
    let form = settings_form(request, &format!("{PATH}/stripe"), stripe_values(location));
    let key_hint = if is_new {
        "From the API keys in Stripe's dashboard. duebook checks it, and sets up the webhook."
    } else {
        "Left empty, the stored one stays."
    };
    let needs_own_endpoint = !form.errors_at("webhook_secret".into()).is_empty();
    form.around(html! {
        (form.input("password", "secret_key", "Secret or restricted key").required(is_new).hint(key_hint))
        details.fold {
            summary { "What a restricted key needs" }
            p {
                "Write: Checkout Sessions, Refunds and Webhook Endpoints. "
                "Read: the account, Payment Intents, Charges, Disputes and Events."
            }
        }
        details.fold open[needs_own_endpoint] {
            summary { "Add the webhook endpoint yourself" }
            p {
                "At Stripe, add an endpoint for this address. Choose snapshot events, "
                "and those of Checkout sessions, refunds and disputes."
            }
            p { code { (request.urls.stripe_webhook(&location.id)) } }
            (form.input("password", "webhook_secret", "The endpoint's signing secret"))
        }
        (form.check("accepts_ach", "Offer bank debits").hint("For invoices in USD. Turn them on at Stripe first."))
        (form.check("is_active", "Take payments through Stripe"))
        p.buttons { button.primary { @if is_new { "Connect Stripe" } @else { "Save and check" } } }
    })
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
    connect_stripe(tx, &owner, &request.urls, &settings).await?;
    request.done(PATH, Confirmation::Saved)
}

async fn disconnect(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    disconnect_stripe(tx, &request.owner()?, &request.urls).await?;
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
