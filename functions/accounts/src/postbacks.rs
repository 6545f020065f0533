//! `/v2/postbackconfigs`.

use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Owner;
use shared::domain::ids::{LocationId, ProductId};
use shared::hooks::postbacks::{self, Postback, PostbackForm, Resource};
use shared::hooks::{delete_endpoint, find_endpoint, list_endpoints};
use web::input::readers::{Flag, OneOf, Text, Whole, Word, id};
use web::input::{Body, Mode};
use web::output::no_content;
use web::{Routes, input};

pub fn routes() -> Routes {
    let (all, one, fields) = ("/v2/postbackconfigs", "/v2/postbackconfigs/{id}", Fields::TABLE);
    Routes::default()
        .api(
            Op::post(all, "Post contacts or transactions to your server")
                .for_owners()
                .takes(fields)
                .creates(&POSTBACK),
            create,
        )
        .api(Op::get(all, "List postback configurations").lists(&POSTBACK), list)
        .api(Op::get(one, "Read a postback configuration").answers(&POSTBACK), read)
        .api(
            Op::put(one, "Update a postback configuration")
                .for_owners()
                .takes(fields)
                .answers(&POSTBACK),
            update,
        )
        .api(Op::delete(one, "Delete a postback configuration").for_owners(), delete)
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
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "resource": KEY => it.resource.name();
        "url": TEXT => &it.url;
        "product_transaction_id": OPTIONAL_KEY => &it.product;
        "is_active": FLAG => it.active;
        "on_create": FLAG => it.on_create;
        "on_update": FLAG => it.on_update;
        "on_delete": FLAG => it.on_delete;
        "format": KEY => "api-default";
        "expands": OPTIONAL_TEXT => &it.expands;
        "number_of_attempts": INTEGER => it.tries;
        "attempt_interval": INTEGER => it.pause_seconds;
        "created_ts": TIME => it.stamps.created.at;
        "modified_ts": TIME => it.stamps.modified.at;
    },
    extras: &[],
};

impl Fields {
    fn write(&self, postback: &mut Postback) {
        self.resource.overwrite(&mut postback.resource);
        self.url.overwrite(&mut postback.url);
        self.product_transaction_id.set(&mut postback.product);
        self.is_active.overwrite(&mut postback.active);
        self.on_create.overwrite(&mut postback.on_create);
        self.on_update.overwrite(&mut postback.on_update);
        self.on_delete.overwrite(&mut postback.on_delete);
        self.expands.set(&mut postback.expands);
        self.number_of_attempts.overwrite(&mut postback.tries);
        self.attempt_interval.overwrite(&mut postback.pause_seconds);
        self.basic_auth_username.set(&mut postback.username);
    }
}

async fn create(request: ApiRequest<Owner>, body: Body) -> Answer {
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    let form = PostbackForm {
        write: &|it| fields.write(it),
        password: fields.basic_auth_password.clone(),
    };
    POSTBACK.created(
        POSTBACK.json(
            &postbacks::create_postback(&request.app, &request.who, &form).await?,
            &request.urls,
        ),
    )
}

async fn update(request: ApiRequest<Owner>, body: Body) -> Answer {
    let id =
        find_endpoint::<Postback>(&request.app, request.location(), &request.id("id")?).await?.id;
    let (fields, errors) = Fields::read(&body, Mode::Update)?;
    errors.finish()?;
    let form = PostbackForm {
        write: &|it| fields.write(it),
        password: fields.basic_auth_password.clone(),
    };
    POSTBACK.ok(POSTBACK.json(
        &postbacks::edit_postback(&request.app, &request.who, &id, &form).await?,
        &request.urls,
    ))
}

async fn read(request: ApiRequest) -> Answer {
    POSTBACK.ok(POSTBACK.json(
        &find_endpoint(&request.app, request.location(), &request.id("id")?).await?,
        &request.urls,
    ))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &POSTBACK)?;
    listing.answer(list_endpoints(&request.app, request.location(), &listing.query).await?).await
}

async fn delete(request: ApiRequest<Owner>) -> Answer {
    delete_endpoint::<Postback>(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
