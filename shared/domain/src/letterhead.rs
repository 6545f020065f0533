//! What a document says of its seller. It is fixed when the document is issued.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::bank::account::BankDetails;
use crate::calendar::Zone;
use crate::email::Email;
use crate::is_default;
use crate::language::Language;
use crate::location::Location;
use crate::party::Party;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Letterhead {
    pub seller: Party,
    /// Where payers are told to write.
    pub email: Email,
    pub phone: Option<String>,
    /// For a document whose invoice and customer name none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Language,
    pub payment_instructions: Option<String>,
    /// Where transfers go. Only an invoice has one, by its currency.
    pub bank_account: Option<Box<BankDetails>>,
    /// Says on which day an instant falls, such as that of supply.
    pub zone: Zone,
}

impl Letterhead {
    pub fn of(location: &Location) -> Self {
        Self {
            seller: location.party(),
            email: location.contact_email().clone(),
            phone: location.phone.clone(),
            language: location.documents.language,
            payment_instructions: location.payment_instructions.clone(),
            bank_account: None,
            zone: location.zone.clone(),
        }
    }

    /// For a credit note or a receipt, which asks for no payment.
    pub fn without_instructions(location: &Location) -> Self {
        Self { payment_instructions: None, ..Self::of(location) }
    }

    /// The location as this letterhead shows it. Its logo, colour and paper stay today's.
    pub fn applied_to(&self, location: &Location) -> Location {
        let mut shown = location.clone();
        shown.name = self.seller.name.clone().unwrap_or_default();
        shown.address = self.seller.address.clone();
        shown.documents.tax_number.clone_from(&self.seller.tax_number);
        shown.documents.language = self.language;
        shown.reply_to = Some(self.email.clone());
        shown.phone.clone_from(&self.phone);
        shown.payment_instructions.clone_from(&self.payment_instructions);
        shown.zone = self.zone.clone();
        shown
    }
}
