//! `/v2/contacts`.

use paya::fields::contact::ContactFields;
use paya::output::ListRequest;
use paya::records::contact::CONTACT;
use paya::records::{Expander, check_location};
use paya::{Answer, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::access::Staff;
use shared::accounts::contacts::{self};
use web::Routes;
use web::input::{Body, Mode};
use web::output::no_content;

pub fn routes() -> Routes {
    let (all, one) = ("/v2/contacts", "/v2/contacts/{id}");
    Routes::default()
        .api(
            Op::post(all, "Create a contact").takes(ContactFields::TABLE).creates(&CONTACT),
            create,
        )
        .api(Op::get(all, "List contacts").lists(&CONTACT), list)
        .api(Op::get(one, "Read a contact").answers(&CONTACT), read)
        .api(Op::put(one, "Update a contact").takes(ContactFields::TABLE).answers(&CONTACT), update)
        .api(Op::delete(one, "Delete a contact"), delete)
}

async fn create(request: ApiRequest<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = ContactFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    let or_update = fields.update_if_exists.value() == Some(true);
    if or_update && fields.contact_api_id.is_absent() && !errors.has("contact_api_id") {
        errors.about("contact_api_id", "cannot be blank when update_if_exists is 1");
    }
    let write = fields.writer(&request, &mut errors);
    errors.finish_with(fields.check_key(&request, None)).await?;
    let contact = contacts::create_contact(&request.app, &request.who, &write, or_update).await?;
    CONTACT.created(Expander::of(&request, &request.who).contact(contact).await?)
}

async fn update(request: ApiRequest<Staff>, mut body: Body) -> Answer {
    let current =
        contacts::find_contact(&request.app, request.location(), &request.id("id")?).await?.value;
    body.drop_echo(CONTACT.root, &CONTACT.json(&current, &request.urls));
    let id = current.id;
    let (fields, mut errors) = ContactFields::read(&body, Mode::Update)?;
    let write = fields.writer(&request, &mut errors);
    errors.finish_with(fields.check_key(&request, Some(&id))).await?;
    let contact = contacts::edit_contact(&request.app, &request.who, &id, &write).await?;
    CONTACT.ok(Expander::of(&request, &request.who).contact(contact).await?)
}

async fn read(request: ApiRequest) -> Answer {
    let contact =
        contacts::find_contact(&request.app, request.location(), &request.id("id")?).await?;
    CONTACT.ok(Expander::of(&request, &request.who).contact(contact.value).await?)
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &CONTACT)?;
    let page = contacts::list_contacts(&request.app, request.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(Expander::of(&request, &request.who).contacts(&page.records()).await?)
        })
        .await
}

async fn delete(request: ApiRequest<Staff>) -> Answer {
    contacts::delete_contact(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
