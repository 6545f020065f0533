//! Money that moved, with or without an invoice.

use std::collections::BTreeMap;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::allocation::{Allocation, Split};
use crate::amount_text::RawAmount;
use crate::audit::{Audit, Stamps};
use crate::contact::ContactRef;
use crate::email::Email;
use crate::ids::{ConsentId, ContactId, InvoiceId, LocationId, ProductId, TagId, TransactionId};
use crate::language::Language;
use crate::location::Location;
use crate::method_types::{self, FurtherType};
use crate::money::{Amount, Currency, Money};
use crate::refusal::Refusal;
use crate::reversal::{Kind, Reversal};
use crate::{Given, is_default};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Card,
    Bank,
    /// Taken elsewhere, by whatever means.
    Cash,
}

/// How a payment that was taken elsewhere came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Means {
    CreditCard,
    Cash,
    WireTransfer,
    DirectDebit,
    Check,
    PromissoryNote,
    Iou,
    Paypal,
    Other,
}

impl Means {
    /// The most common first.
    pub const ALL: [Self; 9] = [
        Self::Check,
        Self::WireTransfer,
        Self::Cash,
        Self::CreditCard,
        Self::DirectDebit,
        Self::Paypal,
        Self::PromissoryNote,
        Self::Iou,
        Self::Other,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::CreditCard => "credit_card",
            Self::Cash => "cash",
            Self::WireTransfer => "wire_transfer",
            Self::DirectDebit => "direct_debit",
            Self::Check => "check",
            Self::PromissoryNote => "promissory_note",
            Self::Iou => "iou",
            Self::Paypal => "paypal",
            Self::Other => "other",
        }
    }

    pub fn words(self, language: Language) -> &'static str {
        language.text(match self {
            Self::CreditCard => "means.card",
            Self::Cash => "means.cash",
            Self::WireTransfer => "means.wire_transfer",
            Self::DirectDebit => "means.direct_debit",
            Self::Check => "means.check",
            Self::PromissoryNote => "means.promissory_note",
            Self::Iou => "means.iou",
            Self::Paypal => "means.paypal",
            Self::Other => "means.direct",
        })
    }
}

/// Which gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Provider {
    Sandbox,
    Stripe,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// A bank debit or a refund that is under way.
    Pending,
    #[default]
    Settled,
    Failed,
    /// A refund that was recorded by mistake. A payment's void is one of its reversals.
    Voided,
}

/// A payment, or the refund of one.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transaction {
    pub id: TransactionId,
    pub location: LocationId,
    pub method: Method,
    pub product: ProductId,
    pub currency: Currency,
    pub amount: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub status: Status,
    /// When the money arrived, if not at its creation: a debit's settlement, or a backdated day.
    pub received: Option<Timestamp>,
    /// The day on which its money counts in the books. Read it by [`Self::day`].
    pub booked: Option<Date>,
    /// Why it failed, in the gateway's words.
    pub failure: Option<String>,
    /// Makes it a refund. Its payment holds the reversal of the same id, which is what counts.
    pub refund_of: Option<TransactionId>,
    #[serde(rename = "takebacks", default, skip_serializing_if = "is_default")]
    pub reversals: Vec<Reversal>,
    /// The invoice that it was put towards whole. Once it is split, that says only where it came in.
    pub invoice: Option<InvoiceId>,
    /// Set once it is on a customer's account.
    pub split: Option<Box<Split>>,
    /// Of a bank debit for several invoices, until it has settled: what each is to get.
    #[serde(default, skip_serializing_if = "is_default")]
    pub meant_for: Vec<Allocation>,
    /// Set when the money came through a gateway.
    pub gateway: Option<GatewayPayment>,
    /// Set for an automatic charge.
    pub consent: Option<ConsentId>,
    /// What the gateway has charged the merchant for it. They are only ever added to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fees: Vec<Fee>,
    /// The merchant's own key, unique in the location.
    pub own_key: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: TransactionNotes,
    /// Kept so that linking it again sends nobody a second receipt.
    #[serde(rename = "thanked", default, skip_serializing_if = "is_default")]
    pub receipts_sent_to: Vec<Email>,
    pub stamps: Stamps,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fee {
    /// The gateway's own.
    pub id: String,
    pub day: Date,
    /// The one that the gateway pays out in, which need not be the payment's.
    pub currency: Currency,
    /// Negative when a fee comes back.
    pub amount: Money,
}

