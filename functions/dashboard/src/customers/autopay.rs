//! A customer's portal, their saved methods, and whether they pay automatically.

use maud::{Markup, html};
use shared::Tx;
use shared::autopay::{remove_customers_method, stop_for_customer};
use shared::domain::autopay::{Consent, EndReason, SavedMethod, Wallet};
use shared::domain::contact::Contact;
use shared::domain::language::Language::English;
use shared::domain::user::Role;
use shared::invoices::find_wallet;
use shared::payments::offer_in;
use shared::portal::{LinkFor, mail_link};
use ui::components::{Consequences, Notice, Tone, disclosure, status_badge};

use super::path;
use crate::error::{Answer, Result};
use crate::notices::Outcome;
use crate::request::DashboardRequest;

pub fn badge(contact: &Contact) -> Markup {
    html! { @if contact.paying.is_automatic { " " (status_badge(Tone::Good, "Pays automatically")) } }
}

pub async fn card(request: &DashboardRequest, contact: &Contact) -> Result<Markup> {
    let wallet = find_wallet(&request.app, request.location(), &contact.id).await?;
    let latest = wallet.as_ref().and_then(|wallet| wallet.consents.last());
    Ok(html! {
        section.card {
            h2 { "Automatic payment" }
            p { (state_in_words(request, latest)) }
            @if let Some(wallet) = &wallet {
                (declines(request, wallet))
                @for method in &wallet.methods { (method_row(request, wallet, method)) }
            }
            @if let Some(consent) = latest { (agreement(request, consent)) }
            @if request.is_staff() { (buttons(request, contact)) }
        }
    })
}

fn state_in_words(request: &DashboardRequest, latest: Option<&Consent>) -> String {
    let Some(consent) = latest else {
        return "Off. Once they agree and save a card or bank account, their invoices pay themselves.".into();
    };
    let Some(end) = &consent.end else {
        return "On. Each invoice is charged on its due date, after an email that says so.".into();
    };
    let why = match end.reason {
        EndReason::Declined => "the payment method was declined",
        EndReason::TakenBack => "a payment was disputed or returned",
        EndReason::Stopped if end.audit.by.user().is_none() => "the customer turned it off",
        EndReason::Stopped | EndReason::Replaced | EndReason::CustomerGone => {
            "it was turned off here"
        }
    };
    let day = request.day(request.who.location.zone.day(end.audit.at));
    format!("Off since {day}, when {why}.")
}

fn declines(request: &DashboardRequest, wallet: &Wallet) -> Markup {
    html! {
        @if let Some(declines) = wallet.declines.filter(|known| known.retry_on >= request.today()) {
            (Notice::warning(format!(
                "Declined on {}. Whatever is still owed is tried again on {}.",
                request.day(declines.latest_day),
                request.day(declines.retry_on)
            )))
        }
    }
}

fn method_row(request: &DashboardRequest, wallet: &Wallet, method: &SavedMethod) -> Markup {
    let is_charged = wallet.is_charged(&method.id);
    let words = method.words(English);
    let (what, whom) = match is_charged {
        true => {
            (" Automatic payment ends.", "The customer gets an email, and is reminded as usual.")
        }
        false => ("", "The customer is not told."),
    };
    let consequences = Consequences::new(
        format!("{words} is removed, and only the customer can save it again.{what}"),
        whom,
        "Payments that were made with it stay as they are.",
    );
    let action = format!("{}/methods/{}/remove", path(&wallet.contact), method.id);
    html! {
        div.heading {
            p {
                (words)
                @if let Some((year, month)) = method.expires { span.small.muted { " · expires " (format!("{month:02}/{year}")) } }
                @if let Some(currency) = method.currency { span.small.muted { " · for " (currency) } }
                @if is_charged && wallet.methods.len() > 1 { " " (status_badge(Tone::Good, "Charged")) }
            }
            @if request.is_staff() { (request.confirmation(Role::Staff, action, "Remove", &consequences).title(format!("Remove {words}?"))) }
        }
    }
}

/// The merchant's proof in a dispute.
fn agreement(request: &DashboardRequest, consent: &Consent) -> Markup {
    let agreement = &consent.agreement;
    let day = request.day(request.who.location.zone.day(agreement.at));
    let content = html! {
        p.small { bdi { (agreement.terms) } }
        p.small.muted {
            (request.when(agreement.at)) " · " (consent.method.words(English))
            @if let Some(from) = agreement.from { " · from " (from) }
        }
    };
    disclosure("What they agreed to", &day, false, content)
}

fn buttons(request: &DashboardRequest, contact: &Contact) -> Markup {
    let location = &request.who.location;
    let action = |rest: &str| format!("{}/{rest}", path(&contact.id));
    let currency = contact.details.defaults.currency.unwrap_or(location.currency);
    let has_gateway = offer_in(&request.app, location, currency).is_some();
    let consequences = Consequences::new(
        "Nothing more is charged. Only the customer can turn it on again.",
        "The customer gets an email, and is reminded as usual.",
        "A bank payment that is under way still arrives.",
    );
    html! {
        @if contact.paying.is_automatic {
            div.buttons { (request.confirmation(Role::Staff, action("autopay/stop"), "Turn off", &consequences).title("Turn off automatic payment?")) }
        } @else if !has_gateway {
            p.small.muted { "It needs Stripe. " a href=(request.url("/settings/payments")) { "Set up payment methods" } }
        } @else if contact.details.email.is_none() {
            p.small.muted { "Add their email address to invite them." }
        } @else {
            div.buttons { (request.button(Role::Staff, action("autopay/invite"), "Email an invitation")) }
        }
    }
}

/// For the menu of the customer's page.
pub fn portal_button(request: &DashboardRequest, contact: &Contact) -> Markup {
    request.button(Role::Staff, format!("{}/portal-link", path(&contact.id)), "Email a portal link")
}

pub async fn send_portal_link(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let id = request.id("id")?;
    mail_link(tx, &request.staff()?, &id, LinkFor::Portal).await?;
    request.done(path(&id), Outcome::good("The link is on its way. It works once, for an hour."))
}

pub async fn invite(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let id = request.id("id")?;
    mail_link(tx, &request.staff()?, &id, LinkFor::Autopay).await?;
    request.done(path(&id), Outcome::good("The invitation is on its way. It works for 7 days."))
}

pub async fn stop(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let id = request.id("id")?;
    stop_for_customer(tx, &request.staff()?, &id).await?;
    request.done(path(&id), Outcome::good("Automatic payment is off."))
}

pub async fn remove_method(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let id = request.id("id")?;
    remove_customers_method(tx, &request.staff()?, &id, &request.id("method")?).await?;
    request.done(path(&id), Outcome::good("The payment method is removed."))
}
