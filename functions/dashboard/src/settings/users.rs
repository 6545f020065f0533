//! The people who may act for the business.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::invitations::invite_again;
use shared::accounts::users::{create_user, delete_user, edit_user, find_user};
use shared::domain::email::Email;
use shared::domain::user::{Role, User, UserPatch, address_holder};
use shared::query::Query;
use web::input::Mode;
use web::input::readers::{EmailAddress, Flag, OneOf, Text};
use web::output::ToCell;
use web::{Json, input, object};

use super::{page, settings_form};
use crate::error::Answer;
use crate::form::{Form, save};
use crate::frame::words;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/users";
const ROLES: [Role; 3] = [Role::ReadOnly, Role::Staff, Role::Owner];

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/settings/users", add, show)
        .act("/dashboard/settings/users/{id}", change, show)
        .act("/dashboard/settings/users/{id}/delete", delete, show)
        .act("/dashboard/settings/users/{id}/invite", invite, show)
}

fn role_name(role: Role) -> &'static str {
    match role {
        Role::ReadOnly => "read_only",
        Role::Staff => "staff",
        Role::Owner => "owner",
    }
}

input! {
    struct UserFields in "user" {
        username: String = Text(1, 64), Required;
        email: Email = EmailAddress(128);
        role: Role = OneOf(&ROLES, role_name);
        status: bool = Flag;
    }
}

impl From<UserFields> for UserPatch {
    fn from(fields: UserFields) -> Self {
        Self {
            username: fields.username,
            email: fields.email,
            role: fields.role,
            active: fields.status,
            ..Self::default()
        }
    }
}

fn values(user: &User) -> Json {
    object! {
        "username": &user.username,
        "email": user.email.as_ref().map(Email::as_str),
        "role": role_name(user.role),
        "status": user.active,
    }
}

fn controls(form: &Form<'_>) -> Markup {
    let hint = "A new address is mailed a link, and counts once that has been used.";
    html! {
        div.row {
            (form.text("username", "Name").required(true))
            (form.input("email", "email", "Email").hint(hint))
            (form.select("role", "Role", ROLES.map(role_name).map(|name| (name, words(name)))))
        }
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let mut query: Query<User> = request.paged();
    query.sort(|user| user.stamps.created.at.cell(), false);
    let rows = request.app.rows::<User>(request.location()).await?;
    let everyone: Vec<&User> = rows.iter().map(|user| &**user).collect();
    let users = query.over(rows.iter());
    let new_user =
        request.form(PATH, object! {"role": role_name(Role::Staff)}).open_to(Role::Owner);
    let content = html! {
        section.card.sheet {
            h2 { "Users" }
            p.small.muted {
                "Read only sees everything. Staff also work on invoices and payments. An owner also changes settings."
            }
            @for user in &users.rows { (user_entry(&request, user, &everyone)) }
            (request.pager(users.total))
        }
        section.card.sheet {
            h2 { "Add a user" }
            (new_user.around(html! { (controls(&new_user)) p.buttons { button.primary { "Add" } } }))
        }
    };
    page(&request, content).await
}

fn user_entry(request: &DashboardRequest, user: &User, everyone: &[&User]) -> Markup {
    let path = format!("{PATH}/{}", user.id);
    let form = settings_form(request, &path, values(user));
    let address = user.email.as_ref().map_or("No address, so only for the API", Email::as_str);
    let warning = "Their sessions and keys stop working. Their name stays in the timelines.";
    html! {
        div.entry {
            div {
                bdi { (user.username) }
                div.small.muted { (address) }
                (access_notes(request, user, everyone))
            }
            span.badge { @if user.active { (words(role_name(user.role))) } @else { "Off" } }
        }
        (form.folded("Change", html! {
            (controls(&form))
            (form.check("status", "May sign in and use the API"))
            (save())
        }))
        @if user.active && user.unconfirmed_email().is_some() {
            (request.button(Role::Owner, format!("{path}/invite"), "Send a new link"))
        }
        @if user.id != request.who.user.id {
            (request.careful_button(Role::Owner, format!("{path}/delete"), "Remove", warning))
        }
    }
}

/// Says why the address that is shown does not sign in as this user, and who else has got in.
fn access_notes(request: &DashboardRequest, user: &User, everyone: &[&User]) -> Markup {
    let confirmed = user.sign_in_email.as_ref();
    let holder = confirmed.and_then(|email| address_holder(everyone.iter().copied(), email));
    html! {
        @if user.unconfirmed_email().is_some() {
            div.small {
                "Not confirmed yet. "
                @match user.invited_at {
                    Some(at) => { "Invited " (request.when(at)) ". " }
                    None => { "No link is valid. " }
                }
                @if let Some(email) = confirmed { "For now, signs in with " (email) "." }
            }
        }
        @if let Some(holder) = holder.filter(|holder| holder.id != user.id) {
            div.small {
                "This address signs in as " bdi { (holder.username) } ". Give this user one of their own."
            }
        }
        @if let Some(at) = user.operator_link_at {
            div.small.muted { "The operator took a sign-in link for this user on " (request.when(at)) "." }
        }
    }
}

async fn invite(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    invite_again(tx, &request.owner()?, &request.id("id")?).await?;
    request.done(PATH, Confirmation::Sent)
}

async fn add(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let fields = request.read(UserFields::within, Mode::Create)?;
    create_user(tx, &owner, &fields.into(), None).await?;
    request.done(PATH, Confirmation::Saved)
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let user = find_user(tx, request.location(), &request.id("id")?).await?;
    let fields = request.read_changes(UserFields::within, &values(&user))?;
    edit_user(tx, &owner, &user.id, &fields.into()).await?;
    request.done(PATH, Confirmation::Saved)
}

async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    delete_user(tx, &request.owner()?, &request.id("id")?).await?;
    request.done(PATH, Confirmation::Deleted)
}