/// Money that came or went on one day.
pub struct CashMovement {
    pub day: Date,
    /// `None` for the payment itself.
    pub reversal: Option<Kind>,
    pub amount: Money,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GatewayPayment {
    pub provider: Provider,
    /// The gateway's own id for the payment.
    pub id: String,
    /// A card's network in lower case, such as `visa`, or a further type, such as `ideal`.
    pub brand: Option<String>,
    pub last_four: Option<String>,
}

impl GatewayPayment {
    /// Set if it was paid neither by card nor by bank debit.
    pub fn further_type(&self) -> Option<&'static FurtherType> {
        FurtherType::of_code(self.brand.as_deref()?)
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TransactionNotes {
    pub contact: Option<ContactId>,
    pub description: Option<String>,
    pub order_number: Option<String>,
    pub purchase_order: Option<String>,
    pub cheque_number: Option<String>,
    pub payer_name: Option<String>,
    pub customer_reference: Option<String>,
    pub receipt_email: Option<Email>,
    pub tags: Vec<TagId>,
    #[serde(skip_serializing_if = "is_default")]
    pub custom: [Option<String>; 3],
    pub means: Option<Means>,
    pub reference: Option<String>,
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default)]
pub struct NotesPatch {
    pub contact: Given<ContactRef>,
    /// Titles, which replace the set. Unknown ones are created.
    pub tags: Option<Vec<String>>,
    pub description: Given<String>,
    pub order_number: Given<String>,
    pub purchase_order: Given<String>,
    pub cheque_number: Given<String>,
    pub payer_name: Given<String>,
    pub customer_reference: Given<String>,
    pub receipt_email: Given<Email>,
    pub custom: [Given<String>; 3],
    pub means: Given<Means>,
    pub reference: Given<String>,
}

impl NotesPatch {
    /// Applies all but the contact and the tags, which must be looked up.
    pub fn apply(&self, notes: &mut TransactionNotes) {
        self.description.set(&mut notes.description);
        self.order_number.set(&mut notes.order_number);
        self.purchase_order.set(&mut notes.purchase_order);
        self.cheque_number.set(&mut notes.cheque_number);
        self.payer_name.set(&mut notes.payer_name);
        self.customer_reference.set(&mut notes.customer_reference);
        self.receipt_email.set(&mut notes.receipt_email);
        for (given, field) in self.custom.iter().zip(&mut notes.custom) {
            given.set(field);
        }
        self.means.set(&mut notes.means);
        self.reference.set(&mut notes.reference);
    }
}

impl Transaction {
    pub fn new(
        id: TransactionId,
        location: &Location,
        method: Method,
        amount: Amount,
        audit: &Audit,
    ) -> Self {
        Self {
            id,
            location: location.id.clone(),
            method,
            product: location.product(method).clone(),
            currency: amount.currency,
            amount: amount.money,
            status: Status::Settled,
            received: None,
            booked: Some(location.booking_day(audit.at)),
            failure: None,
            refund_of: None,
            reversals: Vec::new(),
            invoice: None,
            split: None,
            meant_for: Vec::new(),
            gateway: None,
            consent: None,
            fees: Vec::new(),
            own_key: None,
            notes: TransactionNotes::default(),
            receipts_sent_to: Vec::new(),
            stamps: Stamps::new(audit),
        }
    }

    pub fn received_at(&self) -> Timestamp {
        self.received.unwrap_or(self.stamps.created.at)
    }

    /// The day on which its money counts. A later change of the location's zone does not move it.
    pub fn day(&self, location: &Location) -> Date {
        self.booked.unwrap_or_else(|| location.zone_at_upgrade().day(self.received_at()))
    }

