//! Settings. Anyone may look, and an owner may change them.

mod access;
mod business;
mod mail;
mod payments;
mod trouble;
mod webhooks;

use maud::{Markup, html};
use paya::fields::settings::SettingsFields;
use paya::{Answer, ApiError};
use shared::accounts::locations::find_location;
use shared::domain::location::Location;
use shared::domain::user::Role;
use shared::mail::{find_templates, save_settings};
use web::input::Mode;
use web::{Errors, Json};

use crate::form::Form;
use crate::frame::{Confirmation, tabs};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const TABS: [(&str, &str); 10] = [
    ("", "Business"),
    ("brand", "Brand"),
    ("mail", "Templates"),
    ("reminders", "Reminders"),
    ("numbering", "Numbering"),
    ("payments", "Payments"),
    ("keys", "Keys"),
    ("users", "Users"),
    ("webhooks", "Webhooks"),
    ("failures", "Failures"),
];

pub fn screens(screens: Screens) -> Screens {
    let groups = [
        business::screens,
        mail::screens,
        payments::screens,
        access::screens,
        webhooks::screens,
        trouble::screens,
    ];
    groups.into_iter().fold(screens, |all, group| group(all))
}

async fn page(request: &DashboardRequest, content: Markup) -> Answer {
    let here = request.path.split('/').nth(3).unwrap_or_default();
    let url = |key: &str| request.url(format!("/settings/{key}").trim_end_matches('/'));
    request.page("Settings", html! {}, html! { (tabs("Settings", TABS.map(|(key, name)| (url(key), name, key == here)))) (content) }).await
}

fn owners_form<'a>(request: &'a DashboardRequest, action: &str, saved: Json) -> Form<'a> {
    request.form(action, saved).open_to(Role::Owner)
}

/// Not from the cache, so that a screen shows what was just saved through any process.
async fn location(request: &DashboardRequest) -> shared::Result<Location> {
    find_location(&request.app, request.location()).await
}

async fn saved_settings(request: &DashboardRequest) -> shared::Result<Json> {
    Ok(paya::records::settings::json(
        &(location(request).await?, find_templates(&request.app, request.location()).await?),
        &request.urls,
    ))
}

/// Back to the screen whose form was posted.
fn saved(request: &DashboardRequest) -> Answer {
    request.done(request.path.trim_start_matches("/dashboard"), Confirmation::Saved)
}

async fn store_settings(request: &DashboardRequest) -> Result<(), ApiError> {
    let (owner, mut errors) = (request.owner()?, Errors::default());
    let fields = SettingsFields::within(
        &request.posted.without_echo(&saved_settings(request).await?),
        Mode::Update,
        &mut errors,
    );
    errors.finish()?;
    save_settings(&request.app, &owner, &|location| fields.write(location), &fields.templates())
        .await?;
    Ok(())
}

async fn change_settings(request: DashboardRequest) -> Answer {
    store_settings(&request).await?;
    saved(&request)
}

/// Shows keys, this once.
async fn secrets(request: &DashboardRequest, back: &str, parts: &[(&str, String)]) -> Answer {
    let content = html! {
        section.card.sheet {
            h2 { "Copy this now" }
            p.muted { "It is not shown again, and whatever it replaces has stopped working." }
            dl.facts {
                @for (name, value) in parts { dt { (name) } dd { code { (value) } " " button.link type="button" data-copy=(value) hidden { "Copy" } } }
            }
            p.buttons { a.button href=(request.url(back)) { "Done" } }
        }
    };
    web::replay::secret(page(request, content).await)
}
