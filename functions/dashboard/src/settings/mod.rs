//! Settings. Anyone may look, and an owner may change them.

mod accounts;
pub mod bank_accounts;
pub mod brand;
pub mod business;
pub mod defaults;
mod deliveries;
mod keys;
mod mail;
pub mod mail_preview;
mod navigation;
pub mod numbering;
pub mod payments;
mod reminders;
mod steps;
pub mod stripe;
mod taxes;
mod template_fields;
mod trouble;
mod users;
mod webhooks;

use maud::{Markup, html};
use shared::accounts::locations::find_location;
use shared::domain::location::Location;
use shared::domain::user::Role;
use ui::components::{Button, Notice};
use web::Json;

use crate::error::Answer;
use crate::form::Form;
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    let groups = [
        business::screens,
        brand::screens,
        defaults::screens,
        taxes::screens,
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
    page_with_tools(request, html! {}, content).await
}

async fn page_with_tools(request: &DashboardRequest, tools: Markup, content: Markup) -> Answer {
    let here = navigation::present_page(request);
    page_headed(request, Heading::new(here.name).with_summary(here.purpose), tools, content).await
}

async fn page_headed(
    request: &DashboardRequest,
    heading: Heading,
    tools: Markup,
    content: Markup,
) -> Answer {
    request.page(heading, tools, html! { (navigation::list(request)) (content) }).await
}

/// A form with which an owner changes stored values. Its action reads it with `read_changes`.
pub fn settings_form<'a>(request: &'a DashboardRequest, action: &str, saved: Json) -> Form<'a> {
    request.form(action, saved).open_to(Role::Owner).tracking_changes()
}

/// Not from the cache, so that a screen shows what was just saved through any process.
pub async fn location(request: &DashboardRequest) -> shared::Result<Location> {
    find_location(&request.app, request.location()).await
}

/// Back to the screen whose form was posted.
fn saved(request: &DashboardRequest) -> Answer {
    request.done(request.screen_path(), Confirmation::Saved)
}

/// Shows keys, this once.
async fn secrets(request: &DashboardRequest, back: &str, parts: &[(&str, String)]) -> Answer {
    let content = html! {
        section.card {
            h2 { "Copy this now" }
            (Notice::warning("It is not shown again, so keep it somewhere safe."))
            dl.facts.secrets {
                @for (name, value) in parts {
                    dt { (name) }
                    dd { code { (value) } " " button.button.quiet type="button" data-copy=(value) hidden { "Copy" } }
                }
            }
            div.buttons { (Button::link("Done", request.url(back)).primary()) }
        }
    };
    web::replay::secret(page(request, content).await)
}
