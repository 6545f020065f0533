//! Settings. Anyone may look, and an owner may change them.

mod accounts;
mod brand;
mod business;
mod defaults;
mod keys;
mod mail;
pub mod mail_preview;
mod numbering;
mod payments;
mod reminders;
mod steps;
mod trouble;
mod users;
mod webhooks;

use maud::{Markup, html};
use shared::accounts::locations::find_location;
use shared::domain::location::Location;
use shared::domain::user::Role;
use ui::components::{Tab, tabs};
use web::Json;

use crate::error::Answer;
use crate::form::Form;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const TABS: [(&str, &str); 12] = [
    ("", "Business"),
    ("brand", "Brand"),
    ("defaults", "Defaults"),
    ("mail", "Templates"),
    ("reminders", "Reminders"),
    ("numbering", "Numbering"),
    ("accounts", "Accounts"),
    ("payments", "Payments"),
    ("keys", "Keys"),
    ("users", "Users"),
    ("webhooks", "Webhooks"),
    ("failures", "Failures"),
];

pub fn screens(screens: Screens) -> Screens {
    let groups = [
        business::screens,
        brand::screens,
        defaults::screens,
        mail::screens,
        reminders::screens,
        steps::screens,
        numbering::screens,
        accounts::screens,
        payments::screens,
        keys::screens,
        users::screens,
        webhooks::screens,
        trouble::screens,
    ];
    groups.into_iter().fold(screens, |all, group| group(all))
}

async fn page(request: &DashboardRequest, content: Markup) -> Answer {
    let here = request.path.split('/').nth(3).unwrap_or_default();
    let all_settings = TABS.map(|(key, name)| Tab {
        url: request.url(format!("/settings/{key}").trim_end_matches('/')),
        name: name.into(),
        is_here: key == here,
    });
    request.page("Settings", html! {}, html! { (tabs("Settings", all_settings)) (content) }).await
}

/// A form with which an owner changes stored values. Its action reads it with `read_changes`.
fn settings_form<'a>(request: &'a DashboardRequest, action: &str, saved: Json) -> Form<'a> {
    request.form(action, saved).open_to(Role::Owner).tracking_changes()
}

/// Not from the cache, so that a screen shows what was just saved through any process.
async fn location(request: &DashboardRequest) -> shared::Result<Location> {
    find_location(&request.app, request.location()).await
}

/// Back to the screen whose form was posted.
fn saved(request: &DashboardRequest) -> Answer {
    request.done(request.path.trim_start_matches("/dashboard"), Confirmation::Saved)
}

/// Shows keys, this once.
async fn secrets(request: &DashboardRequest, back: &str, parts: &[(&str, String)]) -> Answer {
    let content = html! {
        section.card.sheet {
            h2 { "Copy this now" }
            p.muted { "It is not shown again, and whatever it replaces has stopped working." }
            dl.facts {
                @for (name, value) in parts {
                    dt { (name) }
                    dd { code { (value) } " " button.link type="button" data-copy=(value) hidden { "Copy" } }
                }
            }
            p.buttons { a.button href=(request.url(back)) { "Done" } }
        }
    };
    web::replay::secret(page(request, content).await)
}
