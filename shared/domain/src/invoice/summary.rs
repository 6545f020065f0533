//! What lists and reports know of an invoice. A process holds one for every invoice of a location,
//! so it has only the columns that a list shows, filters or sorts on.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::details::{self, Delivery};
use super::extensions::{PayaExtension, SimplifyExtension};
use super::standing::StandingFacts;
use super::{ClosedLabel, Invoice, Lifecycle, Standing, Upgrade};
use crate::audit::Stamps;
use crate::bank::account::BankDetails;
use crate::ids::{ContactId, InvoiceId, IssuerId, LocationId, QuoteId, RecurringId, TagId};
use crate::installments::Schedule;
use crate::is_default;
use crate::language::Language;
use crate::ledger::Account;
use crate::money::{Currency, Money};
use crate::pause::Pause;
use crate::terms::Terms;

/// Characters of the lines' descriptions that a search can find.
const SEARCHABLE_CHARS: usize = 4_000;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub id: InvoiceId,
    pub location: LocationId,
    pub currency: Currency,
    pub lifecycle: Lifecycle,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,

    pub title: Option<String>,
    pub number: Option<String>,
    pub draft_number: Option<String>,
    pub own_key: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<TagId>,
    pub recurring: Option<RecurringId>,

    pub contact: Option<ContactId>,
    pub customer_name: Option<String>,
    pub customer_reference: Option<String>,

    pub issued: Option<Date>,
    pub due: Option<Date>,
    pub due_at: Option<Timestamp>,
    pub expires: Option<Date>,

    pub terms: Terms,
    pub delivery: Delivery,
    #[serde(default, skip_serializing_if = "is_default")]
    pub paya: PayaExtension,

    pub header: Option<String>,
    pub footer: Option<String>,
    pub note: Option<String>,
    pub purchase_order: Option<String>,
    /// The lines' descriptions, with `; ` between them.
    pub descriptions: String,
    rare: Option<Box<RareColumns>>,

    /// Without its list of transactions.
    pub account: Account,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub payment_failed: bool,
    pub paid_at: Option<Timestamp>,
    /// The tax in its total.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tax: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub revision: u32,
    /// It is of format 1, and its account's book is still empty.
    #[serde(default, skip_serializing_if = "is_default")]
    pub needs_book: bool,
    pub stamps: Stamps,
}

/// Columns that most invoices leave empty. They take the room of one pointer in those.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct RareColumns {
    pub issued_at: Option<Timestamp>,
    pub account_number: Option<String>,
    pub payment_reference: Option<String>,
    /// The fingerprint of the bank account that it prints.
    pub bank_account: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub simplify: SimplifyExtension,
    pub kvass_kind: Option<String>,
    pub kvass_issuer: Option<IssuerId>,
    #[serde(skip_serializing_if = "is_default")]
    pub closed_labels: Vec<ClosedLabel>,
    #[serde(skip_serializing_if = "is_default")]
    pub pause: Pause,
    #[serde(skip_serializing_if = "is_default")]
    pub has_open_query: bool,
    /// The day on which it is to be sent.
    pub send_on: Option<Date>,
    pub schedule: Option<Schedule>,
    pub quote: Option<QuoteId>,
}

impl RareColumns {
    fn of(invoice: &Invoice) -> Option<Box<Self>> {
        let details = &invoice.details;
        let columns = Self {
            issued_at: details.dates.issued_at,
            account_number: details.remittance.account_number.clone(),
            payment_reference: details.remittance.payment_reference.clone(),
            bank_account: invoice.fixed_bank_details().map(BankDetails::fingerprint),
            simplify: details.extensions.simplify.clone(),
            kvass_kind: details.extensions.kvass.kind.clone(),
            kvass_issuer: details.extensions.kvass.issuer.clone(),
            closed_labels: invoice.closed_labels.clone(),
            pause: details.pause,
            has_open_query: invoice.requests.open_query.is_some(),
            send_on: invoice.send_later.as_ref().map(|later| later.day),
            schedule: details.schedule.clone(),
            quote: details.quote.clone(),
        };
        (!is_default(&columns)).then(|| Box::new(columns))
    }
}

impl Summary {
    pub fn rare(&self) -> &RareColumns {
        static EMPTY: LazyLock<RareColumns> = LazyLock::new(RareColumns::default);
        self.rare.as_deref().unwrap_or(&EMPTY)
    }

    /// The number that people know it by.
    pub fn shown_number(&self) -> Option<&String> {
        self.number.as_ref().or(self.draft_number.as_ref())
    }

    pub fn name(&self, language: Language) -> String {
        details::name(self.title.as_ref(), self.shown_number(), language)
    }

    /// The balance, less the bank debits under way.
    pub fn payable(&self) -> Money {
        (self.account.balance() - self.pending).or_zero_if_negative()
    }

    /// The total without its tax.
    pub fn net(&self) -> Money {
        self.account.total - self.tax
    }

    pub fn standing(&self, today: Date) -> Standing {
        let facts = StandingFacts {
            lifecycle: self.lifecycle,
            deleted: self.deleted,
            balance: self.account.balance(),
            pending: self.pending,
            due: self.next_due(),
            expires: self.expires,
        };
        facts.on(today)
    }
}

impl Invoice {
    pub fn summary(&self) -> Summary {
        let details = &self.details;
        let descriptions: Vec<&str> =
            self.items.lines.iter().map(|line| line.description.as_str()).collect();
        // Items whose totals fail are never stored, and `verify` would report them.
        let totals = self.totals().ok();
        Summary {
            id: self.id.clone(),
            location: self.location.clone(),
            currency: self.currency,
            lifecycle: self.lifecycle,
            deleted: self.deleted,
            title: details.title.clone(),
            number: details.number.clone(),
            draft_number: details.draft_number.clone(),
            own_key: details.own_key.clone(),
            tags: details.tags.clone(),
            recurring: details.recurring.clone(),
            contact: details.parties.contact.clone(),
            customer_name: details.customer_name().cloned(),
            customer_reference: details.parties.customer_reference.clone(),
            issued: details.dates.issued,
            due: details.dates.due,
            due_at: details.dates.due_at,
            expires: details.dates.expires,
            terms: details.terms.clone(),
            delivery: details.delivery.clone(),
            paya: details.extensions.paya.clone(),
            header: details.texts.header.clone(),
            footer: details.texts.footer.clone(),
            note: details.texts.note.clone(),
            purchase_order: details.texts.purchase_order.clone(),
            descriptions: descriptions.join("; ").chars().take(SEARCHABLE_CHARS).collect(),
            rare: RareColumns::of(self),
            account: Account { transactions: Vec::new(), ..self.account.clone() },
            pending: self.pending_sum(),
            payment_failed: self.payment_failed,
            paid_at: self.paid_at,
            tax: totals.map(|totals| totals.tax).unwrap_or_default(),
            revision: self.revision,
            needs_book: self.upgrade == Upgrade::Needed,
            stamps: self.stamps.clone(),
        }
    }
}
