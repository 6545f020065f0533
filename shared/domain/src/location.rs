//! A location is a merchant, and the unit of tenancy.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::audit::Stamps;
use crate::bank::account::BankAccount;
use crate::brand::{Brand, Colour};
use crate::calendar::Zone;
use crate::closing::Closing;
use crate::defaults::{CustomerSettings, CustomerSettingsPatch};
use crate::email::Email;
use crate::ids::{LocationId, ProductId};
use crate::invoice::patch::ReminderPlanPatch;
use crate::language::Language;
use crate::letterhead::Letterhead;
use crate::method_types::{ACH, Debit, FurtherType};
use crate::money::Currency;
use crate::numbering::{NumberFormat, Numbering};
use crate::party::{Address, AddressPatch, Party};
use crate::reminders::ReminderPlan;
use crate::transaction::Method;
use crate::{Given, is_default};

pub const DEFAULT_REMINDER_TIME: Time = Time::constant(9, 0, 0, 0);

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub id: LocationId,
    pub name: String,
    /// Where the merchant's own notices go.
    pub email: Email,
    pub reply_to: Option<Email>,
    pub zone: Zone,
    pub currency: Currency,
    /// Only a test location can use the sandbox gateway. It never changes.
    pub test: bool,
    pub card_product: ProductId,
    pub bank_product: ProductId,
    /// When set, callers must name this developer.
    pub pinned_developer: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub address: Address,
    pub phone: Option<String>,
    pub own_key: Option<String>,
    pub account_number: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub brand: Brand,
    pub reminder_time: Time,
    /// What a new invoice gets unless it says otherwise.
    pub default_reminders: ReminderPlan,
    pub default_allow_partial: bool,
    /// How to pay without a gateway, shown on the pay page.
    pub payment_instructions: Option<String>,
    /// Where transfers go. No two have the same currency.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bank_accounts: Vec<BankAccount>,
    pub file_storage: Option<FileStorage>,
    pub stripe: Option<StripeAccount>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub numbering: Numbering,
    #[serde(default, skip_serializing_if = "is_default")]
    pub documents: DocumentSettings,
    #[serde(default, skip_serializing_if = "is_default")]
    pub closing: Closing,
    #[serde(default, skip_serializing_if = "is_default")]
    pub customers: CustomerSettings,
    /// Set for a location of format 1.
    pub at_upgrade: Option<Box<AtUpgrade>>,
    pub stamps: Stamps,
}

/// What the records of format 1 took from their location whenever they were shown, and now keep.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AtUpgrade {
    pub letterhead: Letterhead,
    /// Each of its invoices has been given its book.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_complete: bool,
}

/// What everyone may know of a location's Stripe account. Its keys are a record of their own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StripeAccount {
    pub id: String,
    /// While it is off no payment starts, and those under way are still followed.
    pub active: bool,
    pub takes_bank: bool,
    /// The types of payment method, besides cards, that were active at the last check.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub types: Vec<String>,
}

impl StripeAccount {
    /// ACH needs only the switch, as it did before types were known, unless that is on for another debit.
    pub fn offers(&self, debit: &Debit) -> bool {
        let is_active = self.types.iter().any(|code| code == debit.code);
        let has_no_debit = self.types.iter().all(|code| Debit::of_code(code).is_none());
        self.takes_bank && (is_active || (debit.code == ACH.code && has_no_debit))
    }

    pub fn debits_in(&self, currency: Currency) -> bool {
        Debit::of_currency(currency).is_some_and(|debit| self.offers(debit))
    }

