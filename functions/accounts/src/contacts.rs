//! `/v2/contacts`.

use shared::access::Staff;
use shared::accounts::contacts::{self};
use web::input::{Body, Mode};
use web::output::{Listing, no_content};
use web::v2::contact::CONTACT;
use web::v2::fields::contact::ContactFields;
use web::v2::{Expander, check_location};
use web::{Answer, Call, Op, Routes};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/contacts", "/v2/contacts/{id}");
    Routes::default()
        .api(
            Op::post(all, "Create a contact").takes(ContactFields::DESCRIBED).creates(&CONTACT),
            create,
        )
        .api(Op::get(all, "List contacts").lists(&CONTACT), list)
        .api(Op::get(one, "Read a contact").answers(&CONTACT), read)
        .api(
            Op::put(one, "Update a contact").takes(ContactFields::DESCRIBED).answers(&CONTACT),
            update,
        )
        .api(Op::delete(one, "Delete a contact"), delete)
}

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = ContactFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, call.location(), &mut errors);
    let or_update = fields.update_if_exists.value() == Some(true);
    if or_update && fields.contact_api_id.is_absent() && !errors.has("contact_api_id") {
        errors.about("contact_api_id", "cannot be blank when update_if_exists is 1");
    }
    let write = fields.writer(&call, &mut errors);
    errors.finish_with(fields.check_key(&call, None)).await?;
    let contact = contacts::create_contact(&call.app, &call.who, &write, or_update).await?;
    CONTACT.created(Expander::of(&call, &call.who).contact(contact).await?)
}

async fn update(call: Call<Staff>, mut body: Body) -> Answer {
    let current = contacts::find_contact(&call.app, call.location(), &call.id("id")?).await?.value;
    body.drop_echo(CONTACT.root, &CONTACT.json(&current, &call.urls));
    let id = current.id;
    let (fields, mut errors) = ContactFields::read(&body, Mode::Update)?;
    let write = fields.writer(&call, &mut errors);
    errors.finish_with(fields.check_key(&call, Some(&id))).await?;
    let contact = contacts::edit_contact(&call.app, &call.who, &id, &write).await?;
    CONTACT.ok(Expander::of(&call, &call.who).contact(contact).await?)
}

async fn read(call: Call) -> Answer {
    let contact = contacts::find_contact(&call.app, call.location(), &call.id("id")?).await?;
    CONTACT.ok(Expander::of(&call, &call.who).contact(contact.value).await?)
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &CONTACT)?;
    let page = contacts::list_contacts(&call.app, call.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(Expander::of(&call, &call.who).contacts(&page.records()).await?)
        })
        .await
}

async fn delete(call: Call<Staff>) -> Answer {
    contacts::delete_contact(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
