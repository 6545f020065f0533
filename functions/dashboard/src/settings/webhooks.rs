//! Webhooks and their deliveries.

use maud::{Markup, html};
use paya::Answer;
use paya::fields::webhook::WebhookFields;
use shared::Error;
use shared::domain::user::Role;
use shared::hooks::webhooks::{
    EVENTS, Webhook, create_webhook, edit_webhook, event_name, rotate_secret,
};
use shared::hooks::{self, Delivery, DeliveryState};
use shared::listing::Query;
use ui::summary::badge;
use web::Json;
use web::input::Mode;
use web::output::ToCell;

use super::{owners_form, page, secrets};
use crate::frame::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::table::table;

const PATH: &str = "/settings/webhooks";

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/webhooks", create, show).act(
        "/dashboard/settings/webhooks/{id}/{action}",
        change,
        show,
    )
}

async fn show(request: DashboardRequest) -> Answer {
    let webhooks =
        hooks::list_endpoints(&request.app, request.location(), &Query::<Webhook>::default())
            .await?
            .rows;
    let mut query: Query<Delivery> = request.paged();
    query.sort(|it| it.at.cell(), true);
    let deliveries = hooks::list_deliveries(&request.app, request.location(), &query).await?;
    let form = owners_form(&request, PATH, Json::Null);
    let is_chosen = |name: &str| {
        form.values()
            .get("events")
            .and_then(Json::items)
            .is_some_and(|all| all.contains(&&Json::from(name)))
    };
    let content = html! {
        section.card.sheet {
            h2 { "Webhooks" }
            @if webhooks.is_empty() { p.muted { "None yet. Add one, and your own software is told when an invoice is sent, paid or overdue." } }
            @for it in &webhooks {
                @let path = |action: &str| format!("{PATH}/{}/{action}", it.id);
                div.entry {
                    div {
                        code { (it.url) } @if !it.active { " " span.badge { "Off" } }
                        div.small.muted { @if it.events.is_empty() { "All events" } @for event in &it.events { (event_name(*event)) " " } }
                    }
                    @if it.active { (request.button(Role::Owner, path("off"), "Turn off")) } @else { (request.button(Role::Owner, path("on"), "Turn on")) }
                }
                (request.careful_button(Role::Owner, path("secret"), "Replace the secret", "Your server must then check with the new one."))
                (request.careful_button(Role::Owner, path("delete"), "Delete", "Nothing more is sent there."))
            }
            (form.folded("Add a webhook", html! {
                (form.input("url", "url", "Address").required(true))
                fieldset.events {
                    legend { "Events. With none ticked, it gets all." }
                    @for name in EVENTS.map(event_name) { label.check { input type="checkbox" name="events[]" value=(name) checked[is_chosen(name)]; (name) } }
                }
                button.primary { "Add" }
            }))
        }
        @if deliveries.total > 0 {
            section.card {
                h2 { "Deliveries" }
                (table("Table of deliveries", &["Event", "~To", "Outcome", ">Action"], html! { @for it in &deliveries.rows { (delivery(&request, it)) } }))
                (request.pager(deliveries.total))
            }
        }
    };
    page(&request, content).await
}

fn delivery(request: &DashboardRequest, it: &Delivery) -> Markup {
    html! {
        tr {
            th scope="row" { (it.happening.name()) div.small.muted { (request.when(it.at)) } }
            td.wide { code { (it.url) } }
            td {
                (badge(match it.state { DeliveryState::Delivered => ("Delivered", "good"), DeliveryState::Retrying(_) => ("Retrying", "warn"), DeliveryState::Failed => ("Failed", "bad") }))
                @if let Some(last) = it.tries.last() {
                    div.small.muted { "Try " (it.count) ": " (last.error.clone().or(last.status.map(|status| format!("HTTP {status}"))).unwrap_or_default()) }
                }
            }
            td.figure { (request.button(Role::Owner, format!("{PATH}/{}/redeliver", it.id), "Send again")) }
        }
    }
}

async fn create(request: DashboardRequest) -> Answer {
    let (owner, fields) = (request.owner()?, request.read(WebhookFields::within, Mode::Create)?);
    let (_, secret) = create_webhook(&request.app, &owner, &|it| fields.write(it)).await?;
    secrets(&request, PATH, &[("Signing secret", secret)]).await
}

async fn change(request: DashboardRequest) -> Answer {
    let (app, owner, id) = (&request.app, &request.owner()?, &request.id("id")?);
    let done = match request.variable("action") {
        state @ ("on" | "off") => edit_webhook(app, owner, id, &|it| it.active = state == "on")
            .await
            .map(|_| Confirmation::Saved)?,
        "delete" => hooks::delete_endpoint::<Webhook>(app, owner, id)
            .await
            .map(|()| Confirmation::Deleted)?,
        "redeliver" => {
            hooks::redeliver(app, owner, &request.id("id")?).await.map(|()| Confirmation::Queued)?
        }
        "secret" => {
            return secrets(
                &request,
                PATH,
                &[("Signing secret", rotate_secret(app, owner, id).await?.1)],
            )
            .await;
        }
        _ => return Err(Error::NotFound("Action").into()),
    };
    request.done(PATH, done)
}
