//! What a merchant writes on an invoice, apart from its items, grouped by meaning.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::extensions::{Extensions, PayaExtension};
use crate::calendar::add_days;
use crate::contact::Contact;
use crate::email::Email;
use crate::ids::{ContactId, QuoteId, RecurringId, TagId};
use crate::installments::{Plan, Schedule};
use crate::is_default;
use crate::language::Language;
use crate::location::Location;
use crate::party::Party;
use crate::pause::Pause;
use crate::reminders::ReminderPlan;
use crate::terms::Terms;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    pub title: Option<String>,
    pub number: Option<String>,
    /// A door's own number for a draft, apart from the location's gapless series.
    pub draft_number: Option<String>,
    /// The merchant's own key, unique in the location.
    pub own_key: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<TagId>,
    /// The series that issued it.
    pub recurring: Option<RecurringId>,
    /// The quote whose acceptance made it.
    pub quote: Option<QuoteId>,
    /// A draft that was copied from another invoice, and still has that one's customer.
    #[serde(skip_serializing_if = "is_default")]
    pub is_copy: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub pause: Pause,
    #[serde(skip_serializing_if = "is_default")]
    pub parties: Parties,
    #[serde(skip_serializing_if = "is_default")]
    pub dates: Dates,
    /// Its schedule as the merchant wrote it.
    #[serde(skip_serializing_if = "is_default")]
    pub plan: Plan,
    /// The dates and amounts that the plan came to. A patch that changes the plan takes them away,
    /// and the decision that follows checks the plan and works them out.
    pub schedule: Option<Schedule>,
    pub terms: Terms,
    pub delivery: Delivery,
    #[serde(skip_serializing_if = "is_default")]
    pub remittance: Remittance,
    #[serde(skip_serializing_if = "is_default")]
    pub texts: Texts,
    #[serde(skip_serializing_if = "is_default")]
    pub extensions: Extensions,
}

/// Who it is from and to.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Parties {
    pub contact: Option<ContactId>,
    /// The contact as it was at issue, so that a later move does not rewrite old invoices.
    #[serde(skip_serializing_if = "is_default")]
    pub contact_at_issue: Party,
    /// Likewise.
    pub contact_language: Option<Language>,
    /// In place of the contact's name, address or tax number.
    #[serde(skip_serializing_if = "is_default")]
    pub bill_to: Party,
    #[serde(skip_serializing_if = "is_default")]
    pub ship_to: Party,
    /// In place of the location's name, address or tax number.
    #[serde(skip_serializing_if = "is_default")]
    pub seller: Party,
    /// The merchant's own reference for the customer.
    pub customer_reference: Option<String>,
}

/// Days are those of the location's zone.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Dates {
    /// The date that it bears. Every issued invoice has one.
    pub issued: Option<Date>,
    /// The exact instant of issue, where a door gave one.
    pub issued_at: Option<Timestamp>,
    pub due: Option<Date>,
    /// The exact instant at which it is due, where a door gave one.
    pub due_at: Option<Timestamp>,
    /// The last day on which the pay page takes money.
    pub expires: Option<Date>,
    pub supplied_at: Option<Timestamp>,
    /// Of a draft whose due date follows its issue date.
    pub days_to_pay: Option<u16>,
}

impl Dates {
    /// Sets the due date by the days to pay, if it has those.
    pub fn count_days_to_pay(&mut self, today: Date) {
        if let Some(days) = self.days_to_pay {
            self.due = Some(add_days(self.issued.unwrap_or(today), days as i16));
        }
    }
}

/// Where its mail goes, and what goes along.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Delivery {
    pub email: Option<Email>,
    /// The address is whatever the contact has, even none, and not one that the invoice was given.
    #[serde(skip_serializing_if = "is_default")]
    pub email_from_contact: bool,
    /// Who gets the payer's mail too.
    #[serde(skip_serializing_if = "is_default")]
    pub copies: Vec<Email>,
    /// They are the invoice's own, even if none, and not its contact's.
    #[serde(skip_serializing_if = "is_default")]
    pub has_own_copies: bool,
    /// Who hears that it is paid, in place of the location's own address.
    #[serde(skip_serializing_if = "is_default")]
    pub notify: Vec<Email>,
    pub language: Option<Language>,
    #[serde(skip_serializing_if = "is_default")]
    pub attach_files: bool,
    pub reminders: ReminderPlan,
}

/// How to pay it by transfer.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Remittance {
    pub account_number: Option<String>,
    /// What the payer quotes, so that the transfer can be matched to this one invoice.
    pub payment_reference: Option<String>,
    /// In place of the location's payment instructions.
    pub instructions: Option<String>,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Texts {
    pub header: Option<String>,
    pub footer: Option<String>,
    pub note: Option<String>,
    pub purchase_order: Option<String>,
    /// Why no tax is charged.
    pub tax_exemption: Option<String>,
    /// Never shown to the payer.
    pub private_note: Option<String>,
}

/// What people call an invoice: its title, or else its number.
pub(super) fn name(title: Option<&String>, number: Option<&String>, language: Language) -> String {
    match (title, number) {
        (Some(title), _) => title.clone(),
        (None, Some(number)) => language.say("invoice.numbered", &[number]),
        (None, None) => language.text("invoice").to_owned(),
    }
}

