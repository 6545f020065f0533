//! Who may act for the business: users, and the keys of programs.

use maud::{Markup, html};
use shared::Error;
use shared::accounts::door_keys::{Door, DoorKey, issue_door_key, revoke_door_key};
use shared::accounts::users;
use shared::domain::email::Email;
use shared::domain::user::{Role, User};
use shared::listing::Query;
use web::input::Mode;
use web::output::ToCell;
use web::v2::fields::user::UserFields;
use web::v2::user::{ROLES, USER, role_name};
use web::{Answer, object};

use super::{owners_form, page, secrets};
use crate::desk::Desk;
use crate::form::Form;
use crate::frame::{Done, words};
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

async fn keys(desk: Desk) -> Answer {
    let (user, location) = (&desk.who.user, &desk.who.location);
    let issued = desk.app.list(&location.id, &Query::<DoorKey>::default()).await?.rows;
    let holders = users::users_by_id(
        &desk.app,
        &location.id,
        &Vec::from_iter(issued.iter().map(|it| it.user.clone())),
    )
    .await?;
    let content = html! {
        section.card.sheet {
            h2 { "The API, and software written for Paya" }
            dl.facts {
                dt { "Address" } dd { code { (desk.urls.at("/v2")) } " · " a href=(desk.urls.at("/docs")) { "Reference" } }
                dt { "location_id" } dd { code { (location.id) } }
                dt { "user-id" } dd { code { (user.id) } }
                dt { "developer-id" } dd { @match &location.pinned_developer { Some(id) => code { (id) }, None => "Any text" } }
            }
            (desk.careful_button(Role::ReadOnly, KEYS, "Replace my key", "A key is shown only when it is made. Programs that use the old one stop working."))
        }
        @for door in Door::ALL {
            @let (path, name) = (format!("{KEYS}/doors/{}", door.name()), if door == Door::Kvass { "KVASS".into() } else { words(door.name()) });
            section.card.sheet {
                h2 { "Software written for " (name) }
                @if issued.iter().all(|it| it.door != door) { p.muted { "No key yet." } }
                @for key in issued.iter().filter(|it| it.door == door) {
                    div.entry {
                        span {
                            code { "…" (key.last_four) } " from " (desk.when(key.issued.at))
                            @if let Some(holder) = holders.iter().find(|it| it.id == key.user) { ", as " bdi { (holder.username) } }
                        }
                    }
                    (desk.careful_button(Role::Owner, format!("{KEYS}/{}/revoke", key.id), "Revoke", "Programs that use it stop working."))
                }
                (desk.careful_button(Role::Owner, path, "Make a key", "It acts as you, and replaces your earlier one."))
            }
        }
    };
    page(&desk, content).await
}

async fn replace_own_key(desk: Desk) -> Answer {
    let (user, key) = users::rotate_key(&desk.app, &desk.who, &desk.who.user.id).await?;
    secrets(&desk, KEYS, &[("user-id", user.id.to_string()), ("user-api-key", key)]).await
}

async fn issue(desk: Desk) -> Answer {
    let door = Door::ALL
        .into_iter()
        .find(|it| it.name() == desk.variable("door"))
        .ok_or(Error::NotFound("Door"))?;
    secrets(&desk, KEYS, &issue_door_key(&desk.app, &desk.owner()?, door, None).await?.1).await
}

async fn revoke(desk: Desk) -> Answer {
    revoke_door_key(&desk.app, &desk.owner()?, &desk.id("id")?).await?;
    desk.done(KEYS, Done::Deleted)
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

async fn list_users(desk: Desk) -> Answer {
    let mut query: Query<User> = desk.paged();
    query.sort(|it| it.stamps.created.at.cell(), false);
    let all = users::list_users(&desk.app, desk.location(), &query).await?;
    let new = owners_form(&desk, USERS, object! {"role": "staff"});
    let content = html! {
        section.card.sheet {
            h2 { "Users" }
            p.small.muted { "Read only sees everything. Staff also work on invoices and payments. An owner also changes settings." }
            @for user in &all.rows {
                @let path = format!("{USERS}/{}", user.id);
                @let form = owners_form(&desk, &path, USER.json(user, &desk.urls));
                div.entry {
                    div { bdi { (user.username) } div.small.muted { (user.email.as_ref().map_or("No address, so only for the API", Email::as_str)) } }
                    span.badge { @if user.active { (words(role_name(user.role))) } @else { "Off" } }
                }
                (form.folded("Change", html! { (user_fields(&form)) (form.check("status", "May sign in and use the API")) (crate::form::save()) }))
                @if user.id != desk.who.user.id { (desk.careful_button(Role::Owner, format!("{path}/delete"), "Remove", "Their sessions and keys stop working.")) }
            }
            (desk.pager(all.total))
        }
        section.card.sheet { h2 { "Add a user" } (new.around(html! { (user_fields(&new)) p.buttons { button.primary { "Add" } } })) }
    };
    page(&desk, content).await
}

async fn add_user(desk: Desk) -> Answer {
    let (owner, fields) = (desk.owner()?, desk.read(UserFields::within, Mode::Create)?);
    users::create_user(&desk.app, &owner, &|user| fields.write(user), None).await?;
    desk.done(USERS, Done::Saved)
}

async fn change_user(desk: Desk) -> Answer {
    let (owner, fields) = (desk.owner()?, desk.read(UserFields::within, Mode::Update)?);
    users::edit_user(&desk.app, &owner, &desk.id("id")?, &|user| fields.write(user)).await?;
    desk.done(USERS, Done::Saved)
}

async fn delete_user(desk: Desk) -> Answer {
    users::delete_user(&desk.app, &desk.owner()?, &desk.id("id")?).await?;
    desk.done(USERS, Done::Deleted)
}
