//! Who may act for the business: users, and the keys of programs.

use maud::{Markup, html};
use paya::Answer;
use paya::fields::user::UserFields;
use paya::records::user::{ROLES, USER, role_name};
use shared::Error;
use shared::accounts::door_keys::{Door, DoorKey, issue_door_key, revoke_door_key};
use shared::accounts::users;
use shared::domain::email::Email;
use shared::domain::user::{Role, User};
use shared::listing::Query;
use web::input::Mode;
use web::object;
use web::output::ToCell;

use super::{owners_form, page, secrets};
use crate::form::Form;
use crate::frame::{Confirmation, words};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const KEYS: &str = "/settings/keys";
const USERS: &str = "/settings/users";

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/settings/keys", replace_own_key, keys)
        .act("/dashboard/settings/keys/doors/{door}", issue, keys)
        .act("/dashboard/settings/keys/{id}/revoke", revoke, keys)
        .edit("/dashboard/settings/users", add_user, list_users)
        .act("/dashboard/settings/users/{id}", change_user, list_users)
        .act("/dashboard/settings/users/{id}/delete", delete_user, list_users)
}

async fn keys(request: DashboardRequest) -> Answer {
    let (user, location) = (&request.who.user, &request.who.location);
    let issued = request.app.list(&location.id, &Query::<DoorKey>::default()).await?.rows;
    let holders = users::users_by_id(
        &request.app,
        &location.id,
        &Vec::from_iter(issued.iter().map(|it| it.user.clone())),
    )
    .await?;
    let content = html! {
        section.card.sheet {
            h2 { "The API, and software written for Paya" }
            dl.facts {
                dt { "Address" } dd { code { (request.urls.at("/v2")) } " · " a href=(request.urls.at("/docs")) { "Reference" } }
                dt { "location_id" } dd { code { (location.id) } }
                dt { "user-id" } dd { code { (user.id) } }
                dt { "developer-id" } dd { @match &location.pinned_developer { Some(id) => code { (id) }, None => "Any text" } }
            }
            (request.careful_button(Role::ReadOnly, KEYS, "Replace my key", "A key is shown only when it is made. Programs that use the old one stop working."))
        }
        @for door in Door::ALL {
            @let (path, name) = (format!("{KEYS}/doors/{}", door.name()), if door == Door::Kvass { "KVASS".into() } else { words(door.name()) });
            section.card.sheet {
                h2 { "Software written for " (name) }
                @if issued.iter().all(|it| it.door != door) { p.muted { "No key yet." } }
                @for key in issued.iter().filter(|it| it.door == door) {
                    div.entry {
                        span {
                            code { "…" (key.last_four) } " from " (request.when(key.issued.at))
                            @if let Some(holder) = holders.iter().find(|it| it.id == key.user) { ", as " bdi { (holder.username) } }
                        }
                    }
                    (request.careful_button(Role::Owner, format!("{KEYS}/{}/revoke", key.id), "Revoke", "Programs that use it stop working."))
                }
                (request.careful_button(Role::Owner, path, "Make a key", "It acts as you, and replaces your earlier one."))
            }
        }
    };
    page(&request, content).await
}

async fn replace_own_key(request: DashboardRequest) -> Answer {
    let (user, key) = users::rotate_key(&request.app, &request.who, &request.who.user.id).await?;
    secrets(&request, KEYS, &[("user-id", user.id.to_string()), ("user-api-key", key)]).await
}

async fn issue(request: DashboardRequest) -> Answer {
    let door = Door::ALL
        .into_iter()
        .find(|it| it.name() == request.variable("door"))
        .ok_or(Error::NotFound("Door"))?;
    secrets(&request, KEYS, &issue_door_key(&request.app, &request.owner()?, door, None).await?.1)
        .await
}

async fn revoke(request: DashboardRequest) -> Answer {
    revoke_door_key(&request.app, &request.owner()?, &request.id("id")?).await?;
    request.done(KEYS, Confirmation::Deleted)
}

fn user_fields(form: &Form<'_>) -> Markup {
    html! {
        div.row {
            (form.text("username", "Name").required(true))
            (form.input("email", "email", "Email").hint("They ask for a link at the sign-in page. No invitation is mailed."))
            (form.select("role", "Role", ROLES.map(|it| (role_name(it), words(role_name(it))))))
        }
    }
}

async fn list_users(request: DashboardRequest) -> Answer {
    let mut query: Query<User> = request.paged();
    query.sort(|it| it.stamps.created.at.cell(), false);
    let all = users::list_users(&request.app, request.location(), &query).await?;
    let new = owners_form(&request, USERS, object! {"role": "staff"});
    let content = html! {
        section.card.sheet {
            h2 { "Users" }
            p.small.muted { "Read only sees everything. Staff also work on invoices and payments. An owner also changes settings." }
            @for user in &all.rows {
                @let path = format!("{USERS}/{}", user.id);
                @let form = owners_form(&request, &path, USER.json(user, &request.urls));
                div.entry {
                    div { bdi { (user.username) } div.small.muted { (user.email.as_ref().map_or("No address, so only for the API", Email::as_str)) } }
                    span.badge { @if user.active { (words(role_name(user.role))) } @else { "Off" } }
                }
                (form.folded("Change", html! { (user_fields(&form)) (form.check("status", "May sign in and use the API")) (crate::form::save()) }))
                @if user.id != request.who.user.id { (request.careful_button(Role::Owner, format!("{path}/delete"), "Remove", "Their sessions and keys stop working.")) }
            }
            (request.pager(all.total))
        }
        section.card.sheet { h2 { "Add a user" } (new.around(html! { (user_fields(&new)) p.buttons { button.primary { "Add" } } })) }
    };
    page(&request, content).await
}

async fn add_user(request: DashboardRequest) -> Answer {
    let (owner, fields) = (request.owner()?, request.read(UserFields::within, Mode::Create)?);
    users::create_user(&request.app, &owner, &|user| fields.write(user), None).await?;
    request.done(USERS, Confirmation::Saved)
}

async fn change_user(request: DashboardRequest) -> Answer {
    let (owner, fields) = (request.owner()?, request.read(UserFields::within, Mode::Update)?);
    users::edit_user(&request.app, &owner, &request.id("id")?, &|user| fields.write(user)).await?;
    request.done(USERS, Confirmation::Saved)
}

async fn delete_user(request: DashboardRequest) -> Answer {
    users::delete_user(&request.app, &request.owner()?, &request.id("id")?).await?;
    request.done(USERS, Confirmation::Deleted)
}
