//! Paying an invoice by transfer: the account that it prints, and the reference that names it.

use super::{Invoice, Lifecycle, Remittance, Summary};
use crate::bank::account::BankDetails;
use crate::bank::reference::compact;
use crate::location::Location;

impl Remittance {
    /// The form of its reference that no other invoice of the location may have. Beside an account
    /// number of the invoice's own, a reference is a message to the payer, and may repeat.
    pub fn unique_reference(&self) -> Option<String> {
        let reference = self.payment_reference.as_ref().filter(|_| self.account_number.is_none());
        reference.map(|text| compact(text)).filter(|compact| !compact.is_empty())
    }
}

impl Invoice {
    /// The account as it was at issue or at the last refresh. A draft shows today's.
    pub fn bank_details<'a>(&'a self, location: &'a Location) -> Option<&'a BankDetails> {
        if self.was_issued() {
            return self.fixed_bank_details();
        }
        location.bank_details(self.currency, self.details.remittance.account_number.as_ref())
    }

    pub fn fixed_bank_details(&self) -> Option<&BankDetails> {
        let details = self.letterhead.as_ref()?.bank_account.as_deref()?;
        let own_account = self.details.remittance.account_number.as_ref();
        own_account.is_none_or(|number| details.has_number(number)).then_some(details)
    }

    /// Its reference, if it prints a bank account.
    pub fn transfer_reference(&self) -> Option<&str> {
        self.fixed_bank_details().and(self.details.remittance.payment_reference.as_deref())
    }

    pub(super) fn fix_bank_account(&mut self, location: &Location) {
        let own_account = self.details.remittance.account_number.as_ref();
        let details = location.bank_details(self.currency, own_account);
        if let Some(letterhead) = &mut self.letterhead {
            letterhead.bank_account = details.cloned().map(Box::new);
        }
    }

    /// One that it has stays.
    pub(super) fn offer_reference(&mut self, reference: Option<String>) {
        let own = &mut self.details.remittance.payment_reference;
        *own = own.take().or(reference);
    }
}

impl Summary {
    /// As it was given or made. Compare it in its [`compact`] form.
    pub fn payment_reference(&self) -> Option<&str> {
        self.rare().payment_reference.as_deref()
    }

    /// Its reference, if it prints a bank account and is still to be paid.
    pub fn transfer_reference(&self) -> Option<&str> {
        self.rare().bank_account.and(self.payment_reference()).filter(|_| self.is_unpaid())
    }

    fn is_unpaid(&self) -> bool {
        self.lifecycle == Lifecycle::Open && !self.deleted && self.payable().is_positive()
    }

    /// Whether it is still to be paid, and prints another account than it would today, or none.
    pub fn has_outdated_bank_account(&self, location: &Location) -> bool {
        if !self.is_unpaid() {
            return false;
        }
        let today = location.bank_details(self.currency, self.rare().account_number.as_ref());
        today.map(BankDetails::fingerprint) != self.rare().bank_account
    }
}
