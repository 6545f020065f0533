//! A change to an invoice, as data. It says which fields are to change, and is applied to the
//! invoice as the transaction read it. What it leaves out stays as it is.

use jiff::Timestamp;
use jiff::civil::Date;

use super::details::{Dates, Delivery, Details, Parties, Remittance, Texts};
use super::extensions::{KvassPatch, QuadernoPatch, SimplifyPatch};
use crate::Given;
use crate::calendar::Zone;
use crate::contact::{Contact, ContactRef};
use crate::defaults::InvoiceDefaults;
use crate::email::Email;
use crate::installments::Plan;
use crate::items::ItemsPatch;
use crate::language::Language;
use crate::location::Location;
use crate::money::Currency;
use crate::party::PartyPatch;
use crate::pause::PausePatch;
use crate::reminders::ReminderPlan;
use crate::terms::TermsPatch;

#[derive(Clone, Debug, Default)]
pub struct InvoicePatch {
    pub title: Given<String>,
    pub number: Given<String>,
    pub own_key: Given<String>,
    /// By default the location's. Only a draft's can change.
    pub currency: Option<Currency>,
    /// Titles, which replace the set. Unknown ones are created.
    pub tags: Option<Vec<String>>,
    pub items: ItemsPatch,
    pub parties: PartiesPatch,
    pub dates: DatesPatch,
    /// An empty one removes the schedule.
    pub plan: Option<Plan>,
    pub terms: TermsPatch,
    pub delivery: DeliveryPatch,
    pub remittance: RemittancePatch,
    pub texts: TextsPatch,
    pub pause: PausePatch,
    pub quaderno: QuadernoPatch,
    pub simplify: SimplifyPatch,
    pub kvass: KvassPatch,
}

impl InvoicePatch {
    /// Applies all but the items, the currency and the tags. `contact` is the record that the patch
    /// names, or the invoice's own if the patch needs that.
    pub fn apply(&self, details: &mut Details, contact: Option<&Contact>, location: &Location) {
        let is_for_another = !self.parties.contact.is_absent()
            && contact.is_some_and(|contact| details.parties.contact.as_ref() != Some(&contact.id));
        if details.is_copy && is_for_another {
            details.forget_customer();
            details.texts.tax_exemption = InvoiceDefaults::of(contact, location).tax_exemption;
        }
        self.title.set(&mut details.title);
        self.number.set(&mut details.number);
        self.own_key.set(&mut details.own_key);
        self.parties.apply(&mut details.parties);
        self.dates.apply(&mut details.dates, &location.zone);
        if let Some(plan) = self.plan.as_ref().filter(|plan| **plan != details.plan) {
            details.plan = plan.clone();
            details.schedule = None;
        }
        self.terms.apply(&mut details.terms);
        self.delivery.apply(&mut details.delivery);
        self.remittance.apply(&mut details.remittance);
        self.texts.apply(&mut details.texts);
        self.pause.apply(&mut details.pause);
        self.quaderno.apply(&mut details.extensions.quaderno);
        self.simplify.apply(&mut details.extensions.simplify);
        self.kvass.apply(&mut details.extensions.kvass);
        self.apply_contact_and_address(details, contact);
    }

