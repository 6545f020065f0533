//! `/v2/contacts`.

use paya::fields::contact::ContactFields;
use paya::output::ListRequest;
use paya::records::contact::{self, CONTACT};
use paya::records::{Expander, check_location};
use paya::{Answer, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::Tx;
use shared::access::Staff;
use shared::accounts::contacts;
use shared::domain::contact::{Contact, ContactPatch};
use web::input::{Body, Mode};
use web::output::no_content;
use web::{Errors, Json, Routes};

pub fn routes() -> Routes {
    let all = "/v2/contacts";
    let one = "/v2/contacts/{id}";
    Routes::default()
        .write(
            Op::post(all, "Create a contact").takes(ContactFields::TABLE).creates(&CONTACT),
            create,
        )
        .api(Op::get(all, "List contacts").lists(&CONTACT), list)
        .api(Op::get(one, "Read a contact").answers(&CONTACT), read)
        .write(
            Op::put(one, "Update a contact").takes(ContactFields::TABLE).answers(&CONTACT),
            update,
        )
        .write(Op::delete(one, "Delete a contact"), delete)
}

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (fields, mut errors) = ContactFields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    let or_update = fields.update_if_exists.value() == Some(true);
    if or_update && fields.contact_api_id.is_absent() && !errors.has("contact_api_id") {
        errors.about("contact_api_id", "cannot be blank when update_if_exists is 1");
    }
    let patch = fields.patch(request.who.location.currency, None, &mut errors);
    let dry_run = request.app.dry_run(|tx| Box::pin(save_new(tx, &request.who, &patch, or_update)));
    errors.finish_with(dry_run).await?;
    let contact = save_new(tx, &request.who, &patch, or_update).await?;
    CONTACT.created(expanded(tx, request, contact).await?)
}

async fn save_new(
    tx: &mut Tx,
    staff: &Staff,
    patch: &ContactPatch,
    or_update: bool,
) -> shared::Result<Contact> {
    if or_update {
        contacts::create_or_edit_contact(tx, staff, patch).await
    } else {
        contacts::create_contact(tx, staff, patch).await
    }
}

async fn update(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let staff = &request.who;
    let id = request.id("id")?;
    let current = contacts::find_contact(tx, request.location(), &id).await?;
    let mut errors = Errors::default();
    let sent = body.root(CONTACT.root, &mut errors)?;
    let changed = sent.without_echo(&contact::json(&current, &request.urls));
    let fields = ContactFields::within(&changed, Mode::Update, &mut errors);
    let tax = current.details.defaults.tax.as_ref();
    let patch = fields.patch(staff.location.currency, tax, &mut errors);
    let dry_run =
        request.app.dry_run(|tx| Box::pin(contacts::edit_contact(tx, staff, &id, &patch)));
    errors.finish_with(dry_run).await?;
    let contact = contacts::edit_contact(tx, staff, &id, &patch).await?;
    CONTACT.ok(expanded(tx, request, contact).await?)
}

/// The contact with its related records, as they will be after the commit.
async fn expanded(tx: &Tx, request: &ApiRequest<Staff>, contact: Contact) -> shared::Result<Json> {
    Expander::of(&tx.preview(), request, &request.who).contact(contact).await
}

async fn read(request: ApiRequest) -> Answer {
    let contact =
        contacts::find_contact(&request.app, request.location(), &request.id("id")?).await?;
    CONTACT.ok(Expander::of(&request.app, &request, &request.who).contact(contact.value).await?)
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &CONTACT)?;
    let page = request.app.list(request.location(), &listing.query).await?;
    let expander = Expander::of(&request.app, &request, &request.who);
    listing.answer_with(&page, async { Ok(expander.contacts(&page.records()).await?) }).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    contacts::delete_contact(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
