//! How the business is paid: Stripe, and its own instructions.

use maud::html;
use paya::Answer;
use paya::fields::gateway::GatewayFields;
use shared::payments::stripe::connect_stripe;
use web::input::Mode;
use web::object;

use super::{change_settings, location, owners_form, page, saved_settings};
use crate::frame::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/payments", change_settings, show).act(
        "/dashboard/settings/payments/stripe",
        connect,
        show,
    )
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let stripe = location.stripe.as_ref();
    let saved = object! {"is_active": stripe.is_none_or(|it| it.active), "accepts_ach": stripe.is_some_and(|it| it.takes_bank)};
    let keys = owners_form(&request, "/settings/payments/stripe", saved);
    let kept = if stripe.is_some() { "Left empty, the stored one stays." } else { "" };
    let form = owners_form(&request, "/settings/payments", saved_settings(&request).await?);
    let content = html! {
        section.card.sheet {
            h2 { "Stripe " @if stripe.is_some_and(|it| it.active) { span.badge.good { "Connected" } } }
            @if let Some(account) = stripe { p.muted { "Account " code { (account.id) } } }
            @if location.test { p.muted { "This is a test business. It takes test numbers without Stripe, and only Stripe's test keys." } }
            p { "At Stripe, add a webhook endpoint for this address, with the events of Checkout sessions, refunds and disputes:" }
            p { code { (request.urls.stripe_webhook(&location.id)) } }
            (keys.around(html! {
                (keys.input("password", "secret_key", "Secret key").required(stripe.is_none()).hint(kept))
                (keys.input("password", "webhook_secret", "The endpoint's signing secret").required(stripe.is_none()).hint(kept))
                (keys.check("accepts_ach", "Offer bank debits").hint("For invoices in USD. Turn them on at Stripe first."))
                (keys.check("is_active", "Take payments through Stripe"))
                p.buttons { button.primary { @if stripe.is_some() { "Update Stripe" } @else { "Connect Stripe" } } }
            }))
        }
        section.card.sheet {
            h2 { "Your own terms" }
            (form.around(html! {
                (form.area("payment_instructions", "Payment instructions", 3).hint("Such as your bank details. They are on the pay page and the PDF."))
                (form.check("default_allow_partial_pay", "New invoices may be paid in parts"))
                (crate::form::save())
            }))
        }
    };
    page(&request, content).await
}

async fn connect(request: DashboardRequest) -> Answer {
    let owner = request.owner()?;
    connect_stripe(
        &request.app,
        &owner,
        &request.read(GatewayFields::within, Mode::Update)?.settings(),
    )
    .await?;
    request.done("/settings/payments", Confirmation::Saved)
}
