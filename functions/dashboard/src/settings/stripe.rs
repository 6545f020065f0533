//! The connection to Stripe.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::find_location;
use shared::domain::location::{Location, StripeAccount};
use shared::domain::method_types::{DEBITS, FurtherType};
use shared::domain::user::Role;
use shared::payments::stripe::{
    StripeSettings, StripeStatus, Webhook, connect_stripe, disconnect_stripe, stripe_status,
};
use ui::components::{Button, Consequences, Dialog, Menu, Notice, Tone, disclosure, status_badge};
use web::input::readers::{Flag, Text};
use web::{Json, input, object};

use super::settings_form;
use crate::error::{Answer, Result};
use crate::notices::Outcome;
use crate::request::DashboardRequest;

input! {
    struct StripeFields in "stripe" {
        secret_key: String = Text(1, 255);
        webhook_secret: String = Text(1, 255);
        accepts_ach: bool = Flag;
        is_active: bool = Flag;
    }
}

/// The stored keys are never shown, so any key that is typed counts as a change.
fn values(location: &Location) -> Json {
    let account = location.stripe.as_ref();
    object! {
        "secret_key": Json::Null,
        "webhook_secret": Json::Null,
        "accepts_ach": account.is_some_and(|account| account.takes_bank),
        "is_active": account.is_none_or(|account| account.active),
    }
}

/// The screen at `path` must route `stripe` below it to [`connect`], and `disconnect` to [`disconnect`].
pub async fn card(request: &DashboardRequest, location: &Location, path: &str) -> Result<Markup> {
    let status = stripe_status(&request.app, &location.id).await?;
    let account = location.stripe.as_ref();
    let has_trouble = !status.problems.is_empty() || status.last_refusal.is_some();
    let badge = match account {
        None => status_badge(Tone::Neutral, "Not set up"),
        Some(StripeAccount { active: false, .. }) => status_badge(Tone::Warn, "Off"),
        Some(_) if has_trouble => status_badge(Tone::Warn, "Needs attention"),
        Some(_) => status_badge(Tone::Good, "Connected"),
    };
    let can_disconnect = account.is_some() && status.webhook != Webhook::Removed;
    Ok(html! {
        section.card {
            div.heading {
                h2 { "Online payments " (badge) }
                div.tools {
                    (connect_dialog(request, location, &status, path))
                    (Menu::about("Stripe").dialog(disconnect_dialog(request, path).only_if(can_disconnect)))
                }
            }
            p.muted {
                "With your Stripe account, customers pay by card or bank debit straight from the invoice, "
                "and each payment is recorded for you."
            }
            @if let Some(account) = account.filter(|account| account.active) {
                p.spaced { "Customers can pay with " (ways_to_pay(account).join(", ")) "." }
                p.small.muted { "To offer more, turn them on in Stripe. Then choose “Manage Stripe” to check again." }
            }
            @if account.is_some_and(|account| !account.active) {
                (Notice::warning("No customer can pay through Stripe. To change that, choose “Manage Stripe” and turn payments on."))
            }
            @if location.test {
                (Notice::info("This is a test business. Test cards work without Stripe, and only Stripe’s test keys can be connected."))
            }
            @if has_trouble { (trouble(request, &status)) }
            @if !status.autopay_problems.is_empty() { (autopay_trouble(&status)) }
        }
    })
}

fn ways_to_pay(account: &StripeAccount) -> Vec<String> {
    let debits = DEBITS.into_iter().filter(|debit| account.offers(debit));
    let further = account.types.iter().filter_map(|code| FurtherType::of_code(code));
    let mut names = vec!["cards".to_owned()];
    names.extend(debits.map(|debit| format!("{} Direct Debit", debit.name)));
    names.extend(further.map(|further| further.name.to_owned()));
    names
}

fn autopay_trouble(status: &StripeStatus) -> Notice {
    Notice::info(html! {
        p { strong { "Automatic payment needs more permissions for your key in Stripe. Other payments do not." } }
        ul { @for problem in &status.autopay_problems { li { (problem) } } }
    })
}

