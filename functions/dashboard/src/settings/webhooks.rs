//! Webhooks and their deliveries.

use maud::{Markup, html};
use shared::domain::user::Role;
use shared::hooks::WebhookEvent;
use shared::hooks::webhooks::{Webhook, WebhookPatch, create_webhook, edit_webhook, rotate_secret};
use shared::hooks::{self, Delivery};
use shared::logs::{LogView, Selection};
use shared::query::Query;
use shared::{Error, Given, Missing, Tx};
use ui::components::{
    Button, Consequences, Dialog, EmptyState, Icon, Menu, Tone, Weight, status_badge,
};
use web::input::Mode;
use web::input::readers::{List, OneOf, Text};
use web::{Json, input};

use super::deliveries::delivery_table;
use super::{page_with_tools, secrets};
use crate::error::Answer;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/webhooks";
const OVERLAP_HOURS: u8 = 24;

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.edit("/dashboard/settings/webhooks", create, show);
    screens.act("/dashboard/settings/webhooks/{id}/{action}", change, show)
}

input! {
    struct WebhookFields in "webhook" {
        url: String = Text(1, 512), Required;
        events: Vec<WebhookEvent> = List(OneOf(&WebhookEvent::ALL, WebhookEvent::name), 50);
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let all = Query::<Webhook>::default();
    let webhooks = hooks::list_endpoints(&request.app, request.location(), &all).await?.rows;
    let query: Query<Delivery> = request.paged();
    let everything = LogView::newest_first(Selection::default());
    let deliveries = request.app.log_page(request.location(), &query, &everything).await?;
    let log = delivery_table(&request, &deliveries, PATH).await?;
    let adding = add_dialog(&request);
    let advice = "Add the address of your server, and it gets a signed message for each event.";
    let content = html! {
        section.card.entries {
            @if webhooks.is_empty() { (EmptyState::new(Icon::Send, "No webhooks", advice).actions(&adding)) }
            @for webhook in &webhooks { (webhook_entry(&request, webhook)) }
        }
        @if deliveries.total > 0 { section.card { h2 { "Deliveries" } (log) (request.pager(deliveries.total)) } }
    };
    page_with_tools(&request, html! { (adding.only_if(!webhooks.is_empty())) }, content).await
}

fn webhook_entry(request: &DashboardRequest, webhook: &Webhook) -> Markup {
    let events: Vec<_> = webhook.events.iter().map(|event| event.name()).collect();
    html! {
        div.entry {
            div {
                code { (webhook.url) }
                div.small.muted { @if events.is_empty() { "All events" } @else { (events.join(", ")) } }
                @if let Some(off) = webhook.switched_off {
                    div.small { "Switched off " (request.when(off.at)) ". " (off.reason.sentence()) }
                } @else if let Some(since) = webhook.failing_since {
                    div.small { "Failing since " (request.when(since)) "." }
                }
                @if let Some(end) = webhook.old_secret_ends(request.app.now()) {
                    div.small.muted { "The old secret signs too, until " (request.when(end)) "." }
                }
            }
            div.tools {
                @if !webhook.active { (status_badge(Tone::Neutral, "Off")) }
                @else if webhook.failing_since.is_some() { (status_badge(Tone::Warn, "Failing")) }
                @else { (status_badge(Tone::Good, "On")) }
                (webhook_menu(request, webhook))
            }
        }
    }
}

fn webhook_menu(request: &DashboardRequest, webhook: &Webhook) -> Menu {
    let path = |action| format!("{PATH}/{}/{action}", webhook.id);
    let (switch, label) = if webhook.active { ("off", "Turn off") } else { ("on", "Turn on") };
    let reports = "Your invoices and reports do not change.";
    let replacing = Consequences::new(
        format!(
            "You get a new secret. Both sign for {OVERLAP_HOURS} hours, and then only the new one."
        ),
        "Your server must have the new secret by then.",
        reports,
    );
    let deleting = Consequences::new(
        format!("Nothing more is sent to {}.", webhook.url),
        "Your server is not told.",
        reports,
    );
    Menu::about(&webhook.url)
        .entry(request.button(Role::Owner, path(switch), label))
        .divider()
        .dialog(request.confirmation(Role::Owner, path("secret"), "Replace secret", &replacing))
        .dialog(request.confirmation(Role::Owner, path("delete"), "Delete webhook", &deleting))
}

fn add_dialog(request: &DashboardRequest) -> Dialog {
    let form = request.form(PATH, Json::Null).open_to(Role::Owner);
    let chosen = form.values().get("events").and_then(Json::items).unwrap_or_default();
    let fields = html! {
        (form.input("url", "url", "Endpoint URL").required(true))
        fieldset.events {
            legend { "Events (choose none to get all)" }
            @for name in WebhookEvent::ALL.map(WebhookEvent::name) {
                @let is_chosen = chosen.contains(&&Json::from(name));
                label.check { input type="checkbox" name="events[]" value=(name) checked[is_chosen]; (name) }
            }
        }
        (form.refusal_at("events"))
    };
    let dialog = form.dialog("Add webhook", &Button::new("Add").primary(), fields);
    dialog.weight(Weight::Primary).icon(Icon::Plus)
}

async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let fields = request.read(WebhookFields::within, Mode::Create)?;
    let patch = WebhookPatch { url: fields.url, events: fields.events, ..WebhookPatch::default() };
    let (_, secret) = create_webhook(tx, &owner, &patch).await?;
    secrets(request, PATH, &[("Signing secret", secret)]).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let done = match request.variable("action") {
        state @ ("on" | "off") => {
            let patch =
                WebhookPatch { active: Given::Is(state == "on"), ..WebhookPatch::default() };
            edit_webhook(tx, &owner, &request.id("id")?, &patch).await?;
            Confirmation::Saved
        }
        "delete" => {
            hooks::delete_endpoint::<Webhook>(tx, &owner, &request.id("id")?).await?;
            Confirmation::Deleted
        }
        "redeliver" => {
            hooks::redeliver(tx, &owner, &request.id("id")?).await?;
            Confirmation::Queued
        }
        "secret" => {
            let (_, secret) = rotate_secret(tx, &owner, &request.id("id")?, OVERLAP_HOURS).await?;
            return secrets(request, PATH, &[("Signing secret", secret)]).await;
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    request.done(PATH, done)
}