    /// The payment and its reversals, each on its own day. A refund's own record has none.
    pub fn cash_movements(&self, location: &Location) -> Vec<CashMovement> {
        if !self.is_received() {
            return Vec::new();
        }
        // A dispute that was lowered is stored in two parts, and still left as one amount.
        let mut reversed = BTreeMap::new();
        for reversal in &self.reversals {
            let left = reversal.done.map(|day| (day, false, -reversal.amount));
            let came_back = reversal.undone.map(|day| (day, true, reversal.amount));
            for (day, is_back, amount) in left.into_iter().chain(came_back) {
                let nothing =
                    CashMovement { day, reversal: Some(reversal.kind), amount: Money::ZERO };
                let key = (day, reversal.asked, &reversal.id, is_back);
                reversed.entry(key).or_insert(nothing).amount += amount;
            }
        }
        let day = self.day(location);
        let mut movements = vec![CashMovement { day, reversal: None, amount: self.amount }];
        movements.extend(reversed.into_values());
        movements
    }

    /// How money that was taken elsewhere came, if that is known. A check's number says so too.
    pub fn recorded_means(&self) -> Option<Means> {
        let has_check_number =
            self.notes.cheque_number.as_ref().is_some_and(|text| !text.is_empty());
        let means = self.notes.means.or(has_check_number.then_some(Means::Check));
        means.filter(|_| self.method == Method::Cash)
    }

    /// What finds it on a bank statement: a check's number, or a transfer's reference.
    pub fn reference(&self) -> Option<&String> {
        let given = [&self.notes.cheque_number, &self.notes.reference];
        given.into_iter().flatten().find(|text| !text.is_empty())
    }

    /// What the reports of a closed period show of it may not change.
    pub fn check_edit(&self, before: &Self, location: &Location) -> Result<(), Refusal> {
        let shows_the_same = self.recorded_means() == before.recorded_means()
            && self.reference() == before.reference()
            && self.notes.payer_name == before.notes.payer_name;
        if shows_the_same || !self.is_received() {
            return Ok(());
        }
        location.check_open(self.day(location))
    }

    /// A payment whose money has arrived, whatever became of it since.
    pub fn is_received(&self) -> bool {
        self.status == Status::Settled && self.refund_of.is_none()
    }

    pub fn checked_amount(raw: &RawAmount, currency: Currency) -> Result<Money, Refusal> {
        let amount = raw.read(currency).map_err(Refusal::PaymentUnreadable)?;
        let amount = currency.money(amount).map_err(Refusal::PaymentAmount)?;
        if amount.is_positive() { Ok(amount) } else { Err(Refusal::PaymentNotPositive) }
    }

    pub fn sum(&self) -> Amount {
        self.currency.of(self.amount)
    }

    /// How it was paid, for people: `Visa ending in 1111`.
    pub fn means(&self, language: Language) -> String {
        if self.method == Method::Cash {
            return self.recorded_means().unwrap_or(Means::Other).words(language).to_owned();
        }
        let at_gateway = self.gateway.as_ref();
        let brand = at_gateway.and_then(|payment| payment.brand.as_deref());
        let last_four = at_gateway.and_then(|payment| payment.last_four.as_deref());
        means_in_words(self.method, brand, last_four, language)
    }

    pub fn has_receipt_for(&self, address: &Email) -> bool {
        self.receipts_sent_to.iter().any(|done| done.folded() == address.folded())
    }

    /// Notes that this address gets a receipt, and says whether it had none yet.
    pub fn note_receipt(&mut self, address: &Email) -> bool {
        let is_new = !self.has_receipt_for(address);
        if is_new {
            self.receipts_sent_to.push(address.clone());
        }
        is_new
    }
}

/// A card or a bank account, for people.
pub(crate) fn means_in_words(
    method: Method,
    brand: Option<&str>,
    last_four: Option<&str>,
    language: Language,
) -> String {
    let name = match (method, brand) {
        (_, Some(method_types::UNKNOWN)) => Means::Other.words(language),
        (Method::Bank, _) => language.text("means.bank"),
        (_, Some("visa")) => "Visa",
        (_, Some("mastercard")) => "Mastercard",
        (_, Some("amex")) => "American Express",
        (_, Some("discover")) => "Discover",
        _ => language.text("means.card"),
    };
    let name = brand.and_then(FurtherType::of_code).map_or(name, |further| further.name);
    match last_four {
        Some(digits) => language.say("means.ending", &[&name, &digits]),
        None => name.to_owned(),
    }
}
