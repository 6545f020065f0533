//! The keys with which programs act for the business.

use std::sync::Arc;

use maud::{Markup, html};
use shared::accounts::door_keys::{Door, DoorKey, issue_door_key, revoke_door_key};
use shared::accounts::users::{rotate_key, users_by_id};
use shared::domain::user::{Role, User};
use shared::query::Query;
use shared::{Error, Missing, Tx};
use ui::components::{Button, Consequences, Menu, Weight};
use web::Json;

use super::{page, secrets};
use crate::error::Answer;
use crate::notices::Outcome;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/keys";
const REPORTS_STAY: &str = "Your invoices and reports do not change.";

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/settings/keys", replace_own_key, show)
        .act("/dashboard/settings/keys/doors/{door}", issue, show)
        .act("/dashboard/settings/keys/{id}/revoke", revoke, show)
}

async fn show(request: DashboardRequest) -> Answer {
    let keys = request.app.list(request.location(), &Query::<DoorKey>::default()).await?.rows;
    let holder_ids: Vec<_> = keys.iter().map(|key| key.user.clone()).collect();
    let holders = users_by_id(&request.app, request.location(), &holder_ids).await?;
    let content = html! {
        (own_key_card(&request))
        section.card {
            h2 { "Software written for other services" }
            p.muted { "It can work with duebook instead, with one of these keys." }
            @for door in Door::ALL { (door_entries(&request, door, &keys, &holders)) }
        }
    };
    page(&request, content).await
}

fn own_key_card(request: &DashboardRequest) -> Markup {
    let location = &request.who.location;
    let consequences = Consequences::new(
        "You get a new key, which is shown once. Your old one stops working.",
        "Software that uses the old key is refused until it has the new one.",
        REPORTS_STAY,
    );
    html! {
        section.card {
            div.heading {
                h2 { "Your API key" }
                div.tools { (request.confirmation(Role::ReadOnly, PATH, "Replace my key", &consequences).weight(Weight::Secondary)) }
            }
            p.muted { "For duebook’s API, and for software written for Paya. A key is shown only when it is made." }
            dl.facts {
                dt { "Base URL" }
                dd { code { (request.urls.at("/v2")) } " · " a href=(request.urls.at("/docs")) { "API reference" } }
                dt { "location_id" }
                dd { code { (location.id) } }
                dt { "user-id" }
                dd { code { (request.who.user.id) } }
                dt { "developer-id" }
                dd { @if let Some(id) = &location.pinned_developer { code { (id) } } @else { "Any text" } }
            }
        }
    }
}

fn door_entries(
    request: &DashboardRequest,
    door: Door,
    all_keys: &[Arc<DoorKey>],
    holders: &[User],
) -> Markup {
    let vendor = match door {
        Door::Quaderno => "Quaderno",
        Door::Simplify => "Simplify",
        Door::Kvass => "KVASS",
    };
    let keys: Vec<_> = all_keys.iter().filter(|key| key.door == door).collect();
    let explanation = html! {
        p { "The key acts as you, and is shown once. If you have an earlier " (vendor) " key, that one stops working." }
    };
    let form =
        request.form(format!("{PATH}/doors/{}", door.name()), Json::Null).open_to(Role::Owner);
    let creating = form.dialog(
        &format!("Create {vendor} key"),
        &Button::new("Create key").primary(),
        explanation,
    );
    html! {
        div.entry {
            div { strong { (vendor) } @if keys.is_empty() { div.small.muted { "No key" } } }
            div.tools { (creating) }
        }
        @for key in keys { (key_entry(request, key, holders)) }
    }
}

fn key_entry(request: &DashboardRequest, key: &DoorKey, holders: &[User]) -> Markup {
    let name = format!("the key that ends in {}", key.last_four);
    let consequences = Consequences::new(
        format!("This revokes {name}, for good."),
        "Software that uses it stops working.",
        REPORTS_STAY,
    );
    let revoking = request.confirmation(
        Role::Owner,
        format!("{PATH}/{}/revoke", key.id),
        "Revoke key",
        &consequences,
    );
    html! {
        div.entry.key {
            div {
                code { "…" (key.last_four) }
                span.small.muted {
                    " Created " (request.when(key.issued.at))
                    @if let Some(holder) = holders.iter().find(|user| user.id == key.user) {
                        ", acts as " bdi { (holder.username) }
                    }
                }
            }
            div.tools { (Menu::about(&name).dialog(revoking)) }
        }
    }
}

async fn replace_own_key(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let (user, key) = rotate_key(tx, &request.who, &request.who.user.id).await?;
    secrets(request, PATH, &[("user-id", user.id.to_string()), ("user-api-key", key)]).await
}

async fn issue(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let door = Door::ALL.into_iter().find(|door| door.name() == request.variable("door"));
    let door = door.ok_or(Error::NotFound(Missing::Door))?;
    let (_, parts) = issue_door_key(tx, &request.owner()?, door, None).await?;
    secrets(request, PATH, &parts).await
}

async fn revoke(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    revoke_door_key(tx, &request.owner()?, &request.id("id")?).await?;
    request.done(PATH, Outcome::good("The key is revoked."))
}
