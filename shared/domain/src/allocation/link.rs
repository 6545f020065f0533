//! What linking and unlinking mean for a payment that is on a customer's account.

use jiff::civil::Date;

use super::{Move, share_in};
use crate::ids::InvoiceId;
use crate::invoice::{Action, Invoice};
use crate::location::Location;
use crate::refusal::Refusal;
use crate::transaction::Transaction;

impl Transaction {
    /// Money that is on its way back must not pay an invoice meanwhile.
    pub fn check_no_refund_under_way(&self) -> Result<(), Refusal> {
        if self.refundable() < self.net() { Err(Refusal::RefundUnderWay) } else { Ok(()) }
    }

    /// Plans all its credit for that invoice, unless it has a share there already.
    pub fn link_credit(
        &mut self,
        invoice: &Invoice,
        location: &Location,
        today: Date,
    ) -> Result<(), Refusal> {
        let no_refund_under_way = self.check_no_refund_under_way();
        let Some(split) = &mut self.split else { return Ok(()) };
        if share_in(&split.planned(), &invoice.id).is_positive() {
            return Ok(());
        }
        no_refund_under_way?;
        let credit = split.free_credit();
        if !credit.is_positive() {
            return Err(if split.posted().is_empty() {
                Refusal::NotReceived
            } else {
                Refusal::LinkedElsewhere
            });
        }
        location.check_open(today)?;
        split.check_room()?;
        invoice.check_action(Action::RecordPayment, location, today)?;
        let checked = split.contact().map(|contact| invoice.check_payer(contact, self.currency));
        checked.transpose().map_err(|refusal| match refusal {
            Refusal::OtherCustomer => Refusal::OtherCustomersPayment,
            other => other,
        })?;
        split.plan(Move::of_credit(invoice.id.clone(), credit, today));
        self.invoice.get_or_insert(invoice.id.clone());
        Ok(())
    }

    /// Plans that invoice's share, if it has one, as credit.
    pub fn unlink_share(
        &mut self,
        invoice: &InvoiceId,
        location: &Location,
        today: Date,
    ) -> Result<(), Refusal> {
        let Some(split) = &mut self.split else { return Ok(()) };
        let share = share_in(&split.planned(), invoice);
        if share.is_positive() {
            location.check_open(today)?;
            split.check_room()?;
            split.plan(Move::of_credit(invoice.clone(), -share, today));
        }
        self.invoice.take_if(|own| own == invoice);
        Ok(())
    }
}
