//! What an issued invoice prints. Any change of it makes the next revision.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::change::ChangeBuilder;
use super::{Action, Change, Content, Details, HistoryEvent, Invoice, Lifecycle};
use crate::audit::Audit;
use crate::contact::Contact;
use crate::email::Email;
use crate::ids::InvoiceId;
use crate::items::{Items, Line, LineId, LineRefs};
use crate::language::Language;
use crate::ledger::Account;
use crate::letterhead::Letterhead;
use crate::location::Location;
use crate::party::Party;
use crate::refusal::{Field, PrintedField, Refusal};

/// A revision that a later one has replaced. The latest is the invoice itself.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Revision {
    pub invoice: InvoiceId,
    /// From 1.
    pub number: u32,
    pub made: Audit,
    pub details: Details,
    pub items: Items,
    pub letterhead: Option<Letterhead>,
    pub printed_email: Option<Email>,
}

impl Invoice {
    pub fn latest_revision(&self) -> Revision {
        let mut details = self.details.clone();
        details.texts.private_note = None;
        Revision {
            invoice: self.id.clone(),
            number: self.revision,
            made: self.revised.clone().unwrap_or_else(|| self.stamps.created.clone()),
            details,
            items: self.items.clone(),
            letterhead: self.letterhead.clone(),
            printed_email: self.printed_email.clone(),
        }
    }

    /// The invoice as that revision printed it, with nothing that has happened since. It is only for
    /// making a document.
    pub fn as_in(&self, revision: Revision) -> Self {
        let paid_before = self.account.paid_before;
        let mut invoice = Self {
            lifecycle: Lifecycle::Open,
            deleted: false,
            revision: revision.number,
            revised: Some(revision.made),
            details: revision.details,
            items: revision.items,
            letterhead: revision.letterhead,
            printed_email: revision.printed_email,
            account: Account { paid: paid_before, paid_before, ..Account::default() },
            pending: Vec::new(),
            late_fee_charged: false,
            late_fees: Vec::new(),
            ..self.clone()
        };
        invoice.account.total = invoice.totals().map(|totals| totals.total).unwrap_or_default();
        invoice
    }

    /// A draft takes from its contact whatever it lacks. An issued invoice has it all.
    pub fn buyer(&self, contact: Option<&Contact>) -> Party {
        self.details.buyer(contact.filter(|_| !self.was_issued()))
    }

    /// The address that is printed with the buyer.
    pub fn buyer_email(&self) -> Option<&Email> {
        let email =
            if self.was_issued() { &self.printed_email } else { &self.details.delivery.email };
        email.as_ref()
    }

    /// Of its page and its documents.
    pub fn language(&self, contact: Option<&Contact>, location: &Location) -> Language {
        let Some(letterhead) = &self.letterhead else {
            return self.details.payer_language(contact, location);
        };
        let chosen = self.details.delivery.language.or(self.details.parties.contact_language);
        chosen.unwrap_or(letterhead.language)
    }

    /// Whether a refresh would change anything that it prints.
    pub fn is_outdated(&self, contact: Option<&Contact>, location: &Location) -> bool {
        self.was_issued() && !self.prints_the_same_as(&self.refreshed(contact, location))
    }

    /// Prints the seller and the customer as they are now. `None` if that changes nothing.
    /// A locked invoice only gets what it lacks, so that it can still become an e-invoice, and the
    /// present bank account, so that no money goes astray. `reference` is for one that has none.
    pub fn refresh(
        &self,
        reference: Option<String>,
        contact: Option<&Contact>,
        location: &Location,
        audit: &Audit,
    ) -> Result<Option<Change>, Refusal> {
        let mut change = self.begin(Action::Refresh, location, audit)?;
        if !self.is_outdated(contact, location) {
            let is_up_to_date =
                self.prints_the_same_as(&self.brought_up_to_date(contact, location));
            return if is_up_to_date { Ok(None) } else { Err(Refusal::Locked) };
        }
        *change.invoice() = self.refreshed(contact, location);
        change.invoice().offer_reference(reference);
        change.modified(HistoryEvent::Refreshed);
        Ok(Some(change.finish()))
    }

