//! How the domain's types are stored: their kinds, keys and formats. A record that only one use case
//! knows is declared beside that use case, and `operator/kinds.rs` lists them all.

pub(crate) mod keys;
pub(crate) mod objects;
mod to_format_2;

use std::sync::Arc;

use domain::attempt::Attempt;
use domain::autopay::{ChargeNotice, Setup, Wallet};
use domain::bank::imported::BankEntry;
use domain::contact::Contact;
use domain::credit_note::CreditNote;
use domain::ids::{Id, LocationId};
use domain::invoice::{Invoice, Revision, Summary};
use domain::location::Location;
use domain::quote::{Quote, QuoteSummary};
use domain::receipt::{AccountReceipt, Receipt};
use domain::recurring::Recurring;
use domain::transaction::Transaction;
use domain::user::User;

use crate::snapshots::{FoldedList, group_of};
use crate::store::{Listed, Upgrade, listed, record, same_shape};
use crate::{App, Error, Missing, Result};

record! {
    Location,
    "location",
    |location| keys::location(&location.id),
    const UPGRADES: &'static [Upgrade] = &[to_format_2::location];
    const CACHED: bool = true;
}
record! {
    User,
    "user",
    |user| keys::user(&user.id),
    const UPGRADES: &'static [Upgrade] = &[to_format_2::user];
    const CACHED: bool = true;
}
record! {
    Contact,
    "contact",
    |contact| keys::contact(&contact.location, &contact.id),
    const UPGRADES: &'static [Upgrade] = &[same_shape];
}
record! {
    Attempt,
    "attempt",
    |attempt| keys::attempt(&attempt.id),
    const UPGRADES: &'static [Upgrade] = &[same_shape];
}
record!(Wallet, "wallet", |wallet| keys::wallet(&wallet.location, &wallet.contact));
record!(Setup, "setup", |setup| keys::setup(&setup.location, &setup.id));
record!(ChargeNotice, "charge_notice", |notice| keys::charge_notice(&notice.invoice));
record!(
    Transaction,
    "transaction",
    |payment| keys::transaction(&payment.location, &payment.id),
    const UPGRADES: &'static [Upgrade] = &[same_shape];
);
record!(Receipt, "receipt", |receipt| keys::receipt(&receipt.invoice, &receipt.payment.id));
record!(AccountReceipt, "account_receipt", |receipt| {
    keys::account_receipt(&receipt.payment.location, &receipt.payment.id)
});
record!(Revision, "revision", |revision| keys::revision(&revision.invoice, Some(revision.number)));
record! {
    Invoice,
    "invoice",
    |invoice| keys::invoice(&invoice.id),
    const UPGRADES: &'static [Upgrade] = &[to_format_2::invoice];
    const MAY_BE_PACKED: bool = true;
}

record!(BankEntry, "bank_entry", |entry| keys::bank_entry(&entry.location, &entry.id));
listed!(BankEntry, "bank_entries", const IS_FOLDED: bool = true;);

record!(Quote, "quote", |quote| keys::quote(&quote.id));

listed! {
    QuoteSummary,
    "quotes",
    const IS_FOLDED: bool = true;

    fn is_deleted(&self) -> bool {
        self.deleted
    }
}
listed! {
    Summary,
    "invoices",
    const ROW_UPGRADES: &'static [Upgrade] = &[to_format_2::summary];
    const MAY_BE_PACKED: bool = true;
    const IS_FOLDED: bool = true;

    fn groups(&self) -> Vec<u64> {
        self.customers().iter().map(group_of).collect()
    }

    fn is_deleted(&self) -> bool {
        self.deleted
    }
}
listed! {
    Contact,
    "contacts",
    const ROW_UPGRADES: &'static [Upgrade] = &[same_shape];
    const IS_FOLDED: bool = true;

    fn is_deleted(&self) -> bool {
        self.deleted
    }
}
listed! {
    Transaction,
    "transactions",
    const ROW_UPGRADES: &'static [Upgrade] = &[same_shape];
    const IS_FOLDED: bool = true;

    fn groups(&self) -> Vec<u64> {
        self.customers().iter().map(group_of).collect()
    }
}
listed! {
    User,
    "users",
    const ROW_UPGRADES: &'static [Upgrade] = &[to_format_2::user];

    fn is_deleted(&self) -> bool {
        self.deleted
    }
}
listed!(
    CreditNote,
    "credit_notes",
    const ROW_UPGRADES: &'static [Upgrade] = &[to_format_2::credit_note];
);
listed! {
    Recurring,
    "recurring",
    const ROW_UPGRADES: &'static [Upgrade] = &[to_format_2::series];

    fn is_deleted(&self) -> bool {
        self.deleted
    }
}

/// Never stored as a row: a caller's list of locations is their own one.
impl Listed for Location {
    const LIST: &'static str = "locations";

    fn location(&self) -> &LocationId {
        &self.id
    }

    fn id(&self) -> &str {
        self.id.as_str()
    }
}

pub(crate) const FOLDED_LISTS: [FoldedList; 5] = [
    FoldedList::of::<BankEntry>(),
    FoldedList::of::<Summary>(),
    FoldedList::of::<Transaction>(),
    FoldedList::of::<Contact>(),
    FoldedList::of::<QuoteSummary>(),
];

impl App {
    /// From the cache, so it may be half a minute behind another process.
    pub async fn location(&self, id: &LocationId) -> Result<Arc<Location>> {
        self.store.cached(keys::location(id)).await?.ok_or(Error::NotFound(Missing::Location))
    }
}
