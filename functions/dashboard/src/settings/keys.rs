//! The keys with which programs act for the business.

use std::sync::Arc;

use maud::{Markup, html};
use shared::accounts::door_keys::{Door, DoorKey, issue_door_key, revoke_door_key};
use shared::accounts::users::{rotate_key, users_by_id};
use shared::domain::user::{Role, User};
use shared::query::Query;
use shared::{Error, Missing, Tx};

use super::{page, secrets};
use crate::error::Answer;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/keys";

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
        @for door in Door::ALL { (door_card(&request, door, &keys, &holders)) }
    };
    page(&request, content).await
}

fn own_key_card(request: &DashboardRequest) -> Markup {
    let location = &request.who.location;
    let warning =
        "A key is shown only when it is made. Programs that use the old one stop working.";
    html! {
        section.card.sheet {
            h2 { "The API, and software written for Paya" }
            dl.facts {
                dt { "Address" }
                dd { code { (request.urls.at("/v2")) } " · " a href=(request.urls.at("/docs")) { "Reference" } }
                dt { "location_id" }
                dd { code { (location.id) } }
                dt { "user-id" }
                dd { code { (request.who.user.id) } }
                dt { "developer-id" }
                dd { @if let Some(id) = &location.pinned_developer { code { (id) } } @else { "Any text" } }
            }
            (request.careful_button(Role::ReadOnly, PATH, "Replace my key", warning))
        }
    }
}

fn door_card(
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
    let careful =
        |path: String, label, warning| request.careful_button(Role::Owner, path, label, warning);
    let issue_path = format!("{PATH}/doors/{}", door.name());
    html! {
        section.card.sheet {
            h2 { "Software written for " (vendor) }
            @if keys.is_empty() { p.muted { "No key yet." } }
            @for key in keys {
                div.entry {
                    span {
                        code { "…" (key.last_four) } " from " (request.when(key.issued.at))
                        @if let Some(holder) = holders.iter().find(|user| user.id == key.user) {
                            ", as " bdi { (holder.username) }
                        }
                    }
                }
                (careful(format!("{PATH}/{}/revoke", key.id), "Revoke", "Programs that use it stop working."))
            }
            (careful(issue_path, "Make a key", "It acts as you, and replaces your earlier one."))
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
    request.done(PATH, Confirmation::Deleted)
}
