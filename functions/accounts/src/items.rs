//! `/v2/items`.

use paya::fields::saved_item::ItemFields;
use paya::output::ListRequest;
use paya::records::saved_item::ITEM;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::Tx;
use shared::access::Staff;
use shared::accounts::saved_items::{create_item, delete_item, edit_item, find_item};
use web::Routes;
use web::input::{Body, Mode};
use web::output::no_content;

pub fn routes() -> Routes {
    let all = "/v2/items";
    let one = "/v2/items/{id}";
    let update_op = Op::put(one, "Change a saved item. The lines that were copied from it stay");
    Routes::default()
        .write(Op::post(all, "Save an item").takes(ItemFields::TABLE).creates(&ITEM), create)
        .api(Op::get(all, "List saved items").lists(&ITEM), list)
        .api(Op::get(one, "Read a saved item").answers(&ITEM), read)
        .write(update_op.takes(ItemFields::TABLE).answers(&ITEM), update)
        .write(Op::delete(one, "Delete a saved item"), delete)
}

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (fields, mut errors) = ItemFields::read(body, Mode::Create)?;
    let patch = fields.patch(None, &request.who.location, &mut errors);
    errors.finish()?;
    ITEM.created(ITEM.json(&create_item(tx, &request.who, &patch).await?, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let item = find_item(tx, request.location(), &request.id("id")?).await?;
    let (fields, mut errors) = ItemFields::read(body, Mode::Update)?;
    let patch = fields.patch(Some(&item), &request.who.location, &mut errors);
    errors.finish()?;
    ITEM.ok(ITEM.json(&edit_item(tx, &request.who, &item.id, &patch).await?, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let item = find_item(&request.app, request.location(), &request.id("id")?).await?;
    ITEM.ok(ITEM.json(&item, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &ITEM)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    delete_item(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