impl Details {
    /// What a new invoice of this location starts with.
    pub fn defaults(location: &Location) -> Self {
        let terms = Terms {
            accepts_card: true,
            accepts_bank: true,
            allow_partial: location.default_allow_partial,
            ..Terms::default()
        };
        let reminders = location.default_reminders.clone();
        Self { terms, delivery: Delivery { reminders, ..Delivery::default() }, ..Self::default() }
    }

    /// The number that people know it by.
    pub fn shown_number(&self) -> Option<&String> {
        self.number.as_ref().or(self.draft_number.as_ref())
    }

    pub fn name(&self, language: Language) -> String {
        name(self.title.as_ref(), self.shown_number(), language)
    }

    /// Whom it is addressed to, for lists and reports.
    pub fn customer_name(&self) -> Option<&String> {
        self.parties.bill_to.name.as_ref().or(self.parties.contact_at_issue.name.as_ref())
    }

    /// Notes the contact's name, postal address, tax number and language as they are now.
    pub fn address_to(&mut self, contact: Option<&Contact>) {
        self.parties.contact = contact.map(|contact| contact.id.clone());
        self.parties.contact_at_issue = contact.map(Contact::party).unwrap_or_default();
        self.parties.contact_language = contact.and_then(|contact| contact.details.language);
    }

    /// Takes the contact's addresses for mail. One that is not issued also takes how it is printed.
    pub fn follow(&mut self, contact: &Contact, is_issued: bool) {
        if !is_issued {
            self.address_to(Some(contact));
        }
        self.parties.contact = Some(contact.id.clone());
        self.delivery.follow(contact);
    }

    /// For a copy that goes to another customer.
    pub(super) fn forget_customer(&mut self) {
        self.is_copy = false;
        self.parties = Parties { seller: self.parties.seller.clone(), ..Parties::default() };
        self.texts.purchase_order = None;
        self.texts.private_note = None;
        self.delivery = Delivery {
            notify: self.delivery.notify.clone(),
            attach_files: self.delivery.attach_files,
            reminders: self.delivery.reminders.clone(),
            ..Delivery::default()
        };
    }

    /// What the invoice itself says comes first, then its contact at issue, then that contact today.
    pub fn buyer(&self, contact: Option<&Contact>) -> Party {
        let contact_today = contact.map(Contact::party).unwrap_or_default();
        self.parties.bill_to.clone().or(&self.parties.contact_at_issue).or(&contact_today)
    }

    pub fn seller(&self, location: &Location) -> Party {
        self.parties.seller.clone().or(&location.party())
    }

    pub fn payer_language(&self, contact: Option<&Contact>, location: &Location) -> Language {
        self.delivery.payer_language(contact, location)
    }

    pub fn payment_instructions<'a>(&'a self, location: &'a Location) -> Option<&'a String> {
        self.remittance.instructions.as_ref().or(location.payment_instructions.as_ref())
    }

    /// Keeps what follows from other fields in step with them.
    pub fn derive_fields(&mut self, location: &Location) {
        let due = self.dates.due;
        self.dates.due_at.take_if(|at| Some(location.zone.day(*at)) != due);
        self.terms.late_fee.take_if(|fee| !fee.is_positive());
        self.terms.late_fee_rate.take_if(|rate| rate.is_zero());
        self.terms.late_fee_rate = self.terms.late_fee_rate.map(|rate| rate.normalize());
        self.extensions.paya = PayaExtension {
            card_product: self.terms.accepts_card.then(|| location.card_product.clone()),
            bank_product: self.terms.accepts_bank.then(|| location.bank_product.clone()),
        };
    }
}

impl Delivery {
    pub fn payer_language(&self, contact: Option<&Contact>, location: &Location) -> Language {
        let of_contact = contact.and_then(|contact| contact.details.language);
        self.language.or(of_contact).unwrap_or(location.documents.language)
    }

    /// Who hears of payments and answers.
    pub fn notice_recipients(&self, location: &Location) -> Vec<Email> {
        match self.notify.as_slice() {
            [] => vec![location.email.clone()],
            chosen => chosen.to_vec(),
        }
    }

    /// Its address and its copies follow the contact's, unless it was given its own.
    pub fn follow(&mut self, contact: &Contact) {
        if !self.has_own_copies {
            self.copies.clone_from(&contact.details.defaults.copies);
        }
        if self.email_from_contact {
            self.email.clone_from(&contact.details.email);
        }
    }

    /// Its own, or else its contact's, or else the location's.
    pub fn copies_or_default<'a>(&'a self, location: &'a Location) -> &'a [Email] {
        let has_some = self.has_own_copies || !self.copies.is_empty();
        if has_some { &self.copies } else { &location.customers.defaults.copies }
    }

    /// Whether its mail and the copies go where the contact's own do.
    pub fn goes_to(&self, contact: &Contact) -> bool {
        let both = self.email.as_ref().zip(contact.details.email.as_ref());
        let has_their_address = self.email_from_contact
            || both.is_some_and(|(own, theirs)| own.is_same_mailbox(theirs));
        has_their_address
            && (!self.has_own_copies || self.copies == contact.details.defaults.copies)
    }

    /// The address, unless it only follows the contact's.
    pub fn own_address(&self) -> Option<&Email> {
        self.email.as_ref().filter(|_| !self.email_from_contact)
    }

    /// [`Self::follow`] for a contact that is newly chosen: no address at all gives way too.
    pub fn follow_or_adopt(&mut self, contact: &Contact) {
        if self.email.is_none() {
            self.email_from_contact = true;
        }
        self.follow(contact);
    }
}
