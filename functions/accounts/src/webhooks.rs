//! `/v2/webhooks`.

use paya::fields::webhook::WebhookFields;
use paya::output::kinds::*;
use paya::output::{Extra, ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::Tx;
use shared::access::Owner;
use shared::domain::limits;
use shared::hooks::webhooks::{self, Webhook};
use shared::hooks::{delete_endpoint, find_endpoint, list_endpoints};
use web::input::readers::Whole;
use web::input::{Body, Mode};
use web::output::no_content;
use web::{Errors, Json, PublicRequest, Routes};

const OVERLAP: &[(&str, &str)] =
    &[("overlap_hours", "For how long the old secret signs too, up to 168. By default 0.")];

pub fn routes() -> Routes {
    let all = "/v2/webhooks";
    let one = "/v2/webhooks/{id}";
    let fields = WebhookFields::TABLE;
    let create_op = Op::post(
        all,
        "Post signed events of invoices and quotes to your server, and show the secret once",
    );
    let rotate_op = Op::post("/v2/webhooks/{id}/rotatesecret", "Replace a webhook's secret");
    Routes::default()
        .write(create_op.for_owners().takes(fields).creates(&WEBHOOK), create)
        .api(Op::get(all, "List webhooks").lists(&WEBHOOK), list)
        .api(Op::get(one, "Read a webhook").answers(&WEBHOOK), read)
        .write(
            Op::put(one, "Update a webhook").for_owners().takes(fields).answers(&WEBHOOK),
            update,
        )
        .write(Op::delete(one, "Delete a webhook").for_owners(), delete)
        .write(rotate_op.for_owners().options(OVERLAP).creates(&WEBHOOK), rotate)
}

static WEBHOOK: Shape<Webhook> = Shape {
    root: "webhook",
    plural: "webhooks",
    address: Some("/v2/webhooks/"),
    columns: columns! { |webhook|
        "id": KEY => &webhook.id;
        "location_id": KEY => &webhook.location;
        "url": TEXT => &webhook.url;
        "description": OPTIONAL_TEXT => &webhook.description;
        "is_active": FLAG => webhook.active;
        "failing_since_ts": TIME.or_null() => webhook.failing_since;
        "disabled_reason": OPTIONAL_KEY => webhook.switched_off.map(|off| off.reason.name());
        "disabled_ts": TIME.or_null() => webhook.switched_off.map(|off| off.at);
        "created_ts": TIME => webhook.stamps.created.at;
        "modified_ts": TIME => webhook.stamps.modified.at;
    },
    extras: &[
        Extra::Always(
            "events",
            || json!({"type": "array", "items": {"type": "string"}, "description": "Empty means all."}),
        ),
        Extra::Sometimes(
            "secret",
            || json!({"type": "string", "description": "Only in the answer that makes it."}),
        ),
    ],
};

fn to_json(request: &PublicRequest, webhook: &Webhook) -> Json {
    let mut json = WEBHOOK.json(webhook, &request.urls);
    json.set(
        "events",
        webhook.events.iter().map(|event| Json::text(event.name())).collect::<Json>(),
    );
    json
}

fn with_secret(request: &PublicRequest, webhook: &Webhook, secret: String) -> Answer {
    let mut json = to_json(request, webhook);
    json.set("secret", secret);
    web::replay::secret(WEBHOOK.created(json))
}

async fn create(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let (fields, mut errors) = WebhookFields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    let (webhook, secret) = webhooks::create_webhook(tx, &request.who, &fields.patch()).await?;
    with_secret(request, &webhook, secret)
}

async fn rotate(tx: &mut Tx, request: &ApiRequest<Owner>) -> Answer {
    let id = request.id("id")?;
    let mut errors = Errors::default();
    let allowed_hours = Whole(0, limits::SECRET_OVERLAP_HOURS);
    let hours = request.parameter("overlap_hours", &allowed_hours, &mut errors).unwrap_or(0);
    errors.finish()?;
    let (webhook, secret) = webhooks::rotate_secret(tx, &request.who, &id, hours).await?;
    with_secret(request, &webhook, secret)
}

async fn update(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let id = find_endpoint::<Webhook>(tx, request.location(), &request.id("id")?).await?.id;
    let (fields, errors) = WebhookFields::read(body, Mode::Update)?;
    errors.finish()?;
    let webhook = webhooks::edit_webhook(tx, &request.who, &id, &fields.patch()).await?;
    WEBHOOK.ok(to_json(request, &webhook))
}

async fn read(request: ApiRequest) -> Answer {
    let webhook = find_endpoint(&request.app, request.location(), &request.id("id")?).await?;
    WEBHOOK.ok(to_json(&request, &webhook))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &WEBHOOK)?;
    let page = list_endpoints(&request.app, request.location(), &listing.query).await?;
    listing.answer_each(page, |webhook| to_json(&request, webhook)).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Owner>) -> Answer {
    delete_endpoint::<Webhook>(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
