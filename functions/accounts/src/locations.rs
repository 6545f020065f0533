//! `/v2/locations`, `/v2/locationinfos` and `/v2/closings`. A caller sees one location: their own.

use paya::fields::location::LocationFields;
use paya::output::kinds::*;
use paya::output::{AnyShape, Extra, ListRequest, Shape};
use paya::records::Expander;
use paya::records::location::{LOCATION, PRODUCT, PRODUCT_FILE, product_file, products};
use paya::records::small::TAG;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Owner;
use shared::accounts::closings::ClosingEvent;
use shared::accounts::locations::find_location;
use shared::accounts::tags::Tag;
use shared::domain::location::Location;
use shared::invoices::{edit_location_and_numbers, next_invoice_number};
use shared::query::Query;
use shared::{App, Error, Tx};
use web::input::{Body, Mode};
use web::{Json, Routes};

pub fn routes() -> Routes {
    let all = "/v2/locations";
    let one = "/v2/locations/{id}";
    let create_op = Op::post(all, "Refused: only the operator creates locations").for_owners();
    let update_op = Op::put(one, "Update the location").for_owners();
    let infos_op = Op::get("/v2/locationinfos", "Discover the location's id, products and tags");
    let closings_op = Op::get("/v2/closings", "List who closed and reopened the books, and when");
    Routes::default()
        .api(Op::get(all, "List locations").lists(&LOCATION), list)
        .write(create_op.refuses(), create)
        .api(Op::get(one, "Read the location").answers(&LOCATION), read)
        .write(update_op.takes(LocationFields::TABLE).answers(&LOCATION), update)
        .api(infos_op.lists(&INFO), infos)
        .api(closings_op.lists(&CLOSING), closings)
}

static CLOSING: Shape<ClosingEvent> = Shape {
    root: "closing",
    plural: "closings",
    address: None,
    columns: columns! { |event|
        "id": KEY => &event.id;
        "location_id": KEY => &event.location;
        "action": KEY => if event.is_reopening() { "reopened" } else { "closed" };
        "books_closed_through": DATE.or_null() => event.after;
        "previously_closed_through": DATE.or_null() => event.before;
        "created_ts": TIME => event.audit.at;
        "created_user_id": OPTIONAL_KEY => event.audit.by.user();
    },
    extras: &[],
};

static INFO: Shape<Location> = Shape {
    root: "locationinfo",
    plural: "locationinfos",
    address: None,
    columns: columns! { |location|
        "id": KEY => &location.id;
        "name": TEXT => &location.name;
        "location_api_id": OPTIONAL_KEY => &location.own_key;
        "address1": OPTIONAL_TEXT => &location.address.line1;
        "address2": OPTIONAL_TEXT => &location.address.line2;
        "city": OPTIONAL_TEXT => &location.address.city;
        "state": OPTIONAL_TEXT => &location.address.region;
        "zip": OPTIONAL_TEXT => &location.address.postal_code;
        "tz": KEY => location.zone.name();
        "default_cc": KEY => &location.card_product;
        "default_ach": KEY => &location.bank_product;
        "created_ts": TIME => location.stamps.created.at;
    },
    extras: &[
        Extra::Always("product_file", || PRODUCT_FILE.inline_or_null()),
        Extra::Always("product_transactions", || PRODUCT.inline_list()),
        Extra::Always("tags", || TAG.inline_list()),
    ],
};

async fn create(_: &mut Tx, _: &ApiRequest<Owner>) -> Answer {
    Err(Error::Forbidden("Only the operator creates locations, with duebook merchant add.").into())
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    let location = &request.who.location;
    let json = Expander::of(&request.app, &request, &request.who).location(location);
    LOCATION.ok(with_next_number(&request.app, location, json).await?)
}

async fn with_next_number(app: &App, location: &Location, mut json: Json) -> shared::Result<Json> {
    json.set("next_invoice_number", next_invoice_number(app, location).await?.map(Json::number));
    Ok(json)
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &LOCATION)?;
    let page = listing.query.run(vec![Location::clone(&request.who.location)]);
    let expander = Expander::of(&request.app, &request, &request.who);
    let location = &request.who.location;
    let json = with_next_number(&request.app, location, expander.location(location)).await?;
    listing.answer_each(page, |_| json.clone()).await
}

async fn update(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = LocationFields::read(body, Mode::Update)?;
    errors.finish()?;
    let mut patch = fields.patch();
    if body.root_or_nothing(LOCATION.root)?.get("modified_ts").is_some() {
        // A record that is sent back has the number that was next when it was fetched.
        let present =
            next_invoice_number(tx, &find_location(tx, request.location()).await?).await?;
        patch.next_invoice_number.take_if(|sent| Some(*sent) <= present);
    }
    let location = edit_location_and_numbers(tx, &request.who, &patch).await?;
    let json = Expander::of(tx, request, &request.who).location(&location);
    LOCATION.ok(with_next_number(&tx.preview(), &location, json).await?)
}

async fn infos(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &INFO)?;
    let page = listing.query.run(vec![Location::clone(&request.who.location)]);
    let tags = request.app.list::<Tag>(request.location(), &Query::default()).await?;
    let info = |location: &Location| {
        let mut json = INFO.json(location, &request.urls);
        json.set("product_file", product_file(location, &request.urls));
        json.set("product_transactions", products(location, &request.urls));
        json.set("tags", Json::List(TAG.all(&tags.records(), &request.urls)));
        json
    };
    listing.answer_each(page, info).await
}

async fn closings(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &CLOSING)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}
