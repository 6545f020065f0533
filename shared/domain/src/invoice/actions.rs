//! What may be done to an invoice now. The decisions and the dashboard's buttons both ask here, so
//! they cannot disagree.

use jiff::civil::Date;

use super::{Invoice, Lifecycle, Standing};
use crate::limits;
use crate::location::Location;
use crate::money::Money;
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Edit,
    Issue,
    /// Mail it. A paid one may be sent, as a copy for the records.
    Send,
    Remind,
    /// Put money that was taken elsewhere towards it.
    RecordPayment,
    Credit,
    WriteOff,
    Void,
    /// Give up a draft and keep its record. It becomes void, and stays private.
    CancelDraft,
    Delete,
    /// Print the seller and the customer as they are now.
    Refresh,
}

impl Invoice {
    pub fn allows(&self, action: Action, location: &Location, today: Date) -> bool {
        self.check_action(action, location, today).is_ok()
    }

    /// Why the invoice's state rules the action out, if it does.
    pub fn check_action(
        &self,
        action: Action,
        location: &Location,
        today: Date,
    ) -> Result<(), Refusal> {
        let standing = self.standing(today);
        let wrong_standing = Refusal::Standing(standing);
        let is_draft = self.lifecycle == Lifecycle::Draft;
        let is_void = self.lifecycle == Lifecycle::Void;
        require(!self.deleted, &wrong_standing)?;
        let is_dated_today =
            matches!(action, Action::Credit | Action::WriteOff | Action::Void | Action::Delete);
        if is_dated_today && self.was_issued() {
            location.check_open(today)?;
        }
        match action {
            Action::Edit => require(!is_void, &wrong_standing),
            Action::Issue | Action::CancelDraft => require(is_draft, &Refusal::NotADraft),
            Action::Send => {
                let is_current = matches!(
                    standing,
                    Standing::Due | Standing::Late | Standing::Paid | Standing::Pending
                );
                require(is_current, &wrong_standing)
            }
            Action::Remind => require(standing.is_payable(), &wrong_standing),
            Action::RecordPayment => {
                require(!is_draft && !is_void, &wrong_standing)?;
                require(self.has_room_for_payment(), &Refusal::TooManyTransactions)
            }
            Action::Credit => {
                require(!is_draft && !is_void, &wrong_standing)?;
                let has_room = self.credit_notes.len() < limits::CREDIT_NOTES_PER_INVOICE;
                require(has_room, &Refusal::TooManyCreditNotes)?;
                let left = self.account.total - self.account.credited;
                require(left.is_positive(), &Refusal::CreditTooLarge(self.currency.of(left)))
            }
            Action::WriteOff => {
                require(!self.account.is_written_off(), &Refusal::WrittenOffAlready)?;
                require(!is_draft && self.payable().money.is_positive(), &wrong_standing)
            }
            Action::Void => {
                require(!is_draft && !is_void, &wrong_standing)?;
                let is_unpaid = self.account.received() == Money::ZERO && self.pending.is_empty();
                require(is_unpaid, &Refusal::VoidWithPayments)
            }
            Action::Delete => {
                require(!self.is_locked(location), &Refusal::Locked)?;
                require(self.pending.is_empty(), &Refusal::DebitUnderWay)
            }
            Action::Refresh => require(self.is_live(), &wrong_standing),
        }
    }

    pub(super) fn is_locked(&self, location: &Location) -> bool {
        location.numbering.lock_issued && self.was_issued()
    }

    pub(super) fn has_room_for_payment(&self) -> bool {
        self.account.transactions.len() < limits::TRANSACTIONS_PER_INVOICE
    }
}

fn require(condition: bool, refusal: &Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal.clone()) }
}
