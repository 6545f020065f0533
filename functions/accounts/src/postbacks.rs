//! `/v2/postbackconfigs`.

use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::Tx;
use shared::access::Owner;
use shared::domain::ids::{LocationId, ProductId};
use shared::hooks::postbacks::{self, Postback, PostbackPatch, Resource};
use shared::hooks::{delete_endpoint, find_endpoint, list_endpoints};
use web::input::readers::{Flag, OneOf, Text, Whole, Word, id};
use web::input::{Body, Mode};
use web::output::no_content;
use web::{Routes, input};

pub fn routes() -> Routes {
    let all = "/v2/postbackconfigs";
    let one = "/v2/postbackconfigs/{id}";
    let create_op = Op::post(all, "Post contacts or transactions to your server").for_owners();
    let update_op = Op::put(one, "Update a postback configuration").for_owners();
    Routes::default()
        .write(create_op.takes(Fields::TABLE).creates(&POSTBACK), create)
        .api(Op::get(all, "List postback configurations").lists(&POSTBACK), list)
        .api(Op::get(one, "Read a postback configuration").answers(&POSTBACK), read)
        .write(update_op.takes(Fields::TABLE).answers(&POSTBACK), update)
        .write(Op::delete(one, "Delete a postback configuration").for_owners(), delete)
}

input! {
    struct Fields in "postbackconfig" {
        location_id: LocationId = id::<LocationId>(), CreateOnly;
        resource: Resource = OneOf(&Resource::ALL, Resource::name), Required;
        url: String = Text(1, 512), Required;
        /// Required for transactions. Payments taken elsewhere count under the card product.
        product_transaction_id: ProductId = id::<ProductId>();
        is_active: bool = Flag;
        on_create: bool = Flag;
        on_update: bool = Flag;
        on_delete: bool = Flag;
        format: String = Word(&["api-default"], "");
        /// Related records to include, with commas between their names.
        expands: String = Text(0, 512);
        number_of_attempts: u8 = Whole(1, 5);
        /// Seconds between attempts.
        attempt_interval: u32 = Whole(300, 86_400);
        basic_auth_username: String = Text(1, 512);
        basic_auth_password: String = Text(1, 512);
    }
}

static POSTBACK: Shape<Postback> = Shape {
    root: "postbackconfig",
    plural: "postbackconfigs",
    address: Some("/v2/postbackconfigs/"),
    columns: columns! { |postback|
        "id": KEY => &postback.id;
        "location_id": KEY => &postback.location;
        "resource": KEY => postback.resource.name();
        "url": TEXT => &postback.url;
        "product_transaction_id": OPTIONAL_KEY => &postback.product;
        "is_active": FLAG => postback.active;
        "on_create": FLAG => postback.on_create;
        "on_update": FLAG => postback.on_update;
        "on_delete": FLAG => postback.on_delete;
        "format": KEY => "api-default";
        "expands": OPTIONAL_TEXT => &postback.expands;
        "number_of_attempts": INTEGER => postback.tries;
        "attempt_interval": INTEGER => postback.pause_seconds;
        "created_ts": TIME => postback.stamps.created.at;
        "modified_ts": TIME => postback.stamps.modified.at;
    },
    extras: &[],
};

impl Fields {
    fn patch(&self) -> PostbackPatch {
        PostbackPatch {
            resource: self.resource.clone(),
            url: self.url.clone(),
            product: self.product_transaction_id.clone(),
            active: self.is_active.clone(),
            on_create: self.on_create.clone(),
            on_update: self.on_update.clone(),
            on_delete: self.on_delete.clone(),
            expands: self.expands.clone(),
            tries: self.number_of_attempts.clone(),
            pause_seconds: self.attempt_interval.clone(),
            username: self.basic_auth_username.clone(),
            password: self.basic_auth_password.clone(),
        }
    }
}

async fn create(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let (fields, mut errors) = Fields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    let postback = postbacks::create_postback(tx, &request.who, &fields.patch()).await?;
    POSTBACK.created(POSTBACK.json(&postback, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let id = find_endpoint::<Postback>(tx, request.location(), &request.id("id")?).await?.id;
    let (fields, errors) = Fields::read(body, Mode::Update)?;
    errors.finish()?;
    let postback = postbacks::edit_postback(tx, &request.who, &id, &fields.patch()).await?;
    POSTBACK.ok(POSTBACK.json(&postback, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let postback = find_endpoint(&request.app, request.location(), &request.id("id")?).await?;
    POSTBACK.ok(POSTBACK.json(&postback, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &POSTBACK)?;
    listing.answer(list_endpoints(&request.app, request.location(), &listing.query).await?).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Owner>) -> Answer {
    delete_endpoint::<Postback>(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
