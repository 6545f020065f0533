//! `/v2/locations` and `/v2/locationinfos`. A caller sees one location: their own.

use shared::Error;
use shared::access::Owner;
use shared::accounts::locations::edit_location;
use shared::accounts::tags::list_tags;
use shared::domain::location::Location;
use shared::listing::Query;
use web::input::{Body, Mode};
use web::output::kinds::*;
use web::output::{Described, Extra, Listing, Shape};
use web::v2::Expander;
use web::v2::fields::location::LocationFields;
use web::v2::location::{LOCATION, PRODUCT, PRODUCT_FILE, product_file, products};
use web::v2::small::TAG;
use web::{Answer, Call, Json, Op, Routes, columns};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/locations", "/v2/locations/{id}");
    Routes::default()
        .api(Op::get(all, "List locations").lists(&LOCATION), list)
        .api(
            Op::post(all, "Refused: only the operator creates locations").for_owners().refuses(),
            create,
        )
        .api(Op::get(one, "Read the location").answers(&LOCATION), read)
        .api(
            Op::put(one, "Update the location")
                .for_owners()
                .takes(LocationFields::DESCRIBED)
                .answers(&LOCATION),
            update,
        )
        .api(
            Op::get("/v2/locationinfos", "Discover the location's id, products and tags")
                .lists(&INFO),
            infos,
        )
}

static INFO: Shape<Location> = Shape {
    root: "locationinfo",
    plural: "locationinfos",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "name": TEXT => &it.name;
        "location_api_id": OPTIONAL_KEY => &it.own_key;
        "address1": OPTIONAL_TEXT => &it.address.line1;
        "address2": OPTIONAL_TEXT => &it.address.line2;
        "city": OPTIONAL_TEXT => &it.address.city;
        "state": OPTIONAL_TEXT => &it.address.region;
        "zip": OPTIONAL_TEXT => &it.address.postal_code;
        "tz": KEY => it.zone.name();
        "default_cc": KEY => &it.card_product;
        "default_ach": KEY => &it.bank_product;
        "created_ts": TIME => it.stamps.created.at;
    },
    extras: &[
        Extra::Always("product_file", || PRODUCT_FILE.inline_or_null()),
        Extra::Always("product_transactions", || PRODUCT.inline_list()),
        Extra::Always("tags", || TAG.inline_list()),
    ],
};

async fn create(_: Call<Owner>) -> Answer {
    Err(Error::Forbidden("Only the operator creates locations, with duebook merchant add.").into())
}

async fn read(call: Call) -> Answer {
    call.require_own_location()?;
    LOCATION.ok(Expander::of(&call, &call.who).location(&call.who.location))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &LOCATION)?;
    let page = listing.query.run(vec![Location::clone(&call.who.location)]);
    let rows = page.rows.iter().map(|it| Expander::of(&call, &call.who).location(it)).collect();
    listing.answer_with(&page, async { Ok(rows) }).await
}

async fn update(call: Call<Owner>, body: Body) -> Answer {
    call.require_own_location()?;
    let (fields, errors) = LocationFields::read(&body, Mode::Update)?;
    errors.finish()?;
    let location = edit_location(&call.app, &call.who, &|location| fields.write(location)).await?;
    LOCATION.ok(Expander::of(&call, &call.who).location(&location))
}

async fn infos(call: Call) -> Answer {
    let listing = Listing::parse(&call, &INFO)?;
    let page = listing.query.run(vec![Location::clone(&call.who.location)]);
    let tags = list_tags(&call.app, call.location(), &Query::default()).await?;
    let info = |location: &std::sync::Arc<Location>| {
        let mut json = INFO.json(location, &call.urls);
        json.set("product_file", product_file(location, &call.urls));
        json.set("product_transactions", products(location, &call.urls));
        json.set("tags", Json::List(TAG.all(&tags.records(), &call.urls)));
        json
    };
    let rows = page.rows.iter().map(info).collect();
    listing.answer_with(&page, async { Ok(rows) }).await
}
