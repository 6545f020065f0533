//! `/v2/emailblacklists`.

use shared::access::Staff;
use shared::accounts::blacklist;
use shared::domain::email::Email;
use shared::domain::ids::LocationId;
use web::input::readers::{Address, Text, id};
use web::input::{Body, Mode, Required};
use web::output::{Listing, no_content};
use web::v2::check_location;
use web::v2::small::BLOCK;
use web::{Answer, Call, Op, Routes, input};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/emailblacklists", "/v2/emailblacklists/{id}");
    Routes::default()
        .api(
            Op::post(all, "Stop all mail to an address").takes(Fields::DESCRIBED).creates(&BLOCK),
            create,
        )
        .api(Op::get(all, "List blocked addresses").lists(&BLOCK), list)
        .api(Op::get(one, "Read a blocked address").answers(&BLOCK), read)
        .api(Op::delete(one, "Allow mail to an address again"), delete)
}

input! {
    struct Fields in "emailblacklist" {
        email: Email = Address(128), Required;
        reason: String = Text(0, 200);
        location_id: LocationId = id::<LocationId>();
    }
}

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, call.location(), &mut errors);
    errors.finish()?;
    let block = blacklist::block(
        &call.app,
        &call.who,
        &fields.email.required("email")?,
        fields.reason.value(),
    )
    .await?;
    BLOCK.created(BLOCK.json(&block, &call.urls))
}

async fn read(call: Call) -> Answer {
    let block = blacklist::find_block(&call.app, call.location(), &call.id("id")?).await?;
    BLOCK.ok(BLOCK.json(&block, &call.urls))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &BLOCK)?;
    listing.answer(blacklist::list_blocks(&call.app, call.location(), &listing.query).await?).await
}

async fn delete(call: Call<Staff>) -> Answer {
    blacklist::unblock(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
