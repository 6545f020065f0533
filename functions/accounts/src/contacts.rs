//! `/v2/contacts`.

use shared::access::Staff;
use shared::accounts::contacts::{self, contact_with_key};
use shared::domain::contact::ContactDetails;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, LocationId};
use shared::domain::refusal::Refusal;
use web::input::readers::{Address, Amount, Digits, Figure, Flag, Text, id, money};
use web::input::{Body, Mode};
use web::output::{Listing, no_content};
use web::v2::contact::CONTACT;
use web::v2::{Expander, check_location};
use web::{Answer, Call, Errors, Op, Routes, input};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/contacts", "/v2/contacts/{id}");
    Routes::default()
        .api(Op::post(all, "Create a contact").takes(Fields::DESCRIBED).creates(&CONTACT), create)
        .api(Op::get(all, "List contacts").lists(&CONTACT), list)
        .api(Op::get(one, "Read a contact").answers(&CONTACT), read)
        .api(Op::put(one, "Update a contact").takes(Fields::DESCRIBED).answers(&CONTACT), update)
        .api(Op::delete(one, "Delete a contact"), delete)
}

input! {
    struct Fields in "contact" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        last_name: String = Text(1, 64), Required;
        first_name: String = Text(1, 64);
        company_name: String = Text(1, 64);
        email: Email = Address(64);
        /// Your own key, unique in the location.
        contact_api_id: String = Text(1, 64);
        /// 1 updates the contact that has this contact_api_id, if there is one.
        update_if_exists: bool = Flag, CreateOnly;
        /// Your own customer number.
        account_number: String = Text(1, 32);
        address: String = Text(1, 255);
        city: String = Text(1, 100);
        state: String = Text(2, 2);
        zip: String = Text(4, 12);
        home_phone: String = Digits(10);
        cell_phone: String = Digits(10);
        office_phone: String = Digits(10);
        /// A figure that you keep. No invoice moves it.
        contact_balance: Figure = Amount;
        contact_c1: String = Text(1, 128);
        contact_c2: String = Text(1, 128);
        contact_c3: String = Text(1, 128);
        /// 1 sends a receipt also for a payment that belongs to no invoice.
        email_trx_receipt: bool = Flag;
    }
}

impl Fields {
    fn writer(
        &self,
        call: &Call<Staff>,
        errors: &mut Errors,
    ) -> impl Fn(&mut ContactDetails) + Sync + use<'_> {
        let balance = money(
            "contact_balance",
            &self.contact_balance,
            call.who.location.currency,
            true,
            errors,
        );
        move |contact| {
            let [c1, c2, c3] = &mut contact.custom;
            for (given, field) in [
                (&self.last_name, &mut contact.last_name),
                (&self.first_name, &mut contact.first_name),
                (&self.company_name, &mut contact.company),
                (&self.contact_api_id, &mut contact.own_key),
                (&self.account_number, &mut contact.account_number),
                (&self.address, &mut contact.address.line1),
                (&self.city, &mut contact.address.city),
                (&self.state, &mut contact.address.region),
                (&self.zip, &mut contact.address.postal_code),
                (&self.home_phone, &mut contact.home_phone),
                (&self.cell_phone, &mut contact.cell_phone),
                (&self.office_phone, &mut contact.office_phone),
                (&self.contact_c1, c1),
                (&self.contact_c2, c2),
                (&self.contact_c3, c3),
            ] {
                given.set(field);
            }
            self.email.set(&mut contact.email);
            self.email_trx_receipt.set_or_reset(&mut contact.wants_receipts);
            balance.set(&mut contact.noted_balance);
        }
    }

    /// So that a 422 about other fields also says that the key is another contact's.
    async fn check_key(&self, call: &Call<Staff>, own: Option<&ContactId>) -> shared::Result<()> {
        let Some(key) =
            self.contact_api_id.get().filter(|_| self.update_if_exists.value() != Some(true))
        else {
            return Ok(());
        };
        match contact_with_key(&call.app, call.location(), key).await? {
            Some(holder) if Some(&holder) != own => {
                Err(Refusal::ContactKeyTaken(holder.to_string()).into())
            }
            _ => Ok(()),
        }
    }
}

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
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

async fn update(call: Call<Staff>, body: Body) -> Answer {
    let id = contacts::find_contact(&call.app, call.location(), &call.id("id")?).await?.value.id;
    let (fields, mut errors) = Fields::read(&body, Mode::Update)?;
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
            Ok(Expander::of(&call, &call.who).contacts(&page.rows).await?)
        })
        .await
}

async fn delete(call: Call<Staff>) -> Answer {
    contacts::delete_contact(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