    pub fn has_more_ways_in(&self, currency: Currency) -> bool {
        let mut further = self.types.iter().filter_map(|code| FurtherType::of_code(code));
        further.any(|further| further.suits(currency))
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct DocumentSettings {
    pub tax_number: Option<String>,
    /// Of an invoice that names none, and whose contact names none.
    pub language: Language,
    pub paper: Option<PaperSize>,
    pub attach_pdf: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PaperSize {
    A4,
    Letter,
}

impl PaperSize {
    pub const ALL: [Self; 2] = [Self::A4, Self::Letter];

    pub fn name(self) -> &'static str {
        match self {
            Self::A4 => "a4",
            Self::Letter => "letter",
        }
    }
}

impl Location {
    /// Without a country, the currency decides.
    pub fn is_american(&self) -> bool {
        match &self.address.country {
            Some(country) => country == "US",
            None => self.currency == Currency::USD,
        }
    }

    pub fn party(&self) -> Party {
        Party {
            name: Some(self.name.clone()),
            address: self.address.clone(),
            tax_number: self.documents.tax_number.clone(),
        }
    }

    pub fn letterhead_at_upgrade(&self) -> Letterhead {
        self.at_upgrade
            .as_ref()
            .map_or_else(|| Letterhead::of(self), |then| then.letterhead.clone())
    }

    pub fn zone_at_upgrade(&self) -> &Zone {
        self.at_upgrade.as_ref().map_or(&self.zone, |then| &then.letterhead.zone)
    }

    /// Whether it may still have invoices of format 1.
    pub fn is_being_upgraded(&self) -> bool {
        self.at_upgrade.as_ref().is_some_and(|upgrade| !upgrade.is_complete)
    }

    /// Unless it has chosen, by where its currency is at home.
    pub fn paper(&self) -> PaperSize {
        let american = ["USD", "CAD", "MXN"].contains(&self.currency.code());
        self.documents.paper.unwrap_or(if american { PaperSize::Letter } else { PaperSize::A4 })
    }

    /// When that day's reminders go.
    pub fn reminder_moment(&self, day: Date) -> Timestamp {
        self.zone.moment(day.to_datetime(self.reminder_time))
    }

    /// The first day after that instant on which the monthly statements go.
    pub fn next_statement_day(&self, now: Timestamp) -> Option<Date> {
        let day_of_month = i8::try_from(self.customers.statement_day?).ok()?;
        let this_month = self.zone.day(now).with().day(day_of_month).build().ok()?;
        let next_month = this_month.checked_add(jiff::Span::new().months(1)).ok()?;
        Some(if self.reminder_moment(this_month) > now { this_month } else { next_month })
    }

    /// The address that payers are told to write to.
    pub fn contact_email(&self) -> &Email {
        self.reply_to.as_ref().unwrap_or(&self.email)
    }

    /// Money taken elsewhere is filed under the card product, so that its postbacks have a home.
    pub fn product(&self, method: Method) -> &ProductId {
        match method {
            Method::Card | Method::Cash => &self.card_product,
            Method::Bank => &self.bank_product,
        }
    }
}

/// Its presence lets invoices take files.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileStorage {
    pub id: ProductId,
    pub title: Option<String>,
    pub credential: Option<String>,
    pub stamps: Stamps,
}

/// What an owner may change of a location. What is left out stays as it is.
#[derive(Clone, Debug, Default)]
pub struct LocationPatch {
    pub name: Given<String>,
    pub email: Given<Email>,
    pub reply_to: Given<Email>,
    pub zone: Given<Zone>,
    pub address: AddressPatch,
    pub phone: Given<String>,
    pub own_key: Given<String>,
    pub account_number: Given<String>,
    pub brand_colour: Given<Colour>,
    pub reminder_time: Given<Time>,
    pub default_reminders: ReminderPlanPatch,
    pub default_allow_partial: Given<bool>,
    pub payment_instructions: Given<String>,
    pub invoice_number_format: Given<NumberFormat>,
    pub credit_note_number_format: Given<NumberFormat>,
    pub quote_number_format: Given<NumberFormat>,
    pub lock_issued: Given<bool>,
    pub tax_number: Given<String>,
    pub language: Given<Language>,
    pub paper: Given<PaperSize>,
    pub attach_pdf: Given<bool>,
    pub books_closed_through: Given<Date>,
    /// The `{seq}` of the next invoice.
    pub next_invoice_number: Option<u64>,
    pub customers: CustomerSettingsPatch,
}

impl LocationPatch {
    /// Applies all but the closing date and the next number, which have rules of their own.
    pub fn apply(&self, location: &mut Location) {
        self.name.overwrite(&mut location.name);
        self.email.overwrite(&mut location.email);
        self.reply_to.set(&mut location.reply_to);
        self.zone.overwrite(&mut location.zone);
        self.address.apply(&mut location.address);
        self.phone.set(&mut location.phone);
        self.own_key.set(&mut location.own_key);
        self.account_number.set(&mut location.account_number);
        self.brand_colour.set(&mut location.brand.colour);
        location.brand.colour.take_if(|colour| *colour == Brand::default().colour());
        if !self.reminder_time.is_absent() {
            location.reminder_time = self.reminder_time.value().unwrap_or(DEFAULT_REMINDER_TIME);
        }
        self.default_reminders.apply(&mut location.default_reminders);
        self.default_allow_partial.set_or_reset(&mut location.default_allow_partial);
        self.payment_instructions.set(&mut location.payment_instructions);
        self.invoice_number_format.set(&mut location.numbering.invoices);
        self.credit_note_number_format.set(&mut location.numbering.credit_notes);
        self.quote_number_format.set(&mut location.numbering.quotes);
        self.lock_issued.set_or_reset(&mut location.numbering.lock_issued);
        self.tax_number.set(&mut location.documents.tax_number);
        self.language.set_or_reset(&mut location.documents.language);
        self.paper.set(&mut location.documents.paper);
        self.attach_pdf.set_or_reset(&mut location.documents.attach_pdf);
        self.customers.apply(&mut location.customers);
    }
}
