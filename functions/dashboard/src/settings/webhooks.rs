//! Webhooks and their deliveries.

use maud::{Markup, html};
use render::status::{Badge, Tone};
use shared::domain::invoice::InvoiceEvent;
use shared::domain::user::Role;
use shared::hooks::webhooks::{
    EVENTS, Webhook, WebhookPatch, create_webhook, edit_webhook, event_name, rotate_secret,
};
use shared::hooks::{self, Delivery, DeliveryState, Try};
use shared::logs::{LogView, Selection};
use shared::query::Query;
use shared::{Error, Given, Missing, Tx};
use ui::components::{Column, table};
use ui::summary::badge;
use web::input::Mode;
use web::input::readers::{List, OneOf, Text};
use web::{Json, input};

use super::{page, secrets};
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
        events: Vec<InvoiceEvent> = List(OneOf(&EVENTS, event_name), 50);
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let all = Query::<Webhook>::default();
    let webhooks = hooks::list_endpoints(&request.app, request.location(), &all).await?.rows;
    let query: Query<Delivery> = request.paged();
    let everything = LogView::newest_first(Selection::default());
    let deliveries = request.app.log_page(request.location(), &query, &everything).await?;
    let columns = [
        Column::text("Event"),
        Column::text("To").wide_only(),
        Column::text("Outcome"),
        Column::figure("Action"),
    ];
    let rows = html! { @for delivery in &deliveries.rows { (delivery_row(&request, delivery)) } };
    let content = html! {
        section.card.sheet {
            h2 { "Webhooks" }
            @if webhooks.is_empty() {
                p.muted { "None yet. Add one, and your own software is told when an invoice is sent, paid or overdue." }
            }
            @for webhook in &webhooks { (webhook_entry(&request, webhook)) }
            (new_webhook_form(&request))
        }
        @if deliveries.total > 0 {
            section.card {
                h2 { "Deliveries" }
                (table("Table of deliveries", &columns, rows))
                (request.pager(deliveries.total))
            }
        }
    };
    page(&request, content).await
}

fn webhook_entry(request: &DashboardRequest, webhook: &Webhook) -> Markup {
    let path = |action| format!("{PATH}/{}/{action}", webhook.id);
    let button = |action, label| request.button(Role::Owner, path(action), label);
    let careful =
        |action, label, warning| request.careful_button(Role::Owner, path(action), label, warning);
    html! {
        div.entry {
            div {
                code { (webhook.url) }
                @if !webhook.active { " " span.badge { "Off" } }
                div.small.muted {
                    @if webhook.events.is_empty() { "All events" }
                    @for event in &webhook.events { (event_name(*event)) " " }
                }
                @if let Some(off) = webhook.switched_off {
                    div.small { "Switched off " (request.when(off.at)) ". " (off.reason.sentence()) }
                } @else if let Some(since) = webhook.failing_since {
                    div.small { span.badge.warn { "Failing" } " since " (request.when(since)) }
                }
                @if let Some(end) = webhook.old_secret_ends(request.app.now()) {
                    div.small.muted { "The old secret signs too, until " (request.when(end)) "." }
                }
            }
            @if webhook.active { (button("off", "Turn off")) } @else { (button("on", "Turn on")) }
        }
        (careful("secret", "Replace the secret", "Both then sign for 24 hours, and after that only the new one."))
        (careful("delete", "Delete", "Nothing more is sent there."))
    }
}

fn new_webhook_form(request: &DashboardRequest) -> Markup {
    let form = request.form(PATH, Json::Null).open_to(Role::Owner);
    let chosen = form.values().get("events").and_then(Json::items).unwrap_or_default();
    let fields = html! {
        (form.input("url", "url", "Address").required(true))
        fieldset.events {
            legend { "Events. With none ticked, it gets all." }
            @for name in EVENTS.map(event_name) {
                @let is_chosen = chosen.contains(&&Json::from(name));
                label.check { input type="checkbox" name="events[]" value=(name) checked[is_chosen]; (name) }
            }
        }
        button.primary { "Add" }
    };
    form.folded("Add a webhook", fields)
}

fn delivery_row(request: &DashboardRequest, delivery: &Delivery) -> Markup {
    let outcome = match delivery.state {
        DeliveryState::Delivered => Badge { word: "Delivered", tone: Tone::Good },
        DeliveryState::Retrying(_) => Badge { word: "Retrying", tone: Tone::Warn },
        DeliveryState::Failed => Badge { word: "Failed", tone: Tone::Bad },
    };
    html! {
        tr {
            th scope="row" { (delivery.event.name()) div.small.muted { (request.when(delivery.at)) } }
            td.wide { code { (delivery.url) } }
            td {
                (badge(outcome))
                @if let Some(last) = delivery.tries.last() {
                    div.small.muted { "Try " (delivery.count) ": " (result_of(last)) }
                }
            }
            td.figure { (request.button(Role::Owner, format!("{PATH}/{}/redeliver", delivery.id), "Send again")) }
        }
    }
}

fn result_of(attempt: &Try) -> String {
    let status = attempt.status.map(|status| format!("HTTP {status}"));
    attempt.error.clone().or(status).unwrap_or_default()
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
