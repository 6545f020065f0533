//! Identifiers. Each kind has its own type, so that one cannot be passed for another.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Ours are 24 hex digits. One that a merchant brings from elsewhere may be a UUID.
fn well_formed(text: &str) -> bool {
    (24..=36).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

/// What every kind of identifier can do.
pub trait Id: Clone + fmt::Display {
    fn from_bytes(bytes: [u8; 12]) -> Self;
    /// `None` for text that cannot be an identifier, so that it never becomes a storage key.
    fn parse(text: &str) -> Option<Self>;
    fn as_str(&self) -> &str;
}

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(String);

        impl Id for $name {
            fn from_bytes(bytes: [u8; 12]) -> Self {
                Self(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
            }

            fn parse(text: &str) -> Option<Self> {
                well_formed(text).then(|| Self(text.to_owned()))
            }

            fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    )*};
}

ids!(
    ArchiveId,
    AttemptId,
    BankAccountId,
    BankEntryId,
    BlockId,
    ClosingId,
    ConsentId,
    ContactId,
    CreditNoteId,
    DoorKeyId,
    EndpointId,
    FileId,
    ImportId,
    InvoiceId,
    IssuerId,
    ItemId,
    JobId,
    LocationId,
    NoteId,
    ProductId,
    QuoteId,
    RecurringId,
    SetupId,
    TagId,
    TaxRateId,
    TransactionId,
    UserId,
    ViewId
);
