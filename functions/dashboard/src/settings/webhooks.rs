//! Webhooks and their deliveries.

use maud::{Markup, html};
use shared::Error;
use shared::domain::user::Role;
use shared::hooks::webhooks::{
    EVENTS, Webhook, create_webhook, edit_webhook, event_name, rotate_secret,
};
use shared::hooks::{self, Delivery, DeliveryState};
use shared::listing::Query;
use web::input::Mode;
use web::output::ToCell;
use web::summary::badge;
use web::v2::fields::webhook::WebhookFields;
use web::{Answer, Json};

use super::{owners_form, page, secrets};
use crate::desk::Desk;
use crate::frame::Done;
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

async fn show(desk: Desk) -> Answer {
    let webhooks =
        hooks::list_endpoints(&desk.app, desk.location(), &Query::<Webhook>::default()).await?.rows;
    let mut query: Query<Delivery> = desk.paged();
    query.sort(|it| it.at.cell(), true);
    let deliveries = hooks::list_deliveries(&desk.app, desk.location(), &query).await?;
    let form = owners_form(&desk, PATH, Json::Null);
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
                    @if it.active { (desk.button(Role::Owner, path("off"), "Turn off")) } @else { (desk.button(Role::Owner, path("on"), "Turn on")) }
                }
                (desk.careful_button(Role::Owner, path("secret"), "Replace the secret", "Your server must then check with the new one."))
                (desk.careful_button(Role::Owner, path("delete"), "Delete", "Nothing more is sent there."))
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
                (table("Table of deliveries", &["Event", "~To", "Outcome", ">Action"], html! { @for it in &deliveries.rows { (delivery(&desk, it)) } }))
                (desk.pager(deliveries.total))
            }
        }
    };
    page(&desk, content).await
}

fn delivery(desk: &Desk, it: &Delivery) -> Markup {
    html! {
        tr {
            th scope="row" { (it.happening.name()) div.small.muted { (desk.when(it.at)) } }
            td.wide { code { (it.url) } }
            td {
                (badge(match it.state { DeliveryState::Delivered => ("Delivered", "good"), DeliveryState::Retrying(_) => ("Retrying", "warn"), DeliveryState::Failed => ("Failed", "bad") }))
                @if let Some(last) = it.tries.last() {
                    div.small.muted { "Try " (it.count) ": " (last.error.clone().or(last.status.map(|status| format!("HTTP {status}"))).unwrap_or_default()) }
                }
            }
            td.figure { (desk.button(Role::Owner, format!("{PATH}/{}/redeliver", it.id), "Send again")) }
        }
    }
}

async fn create(desk: Desk) -> Answer {
    let (owner, fields) = (desk.owner()?, desk.read(WebhookFields::within, Mode::Create)?);
    let (_, secret) = create_webhook(&desk.app, &owner, &|it| fields.write(it)).await?;
    secrets(&desk, PATH, &[("Signing secret", secret)]).await
}

async fn change(desk: Desk) -> Answer {
    let (app, owner, id) = (&desk.app, &desk.owner()?, &desk.id("id")?);
    let done = match desk.variable("action") {
        state @ ("on" | "off") => edit_webhook(app, owner, id, &|it| it.active = state == "on")
            .await
            .map(|_| Done::Saved)?,
        "delete" => {
            hooks::delete_endpoint::<Webhook>(app, owner, id).await.map(|()| Done::Deleted)?
        }
        "redeliver" => {
            hooks::redeliver(app, owner, &desk.id("id")?).await.map(|()| Done::Queued)?
        }
        "secret" => {
            return secrets(
                &desk,
                PATH,
                &[("Signing secret", rotate_secret(app, owner, id).await?.1)],
            )
            .await;
        }
        _ => return Err(Error::NotFound("Action").into()),
    };
    desk.done(PATH, done)
}
