//! Settings. Anyone may look, and an owner may change them.

mod access;
mod business;
mod mail;
mod payments;
mod trouble;
mod webhooks;

use maud::{Markup, html};
use shared::accounts::locations::find_location;
use shared::domain::location::Location;
use shared::domain::user::Role;
use shared::mail::{find_templates, save_settings};
use web::input::Mode;
use web::v2::fields::settings::SettingsFields;
use web::{Answer, ApiError, Errors, Json};

use crate::desk::Desk;
use crate::form::Form;
use crate::frame::{Done, tabs};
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

async fn page(desk: &Desk, content: Markup) -> Answer {
    let here = desk.path.split('/').nth(3).unwrap_or_default();
    let url = |key: &str| desk.url(format!("/settings/{key}").trim_end_matches('/'));
    desk.page("Settings", html! {}, html! { (tabs("Settings", TABS.map(|(key, name)| (url(key), name, key == here)))) (content) }).await
}

fn owners_form<'a>(desk: &'a Desk, action: &str, saved: Json) -> Form<'a> {
    desk.form(action, saved).open_to(Role::Owner)
}

/// Not from the cache, so that a screen shows what was just saved through any process.
async fn location(desk: &Desk) -> shared::Result<Location> {
    find_location(&desk.app, desk.location()).await
}

async fn saved_settings(desk: &Desk) -> shared::Result<Json> {
    Ok(web::v2::settings::json(
        &(location(desk).await?, find_templates(&desk.app, desk.location()).await?),
        &desk.urls,
    ))
}

/// Back to the screen whose form was posted.
fn saved(desk: &Desk) -> Answer {
    desk.done(desk.path.trim_start_matches("/dashboard"), Done::Saved)
}

async fn store_settings(desk: &Desk) -> Result<(), ApiError> {
    let (owner, mut errors) = (desk.owner()?, Errors::default());
    let fields = SettingsFields::within(
        &desk.posted.without_echo(&saved_settings(desk).await?),
        Mode::Update,
        &mut errors,
    );
    errors.finish()?;
    save_settings(&desk.app, &owner, &|location| fields.write(location), &fields.templates())
        .await?;
    Ok(())
}

async fn change_settings(desk: Desk) -> Answer {
    store_settings(&desk).await?;
    saved(&desk)
}

/// Shows keys, this once.
async fn secrets(desk: &Desk, back: &str, parts: &[(&str, String)]) -> Answer {
    let content = html! {
        section.card.sheet {
            h2 { "Copy this now" }
            p.muted { "It is not shown again, and whatever it replaces has stopped working." }
            dl.facts {
                @for (name, value) in parts { dt { (name) } dd { code { (value) } " " button.link type="button" data-copy=(value) hidden { "Copy" } } }
            }
            p.buttons { a.button href=(desk.url(back)) { "Done" } }
        }
    };
    web::keyed::secret(page(desk, content).await)
}