    fn refreshed(&self, contact: Option<&Contact>, location: &Location) -> Self {
        if !self.is_locked(location) {
            return self.brought_up_to_date(contact, location);
        }
        let mut invoice = self.clone();
        if let Some(letterhead) = &mut invoice.letterhead {
            letterhead.seller.fill_blanks(&location.party());
        }
        invoice.fix_bank_account(location);
        if let Some(contact) = contact {
            invoice.details.parties.contact_at_issue.fill_blanks(&contact.party());
        }
        invoice
    }

    fn brought_up_to_date(&self, contact: Option<&Contact>, location: &Location) -> Self {
        let mut invoice = self.clone();
        if let Some(contact) = contact {
            invoice.details.address_to(Some(contact));
            invoice.details.delivery.follow(contact);
        }
        invoice.fix_letterhead(location);
        invoice
    }

    pub(super) fn fix_letterhead(&mut self, location: &Location) {
        self.letterhead = Some(Letterhead::of(location));
        self.fix_bank_account(location);
        self.printed_email.clone_from(&self.details.delivery.email);
    }

    fn prints_the_same_as(&self, other: &Self) -> bool {
        self.letterhead == other.letterhead
            && self.printed_email == other.printed_email
            && printed_changes(&self.content(), &other.content()).is_empty()
    }
}

impl ChangeBuilder<'_> {
    pub(super) fn revise_if_changed(&mut self, before: &Invoice) {
        if before.was_issued() && !before.prints_the_same_as(self.invoice()) {
            self.start_revision();
        }
    }
}

/// The fields in which the two would print differently.
pub(crate) fn printed_changes(old: &Content, new: &Content) -> Vec<Field> {
    use PrintedField::*;
    let was = &old.details;
    let now = &new.details;
    let printed = Field::Printed;
    let is_other_contact = was.parties.contact_at_issue != now.parties.contact_at_issue
        || was.parties.contact_language != now.parties.contact_language;
    let fields = [
        (Field::Lines, !printed_lines(&old.items).eq(printed_lines(&new.items))),
        (Field::Number, was.shown_number() != now.shown_number()),
        (Field::IssueDate, was.dates.issued != now.dates.issued),
        (Field::LateFee, !was.terms.has_late_fee_of(&now.terms)),
        (Field::Contact, is_other_contact),
        (Field::Installments, was.schedule != now.schedule),
        (printed(Adjustments), old.items.adjustments != new.items.adjustments),
        (printed(DiscountRate), old.items.discount_rate != new.items.discount_rate),
        (printed(TaxIncluded), old.items.tax_included != new.items.tax_included),
        (printed(Title), was.title != now.title),
        (printed(DueDate), was.dates.due != now.dates.due),
        (printed(SupplyDate), was.dates.supplied_at != now.dates.supplied_at),
        (printed(BillTo), was.parties.bill_to != now.parties.bill_to),
        (printed(ShipTo), was.parties.ship_to != now.parties.ship_to),
        (printed(Seller), was.parties.seller != now.parties.seller),
        (printed(Language), was.delivery.language != now.delivery.language),
        (printed(Header), was.texts.header != now.texts.header),
        (printed(Footer), was.texts.footer != now.texts.footer),
        (printed(Note), was.texts.note != now.texts.note),
        (printed(PurchaseOrder), was.texts.purchase_order != now.texts.purchase_order),
        (
            printed(CustomerReference),
            was.parties.customer_reference != now.parties.customer_reference,
        ),
        (printed(TaxExemption), was.texts.tax_exemption != now.texts.tax_exemption),
        (printed(AccountNumber), was.remittance.account_number != now.remittance.account_number),
        (printed(Reference), was.remittance.payment_reference != now.remittance.payment_reference),
        (printed(Instructions), was.remittance.instructions != now.remittance.instructions),
    ];
    fields.into_iter().filter(|(_, differs)| *differs).map(|(field, _)| field).collect()
}

fn printed_lines(items: &Items) -> impl Iterator<Item = Line> {
    items.lines.iter().map(|line| Line {
        id: LineId::default(),
        price_spelling: None,
        refs: LineRefs::default(),
        ..line.clone()
    })
}