fn trouble(request: &DashboardRequest, status: &StripeStatus) -> Notice {
    Notice::warning(html! {
        p { strong { "Fix this in Stripe. Then choose “Manage Stripe” to check again." } }
        ul {
            @if let Some(refusal) = &status.last_refusal {
                li { "On " (request.when(refusal.at)) " a customer could not pay. Stripe says: " (refusal.reason) }
            }
            @for problem in &status.problems { li { (problem) } }
        }
    })
}

fn connect_dialog(
    request: &DashboardRequest,
    location: &Location,
    status: &StripeStatus,
    path: &str,
) -> Dialog {
    let is_new = location.stripe.is_none();
    let form = settings_form(request, &format!("{path}/stripe"), values(location));
    let (label, submit, key_hint) = match is_new {
        true => (
            "Connect Stripe",
            "Connect",
            "In Stripe’s dashboard, open Developers and then API keys, and copy the key from there.",
        ),
        false => ("Manage Stripe", "Save and check", "Leave it empty to keep the present key."),
    };
    let needs_own_endpoint = !form.errors_at("webhook_secret".into()).is_empty();
    let advanced = html! {
        @if let Some(account) = &location.stripe {
            dl.facts {
                dt { "Stripe account" } dd { code { (account.id) } }
                @if let Some(id) = status.webhook.own_endpoint() { dt { "Webhook endpoint" } dd { code { (id) } } }
            }
        }
        p.small {
            "A restricted key needs to write Checkout Sessions, Refunds and Webhook Endpoints, "
            "and to read the account, Payment Intents, Charges, Disputes, Events and Balance. "
            "For automatic payment it also needs to write Customers, Payment Intents and Payment Methods, "
            "and to read Setup Intents and Mandates."
        }
        p.small.spaced {
            "To add the webhook endpoint yourself, choose snapshot events for Checkout sessions, "
            "Payment Intents, Setup Intents, refunds and disputes, and this address: " code { (request.urls.stripe_webhook(&location.id)) }
        }
        (form.input("password", "webhook_secret", "Endpoint’s signing secret"))
    };
    let fields = html! {
        (form.input("password", "secret_key", "Secret or restricted key").required(is_new).hint(key_hint))
        (form.check("is_active", "Take payments through Stripe"))
        (form.check("accepts_ach", "Offer bank debits").hint("Such as ACH for US dollars, SEPA for euros and Bacs for pounds. Turn them on in Stripe first."))
        (disclosure("For developers", "Restricted keys and webhooks", needs_own_endpoint, advanced))
    };
    form.dialog(label, &Button::new(submit).primary(), fields)
}

fn disconnect_dialog(request: &DashboardRequest, path: &str) -> Dialog {
    let consequences = Consequences::new(
        "No new payment can start through Stripe. Your key is kept, so that earlier payments can still be followed and refunded.",
        "Customers can no longer pay online. They are not told.",
        "Payments that you have received stay in your reports.",
    );
    request.confirmation(
        Role::Owner,
        format!("{path}/disconnect"),
        "Disconnect Stripe",
        &consequences,
    )
}

/// The screen whose card was used.
fn screen(request: &DashboardRequest) -> &str {
    let path = request.screen_path();
    path.rsplit_once('/').map_or(path, |(screen, _)| screen)
}

pub async fn connect(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(StripeFields::within, &values(&location))?;
    let settings = StripeSettings {
        secret_key: fields.secret_key.value(),
        webhook_secret: fields.webhook_secret.value(),
        active: fields.is_active.value(),
        takes_bank: fields.accepts_ach.value(),
    };
    connect_stripe(tx, &owner, &request.urls, &settings).await?;
    request.done(screen(request), Outcome::good("Your Stripe settings are saved."))
}

pub async fn disconnect(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    disconnect_stripe(tx, &request.owner()?, &request.urls).await?;
    request.done(screen(request), Outcome::good("Stripe is disconnected."))
}
