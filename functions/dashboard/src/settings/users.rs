//! The people who may act for the business.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::invitations::invite_again;
use shared::accounts::users::{create_user, delete_user, edit_user, find_user};
use shared::domain::email::Email;
use shared::domain::user::{Role, User, UserPatch, address_holder};
use shared::query::Query;
use ui::components::{Button, Consequences, Dialog, Icon, Menu, Tone, Weight, status_badge};
use web::input::Mode;
use web::input::readers::{EmailAddress, Flag, OneOf, Text};
use web::output::ToCell;
use web::{Json, input, object};

use super::{page_with_tools, settings_form};
use crate::error::Answer;
use crate::form::Form;
use crate::notices::{Confirmation, Outcome};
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

/// Its name, and what it may do.
fn role_words(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::ReadOnly => ("View only", "sees everything"),
        Role::Staff => ("Staff", "works on invoices and payments"),
        Role::Owner => ("Owner", "also changes settings and users"),
    }
}

fn controls(form: &Form<'_>) -> Markup {
    let hint = "A new address gets an email with a link, which confirms it and signs them in.";
    let roles = ROLES.map(|role| {
        let (name, rights) = role_words(role);
        (role_name(role), format!("{name}: {rights}"))
    });
    html! {
        (form.text("username", "Name").required(true))
        (form.input("email", "email", "Email").hint(hint))
        (form.select("role", "Role", roles))
    }
}

fn add_dialog(request: &DashboardRequest) -> Dialog {
    let form = request.form(PATH, object! {"role": role_name(Role::Staff)}).open_to(Role::Owner);
    let dialog = form.dialog("Add user", &Button::new("Add").primary(), controls(&form));
    dialog.weight(Weight::Primary).icon(Icon::Plus)
}

async fn show(request: DashboardRequest) -> Answer {
    let mut query: Query<User> = request.paged();
    query.sort(|user| user.stamps.created.at.cell(), false);
    let rows = request.app.rows::<User>(request.location()).await?;
    let everyone: Vec<&User> = rows.iter().map(|user| &**user).collect();
    let users = query.over(rows.iter());
    let content = html! {
        section.card.entries {
            @for user in &users.rows { (user_entry(&request, user, &everyone)) }
            (request.pager(users.total))
        }
    };
    page_with_tools(&request, html! { (add_dialog(&request)) }, content).await
}

fn user_entry(request: &DashboardRequest, user: &User, everyone: &[&User]) -> Markup {
    let address =
        user.email.as_ref().map_or("No email address, so they cannot sign in", Email::as_str);
    html! {
        div.entry {
            div {
                strong { bdi { (user.username) } }
                @if user.id == request.who.user.id { span.muted { " (you)" } }
                div.small.muted { (address) }
                (access_notes(request, user, everyone))
            }
            div.tools {
                @if user.active { (status_badge(Tone::Neutral, role_words(user.role).0)) }
                @else { (status_badge(Tone::Warn, "No access")) }
                (user_menu(request, user))
            }
        }
    }
}

fn user_menu(request: &DashboardRequest, user: &User) -> Menu {
    let path = format!("{PATH}/{}", user.id);
    let form = settings_form(request, &path, values(user));
    let fields = html! { (controls(&form)) (form.check("status", "Allow access")) };
    let mut menu = Menu::about(&user.username).dialog(form.dialog(
        "Edit user",
        &Button::new("Save").primary(),
        fields,
    ));
    if user.active && user.unconfirmed_email().is_some() {
        menu =
            menu.entry(request.button(Role::Owner, format!("{path}/invite"), "Resend invitation"));
    }
    let consequences = Consequences::new(
        format!("{} is signed out, and their API keys stop working.", user.username),
        "They are not told. Their name stays on what they did.",
        "Your invoices and reports do not change.",
    );
    let removing =
        request.confirmation(Role::Owner, format!("{path}/delete"), "Remove user", &consequences);
    menu.divider().dialog(removing.only_if(user.id != request.who.user.id))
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
                    None => { "Their link has stopped working. " }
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
    let news = match fields.email.get() {
        Some(email) => format!("An invitation is on its way to {email}."),
        None => "The user is added.".into(),
    };
    create_user(tx, &owner, &fields.into(), None).await?;
    request.done(PATH, Outcome::good(news))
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
    request.done(PATH, Outcome::good("The user is removed."))
}
