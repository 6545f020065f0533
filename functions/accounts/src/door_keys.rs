//! `/v2/doorkeys`: the keys for software written for Quaderno, Simplify Commerce and KVASS.

use paya::output::kinds::*;
use paya::output::{Extra, ListRequest, Shape};
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::Tx;
use shared::access::Owner;
use shared::accounts::door_keys::{Door, DoorKey, issue_door_key, revoke_door_key};
use shared::domain::ids::UserId;
use web::input::readers::{OneOf, id};
use web::input::{Body, Mode, Required};
use web::output::no_content;
use web::{Routes, input, replay};

pub fn routes() -> Routes {
    let issue_op = Op::post("/v2/doorkeys", "Issue or replace a door's key, and show it once");
    Routes::default()
        .write(issue_op.for_owners().takes(Fields::TABLE).creates(&KEYS), issue)
        .api(Op::get("/v2/doorkeys", "List the doors' keys").lists(&KEYS), list)
        .write(Op::delete("/v2/doorkeys/{id}", "Revoke a door's key").for_owners(), revoke)
}

input! {
    struct Fields in "doorkey" {
        door: Door = OneOf(&Door::ALL, Door::name), Required;
        /// The user that it acts as, with that user's role. By default the caller.
        user_id: UserId = id::<UserId>();
    }
}

fn shown_once() -> serde_json::Value {
    json!({"type": "string", "description": "Only in the answer that makes it."})
}

static KEYS: Shape<DoorKey> = Shape {
    root: "doorkey",
    plural: "doorkeys",
    address: None,
    columns: columns! { |key|
        "id": KEY => &key.id;
        "location_id": KEY => &key.location;
        "door": KEY => key.door.name();
        "user_id": KEY => &key.user;
        "last_four": KEY => &key.last_four;
        "created_ts": TIME => key.issued.at;
    },
    extras: &[
        Extra::Sometimes("quaderno_token", shown_once),
        Extra::Sometimes("simplify_public_key", shown_once),
        Extra::Sometimes("simplify_private_key", shown_once),
        Extra::Sometimes("kvass_api_key", shown_once),
        Extra::Sometimes("kvass_bearer", shown_once),
    ],
};

async fn issue(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let (fields, errors) = Fields::read(body, Mode::Create)?;
    errors.finish()?;
    let door = fields.door.required("door")?;
    let (key, parts) = issue_door_key(tx, &request.who, door, fields.user_id.get()).await?;
    let mut json = KEYS.json(&key, &request.urls);
    parts.into_iter().for_each(|(name, value)| json.set(name, value));
    replay::secret(KEYS.created(json))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &KEYS)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}

async fn revoke(tx: &mut Tx, request: &ApiRequest<Owner>) -> Answer {
    revoke_door_key(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
