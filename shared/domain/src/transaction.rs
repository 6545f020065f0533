//! Money that moved, with or without an invoice.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::amount_text::Figure;
use crate::email::Email;
use crate::ids::{ContactId, InvoiceId, LocationId, ProductId, TagId, TransactionId};
use crate::is_default;
use crate::language::Language;
use crate::location::Location;
use crate::money::{Amount, Currency, Money};
use crate::occasion::{Occasion, Stamps};
use crate::refusal::Refusal;
use crate::takeback::Takeback;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Card,
    Bank,
    /// Taken elsewhere, by whatever means.
    Cash,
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
    /// A refund that was recorded by mistake. A payment's void is one of its takebacks.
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
    /// Why it failed, in the gateway's words.
    pub failure: Option<String>,
    /// Makes it a refund. Its payment holds the takeback of the same id, which is what counts.
    pub refund_of: Option<TransactionId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub takebacks: Vec<Takeback>,
    pub invoice: Option<InvoiceId>,
    /// Set when the money came through the pay page.
    pub gateway: Option<GatewayPayment>,
    /// The merchant's own key, unique in the location.
    pub own_key: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: TransactionNotes,
    /// Who has been thanked, so that linking it again thanks nobody twice.
    #[serde(default, skip_serializing_if = "is_default")]
    pub thanked: Vec<Email>,
    pub stamps: Stamps,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GatewayPayment {
    pub provider: Provider,
    /// The gateway's own id for the payment.
    pub id: String,
    /// A card's network in lower case, such as `visa`.
    pub brand: Option<String>,
    pub last_four: Option<String>,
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
    /// By what means a payment was taken elsewhere, such as `wire_transfer`.
    pub means: Option<String>,
    pub reference: Option<String>,
}

impl Transaction {
    pub fn new(
        id: TransactionId,
        location: &Location,
        method: Method,
        amount: Amount,
        occasion: &Occasion,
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
            failure: None,
            refund_of: None,
            takebacks: Vec::new(),
            invoice: None,
            gateway: None,
            own_key: None,
            notes: TransactionNotes::default(),
            thanked: Vec::new(),
            stamps: Stamps::new(occasion),
        }
    }

    pub fn received_at(&self) -> Timestamp {
        self.received.unwrap_or(self.stamps.created.at)
    }

    /// A payment whose money has arrived, whatever became of it since.
    pub fn is_received(&self) -> bool {
        self.status == Status::Settled && self.refund_of.is_none()
    }
    pub fn checked_amount(figure: &Figure, currency: Currency) -> Result<Money, Refusal> {
        let amount = figure.read(currency).map_err(Refusal::PaymentUnreadable)?;
        let amount = currency.money(amount).map_err(Refusal::PaymentAmount)?;
        if amount.is_positive() { Ok(amount) } else { Err(Refusal::PaymentNotPositive) }
    }

    pub fn sum(&self) -> Amount {
        self.currency.of(self.amount)
    }

    /// How it was paid, for people: `Visa ending in 1111`.
    pub fn means(&self, language: Language) -> String {
        let card = self.gateway.as_ref();
        let name = match (self.method, card.and_then(|card| card.brand.as_deref())) {
            (Method::Cash, _) => language.text("means.direct"),
            (Method::Bank, _) => language.text("means.bank"),
            (Method::Card, Some("visa")) => "Visa",
            (Method::Card, Some("mastercard")) => "Mastercard",
            (Method::Card, Some("amex")) => "American Express",
            (Method::Card, Some("discover")) => "Discover",
            (Method::Card, _) => language.text("means.card"),
        };
        match card.and_then(|card| card.last_four.as_deref()) {
            Some(digits) => language.say("means.ending", &[&name, &digits]),
            None => name.to_owned(),
        }
    }

    /// Notes that these addresses get a receipt, and returns the ones that had none yet.
    pub fn thank(&mut self, addresses: impl IntoIterator<Item = Email>) -> Vec<Email> {
        let before = self.thanked.len();
        for address in addresses {
            if !self.thanked.iter().any(|done| done.folded() == address.folded()) {
                self.thanked.push(address);
            }
        }
        self.thanked[before..].to_vec()
    }
}