    fn apply_contact_and_address(&self, details: &mut Details, contact: Option<&Contact>) {
        if matches!(self.parties.contact, Given::Null) {
            details.address_to(None);
            if !details.delivery.has_own_copies {
                details.delivery.copies.clear();
            }
        }
        let new_contact =
            contact.filter(|contact| details.parties.contact.as_ref() != Some(&contact.id));
        if new_contact.is_some() {
            details.address_to(new_contact);
        }

        let delivery = &mut details.delivery;
        if let Some(contact) = contact.filter(|_| !delivery.has_own_copies) {
            delivery.copies.clone_from(&contact.details.defaults.copies);
        }
        match &self.delivery.recipient {
            // Many programs send the address of the contact that they name.
            Recipient::Own(email)
                if new_contact
                    .is_some_and(|contact| contact.details.email.as_ref() == Some(email)) =>
            {
                delivery.email = Some(email.clone());
                delivery.email_from_contact = true;
            }
            // A record that is sent back with the address that it had has not been given a new one.
            Recipient::Own(email) if delivery.email.as_ref() != Some(email) => {
                delivery.email = Some(email.clone());
                delivery.email_from_contact = false;
            }
            Recipient::Nobody if delivery.email.is_some() => {
                delivery.email = None;
                delivery.email_from_contact = false;
            }
            Recipient::OfContact => {
                delivery.email = contact.and_then(|contact| contact.details.email.clone());
                delivery.email_from_contact = contact.is_some();
            }
            Recipient::Keep | Recipient::Own(_) | Recipient::Nobody => {
                if let Some(contact) = new_contact {
                    delivery.follow_or_adopt(contact);
                }
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PartiesPatch {
    pub contact: Given<ContactRef>,
    pub bill_to: PartyPatch,
    pub ship_to: PartyPatch,
    pub seller: PartyPatch,
    pub customer_reference: Given<String>,
}

impl PartiesPatch {
    fn apply(&self, parties: &mut Parties) {
        self.bill_to.apply(&mut parties.bill_to);
        self.ship_to.apply(&mut parties.ship_to);
        self.seller.apply(&mut parties.seller);
        self.customer_reference.set(&mut parties.customer_reference);
    }
}

#[derive(Clone, Debug, Default)]
pub struct DatesPatch {
    pub issued: Given<Date>,
    /// Also sets the issue date, to the day on which it falls.
    pub issued_at: Given<Timestamp>,
    pub due: Given<Date>,
    /// Also sets the due date, to the day on which it falls.
    pub due_at: Given<Timestamp>,
    pub expires: Given<Date>,
    pub supplied_at: Given<Timestamp>,
    /// Sets the due date from the issue date, also when a draft is issued later.
    pub days_to_pay: Given<u16>,
}

impl DatesPatch {
    fn apply(&self, dates: &mut Dates, zone: &Zone) {
        let due_before = dates.due;
        self.issued.set(&mut dates.issued);
        self.issued_at.set(&mut dates.issued_at);
        self.issued_at.map(|at| zone.day(*at)).set(&mut dates.issued);
        self.due.set(&mut dates.due);
        self.due_at.set(&mut dates.due_at);
        self.due_at.map(|at| zone.day(*at)).set(&mut dates.due);
        self.expires.set(&mut dates.expires);
        self.supplied_at.set(&mut dates.supplied_at);
        if dates.due != due_before {
            dates.days_to_pay = None;
        }
        self.days_to_pay.set(&mut dates.days_to_pay);
    }
}

/// Where the payer's mail is to go.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Recipient {
    #[default]
    Keep,
    Nobody,
    Own(Email),
    /// To the contact's address, also after that changes.
    OfContact,
}

impl From<Given<Email>> for Recipient {
    fn from(given: Given<Email>) -> Self {
        match given {
            Given::Absent => Self::Keep,
            Given::Null => Self::Nobody,
            Given::Is(email) => Self::Own(email),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct DeliveryPatch {
    pub recipient: Recipient,
    /// Null goes back to the contact's.
    pub copies: Given<Vec<Email>>,
    pub notify: Given<Vec<Email>>,
    pub language: Given<Language>,
    pub attach_files: Given<bool>,
    pub reminders: ReminderPlanPatch,
}

impl Delivery {
    /// The patch that sends its mail to those addresses, or `None` if it goes there already.
    /// Addresses that only repeat the contact's go on following those.
    pub fn readdressed(
        &self,
        to: Option<&Email>,
        copies: Option<&[Email]>,
        contact: Option<&Contact>,
        location: &Location,
    ) -> Option<DeliveryPatch> {
        let mut present = self.clone();
        if let Some(contact) = contact {
            present.follow(contact);
        }
        let of_contact = contact.and_then(|contact| contact.details.email.as_ref());
        let recipient = match to {
            Some(to) if present.email.as_ref() == Some(to) => Recipient::Keep,
            Some(to) if of_contact == Some(to) => Recipient::OfContact,
            Some(to) => Recipient::Own(to.clone()),
            None if self.email.is_none() && contact.is_some() => Recipient::OfContact,
            None => Recipient::Keep,
        };
        let new_copies = copies.filter(|copies| *copies != present.copies_or_default(location));
        let copies = new_copies.map_or(Given::Absent, |copies| Given::Is(copies.to_vec()));
        let changes_something = recipient != Recipient::Keep || !copies.is_absent();
        changes_something.then(|| DeliveryPatch { recipient, copies, ..DeliveryPatch::default() })
    }
}

impl DeliveryPatch {
    fn apply(&self, delivery: &mut Delivery) {
        if !self.copies.is_absent() {
            delivery.has_own_copies = self.copies.get().is_some();
            self.copies.set_or_reset(&mut delivery.copies);
        }
        self.notify.set_or_reset(&mut delivery.notify);
        self.language.set(&mut delivery.language);
        self.attach_files.set_or_reset(&mut delivery.attach_files);
        self.reminders.apply(&mut delivery.reminders);
    }
}

#[derive(Clone, Debug, Default)]
pub struct ReminderPlanPatch {
    pub days_before: Given<u8>,
    pub on_due_date: Given<bool>,
    pub days_after: Given<u8>,
    pub more: Given<Vec<i16>>,
}

impl ReminderPlanPatch {
    pub fn apply(&self, plan: &mut ReminderPlan) {
        self.days_before.set(&mut plan.days_before);
        self.on_due_date.set_or_reset(&mut plan.on_due_date);
        self.days_after.set(&mut plan.days_after);
        self.more.set_or_reset(&mut plan.more);
    }
}

#[derive(Clone, Debug, Default)]
pub struct RemittancePatch {
    pub account_number: Given<String>,
    pub payment_reference: Given<String>,
    /// The reference is a message to the payer. It may repeat, unless one of our accounts is printed with it.
    pub is_message: bool,
    pub instructions: Given<String>,
}

impl RemittancePatch {
    fn apply(&self, remittance: &mut Remittance) {
        self.account_number.set(&mut remittance.account_number);
        self.payment_reference.set(&mut remittance.payment_reference);
        self.instructions.set(&mut remittance.instructions);
    }
}

#[derive(Clone, Debug, Default)]
pub struct TextsPatch {
    pub header: Given<String>,
    pub footer: Given<String>,
    pub note: Given<String>,
    pub purchase_order: Given<String>,
    pub tax_exemption: Given<String>,
    pub private_note: Given<String>,
}

impl TextsPatch {
    fn apply(&self, texts: &mut Texts) {
        self.header.set(&mut texts.header);
        self.footer.set(&mut texts.footer);
        self.note.set(&mut texts.note);
        self.purchase_order.set(&mut texts.purchase_order);
        self.tax_exemption.set(&mut texts.tax_exemption);
        self.private_note.set(&mut texts.private_note);
    }
}
