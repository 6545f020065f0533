//! Every kind of stored item. `verify` reads each item by this list, and the golden files are held
//! against it.

use domain::attempt::Attempt;
use domain::autopay::{ChargeNotice, Setup, Wallet};
use domain::bank::imported::BankEntry;
use domain::chart_of_accounts::ChartOfAccounts;
use domain::contact::Contact;
use domain::credit_note::CreditNote;
use domain::invoice::{Invoice, Revision, Summary};
use domain::location::Location;
use domain::quote::{Quote, QuoteSummary};
use domain::receipt::{AccountReceipt, Receipt};
use domain::recurring::Recurring;
use domain::saved_item::SavedItem;
use domain::transaction::Transaction;
use domain::user::User;
use serde::{Deserialize, Serialize};

use super::restoring::UnfinishedRestore;
use crate::accounts::blacklist::Block;
use crate::accounts::closings::{ClosingEvent, ClosingGuard};
use crate::accounts::contacts_at_upgrade::ContactAtUpgrade;
use crate::accounts::door_keys::{DoorCredential, DoorKey};
use crate::accounts::issuers::Issuer;
use crate::accounts::link_counts::SignInRequests;
use crate::accounts::sign_in::SessionToken;
use crate::accounts::tags::Tag;
use crate::accounts::tax_rates::TaxRate;
use crate::accounts::user_addresses::UserAddress;
use crate::archives::Archive;
use crate::bank::BankStatement;
use crate::customers::{Note, StatementRuns};
use crate::files::Upload;
use crate::hooks::{Delivery, Endpoints, Payload};
use crate::idempotency::IdempotencyRecord;
use crate::imported_rows::ImportedAs;
use crate::imports::Import;
use crate::invoices::Journal;
use crate::invoices::credit_sources::CreditSource;
use crate::invoices::numbers::Counter;
use crate::invoices::views::Views;
use crate::jobs::{DrainLease, ParkedJob};
use crate::logs;
use crate::mail::{
    CustomerMail, CustomerReminders, InvoiceMail, LocationReputation, MailEntry, MailPace,
    QuoteMail, Templates,
};
use crate::payments::Verification;
use crate::payments::sandbox_gateway::{SandboxSession, SandboxSetup};
use crate::payments::stripe::{StripeKeys, StripeStatus};
use crate::portal::CustomerToken;
use crate::ports::Item;
use crate::quotes::{QuoteJournal, QuoteRevision};
use crate::snapshots::Pointer;
use crate::store::{Claim, Record, Row, encode};
use crate::tasks::Job;
use crate::{Error, Result};

pub struct Kind {
    pub name: &'static str,
    /// The format in which this release writes it.
    pub format: u32,
    /// Reads an item of any format up to that one, and gives it as this release would write it.
    pub rewrite: fn(&Item) -> Result<Item>,
    #[cfg(test)]
    pub(super) add_shape: fn(&mut super::golden::Shape, &str),
}

const fn kind<T: Record>() -> Kind {
    Kind {
        name: T::KIND,
        format: T::FORMAT,
        rewrite: |item| Ok(encode(&T::parse(item.format, &item.data)?, item.version)),
        #[cfg(test)]
        add_shape: super::golden::Shape::add::<T>,
    }
}

/// The holder of a claim of any space.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum AnyHolder {
    Id(String),
    ImportedRow(ImportedAs),
}

pub const KINDS: &[Kind] = &[
    kind::<AccountReceipt>(),
    kind::<Attempt>(),
    kind::<BankEntry>(),
    kind::<ChargeNotice>(),
    kind::<ChartOfAccounts>(),
    kind::<Claim<AnyHolder>>(),
    kind::<ClosingGuard>(),
    kind::<Contact>(),
    kind::<ContactAtUpgrade>(),
    kind::<Counter>(),
    kind::<CreditSource>(),
    kind::<CustomerMail>(),
    kind::<CustomerReminders>(),
    kind::<CustomerToken>(),
    kind::<DoorCredential>(),
    kind::<DrainLease>(),
    kind::<Endpoints>(),
    kind::<IdempotencyRecord>(),
    kind::<Invoice>(),
    kind::<InvoiceMail>(),
    kind::<Job>(),
    kind::<Journal>(),
    kind::<Location>(),
    kind::<LocationReputation>(),
    kind::<MailPace>(),
    kind::<logs::Change>(),
    kind::<logs::Node>(),
    kind::<logs::Root>(),
    kind::<Note>(),
    kind::<Payload>(),
    kind::<Pointer>(),
    kind::<Quote>(),
    kind::<QuoteJournal>(),
    kind::<QuoteMail>(),
    kind::<QuoteRevision>(),
    kind::<Receipt>(),
    kind::<Revision>(),
    kind::<SandboxSession>(),
    kind::<SandboxSetup>(),
    kind::<SessionToken>(),
    kind::<Setup>(),
    kind::<SignInRequests>(),
    kind::<StatementRuns>(),
    kind::<StripeKeys>(),
    kind::<StripeStatus>(),
    kind::<Templates>(),
    kind::<Transaction>(),
    kind::<UnfinishedRestore>(),
    kind::<Upload>(),
    kind::<User>(),
    kind::<UserAddress>(),
    kind::<Verification>(),
    kind::<Views>(),
    kind::<Wallet>(),
    kind::<Row<Archive>>(),
    kind::<Row<BankEntry>>(),
    kind::<Row<BankStatement>>(),
    kind::<Row<Block>>(),
    kind::<Row<ClosingEvent>>(),
    kind::<Row<Contact>>(),
    kind::<Row<CreditNote>>(),
    kind::<Row<Delivery>>(),
    kind::<Row<DoorKey>>(),
    kind::<Row<Import>>(),
    kind::<Row<Issuer>>(),
    kind::<Row<MailEntry>>(),
    kind::<Row<ParkedJob>>(),
    kind::<Row<QuoteSummary>>(),
    kind::<Row<Recurring>>(),
    kind::<Row<SavedItem>>(),
    kind::<Row<Summary>>(),
    kind::<Row<Tag>>(),
    kind::<Row<TaxRate>>(),
    kind::<Row<Transaction>>(),
    kind::<Row<User>>(),
];

/// Fails for an item that this release cannot read.
pub fn rewrite(item: &Item) -> Result<Item> {
    let kind = KINDS.iter().find(|kind| kind.name == item.kind);
    let kind = kind.ok_or_else(|| Error::fault("this release knows no such kind", &item.kind))?;
    (kind.rewrite)(item)
}
