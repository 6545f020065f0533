//! How the values of records become cells.

use std::borrow::Cow;

use jiff::Timestamp;
use jiff::civil::Date;
use shared::domain::email::Email;
use shared::domain::ids::{self, Id};
use shared::domain::money::Amount;
use shared::query::Cell;

pub trait ToCell<'a> {
    fn cell(self) -> Cell<'a>;
}

/// For text that is made for the cell and not borrowed from the record.
pub fn owned(value: impl ToString) -> Cell<'static> {
    Cell::Text(Cow::Owned(value.to_string()))
}

macro_rules! cells {
    ($lifetime:lifetime; $($($type:ty),+ => |$value:pat_param| $cell:expr;)*) => {$($(
        impl<$lifetime> ToCell<$lifetime> for $type {
            fn cell(self) -> Cell<$lifetime> {
                let $value = self;
                $cell
            }
        }
    )+)*};
}

cells! { 'a;
    Cell<'a> => |cell| cell;
    () => |()| Cell::Null;
    &'a str, &'a String => |text| Cell::Text(Cow::Borrowed(text));
    &'a Email, &'a ids::BlockId, &'a ids::ContactId, &'a ids::EndpointId, &'a ids::FileId,
    &'a ids::InvoiceId, &'a ids::JobId, &'a ids::LocationId, &'a ids::ProductId, &'a ids::TagId,
    &'a ids::TransactionId, &'a ids::UserId, &'a ids::ViewId, &'a ids::CreditNoteId, &'a ids::DoorKeyId,
    &'a ids::ConsentId, &'a ids::SetupId,
    &'a ids::NoteId, &'a ids::ClosingId, &'a ids::ArchiveId, &'a ids::ImportId, &'a ids::RecurringId,
    &'a ids::BankAccountId, &'a ids::ItemId, &'a ids::QuoteId => |id| id.as_str().cell();
    u8, u16, u32, i16, i32, i64, usize => |number| Cell::Number(number.into());
    bool => |flag| u8::from(flag).cell();
    Amount => |amount| Cell::Number(amount.decimal());
    rust_decimal::Decimal => |number| Cell::Number(number);
    Date => |day| Cell::Day(day);
    Timestamp => |at| Cell::Time(at);
}

impl<'a, T: ToCell<'a>> ToCell<'a> for Option<T> {
    fn cell(self) -> Cell<'a> {
        self.map_or(Cell::Null, ToCell::cell)
    }
}

impl<'a, T> ToCell<'a> for &'a Option<T>
where
    &'a T: ToCell<'a>,
{
    fn cell(self) -> Cell<'a> {
        self.as_ref().cell()
    }
}
