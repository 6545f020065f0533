//! Money that comes to an invoice, and goes back.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::DateTime;

use super::{Cents, Invoice, Message};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Payment {
    pub means: Means,
    pub amount: Cents,
    pub progress: Progress,
    pub is_linked: bool,
    pub receipts_sent_to: BTreeSet<String>,
    pub reversals: BTreeMap<String, Reversal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Means {
    Cash,
    Card,
    Bank,
}

/// It only moves forward. A dispute that is won has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Progress {
    Pending,
    Done,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reversal {
    pub kind: ReversalKind,
    pub amount: Cents,
    pub progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ReversalKind {
    Refund,
    RefundWithCredit,
    Void,
    Dispute,
    BankReturn,
}

impl Payment {
    pub(super) fn new(means: Means, amount: Cents, progress: Progress) -> Self {
        Self {
            means,
            amount,
            progress,
            is_linked: true,
            receipts_sent_to: BTreeSet::new(),
            reversals: BTreeMap::new(),
        }
    }

    fn reversed(&self, progress: Progress) -> Cents {
        let reversals = self.reversals.values().filter(|reversal| reversal.progress == progress);
        reversals.map(|reversal| reversal.amount).sum()
    }

    /// A dispute of money that was refunded too reopens no more than was paid.
    pub fn net(&self) -> Cents {
        if self.progress == Progress::Done {
            (self.amount - self.reversed(Progress::Done)).max(0)
        } else {
            0
        }
    }

    pub fn refundable(&self) -> Cents {
        (self.net() - self.reversed(Progress::Pending)).max(0)
    }

    pub(super) fn is_void(&self) -> bool {
        self.reversals.values().any(|reversal| reversal.kind == ReversalKind::Void)
    }
}

impl Invoice {
    /// Books a new payment, a link, or the end of a bank debit.
    pub(super) fn book_payment(&mut self, name: &str, mut payment: Payment, now: DateTime) {
        self.change(now, |invoice| {
            if payment.means == Means::Bank && payment.progress != Progress::Pending {
                invoice.may_cancel(Message::PendingMail);
            }
            match payment.progress {
                Progress::Pending => invoice.expect(Message::PendingMail),
                Progress::Done => invoice.acknowledge(&mut payment),
                Progress::Failed => invoice.report_failure(),
            }
            invoice.payments.insert(name.into(), payment);
        });
    }

    fn acknowledge(&mut self, payment: &mut Payment) {
        let owed = self.remaining();
        let amount = payment.net();
        let is_unwanted = payment.means != Means::Cash && !self.is_live();
        if (1..=amount).contains(&owed) && !is_unwanted {
            self.expect(Message::PaidNotice);
        }
        if is_unwanted || amount > owed + self.written_off {
            self.expect(Message::OverpaidNotice);
        }
        if amount > 0 && payment.receipts_sent_to.insert(self.payer.clone()) {
            self.expect(Message::Receipt);
        }
    }

    fn report_failure(&mut self) {
        self.expect(Message::FailureMail);
        self.expect(Message::TroubleNotice);
    }

    /// Books a new reversal of one of its payments, or the progress of a known one.
    pub(super) fn book_reversal(
        &mut self,
        payment: &str,
        name: &str,
        reversal: Reversal,
        now: DateTime,
    ) {
        let store = |invoice: &mut Self| {
            let payment = invoice.payments.get_mut(payment).expect("a payment of this invoice");
            payment.reversals.insert(name.into(), reversal);
        };
        if !self.payments[payment].is_linked {
            return store(self);
        }
        let owed_before = self.remaining();
        let is_credited =
            reversal.kind == ReversalKind::RefundWithCredit && reversal.progress == Progress::Done;
        let credit = (reversal.amount - self.overpaid()).min(self.creditable());
        if is_credited && credit > 0 {
            self.credit(credit, now);
        }
        self.change(now, |invoice| {
            let overpaid_before = invoice.overpaid();
            let parts_before = invoice.parts();
            store(invoice);
            if invoice.overpaid() > overpaid_before + invoice.written_off {
                invoice.expect(Message::OverpaidNotice);
            }
            if is_credited {
                invoice.written_off += (invoice.balance() - owed_before).max(0);
            }
            if reversal.progress == Progress::Done {
                match reversal.kind {
                    ReversalKind::Refund => invoice.keep_quiet_after_refund(&parts_before),
                    ReversalKind::RefundWithCredit => invoice.give_back(reversal.amount),
                    _ => {}
                }
            }
            invoice.report_reversal(reversal);
        });
    }

    fn report_reversal(&mut self, reversal: Reversal) {
        use ReversalKind::*;
        match (reversal.progress, reversal.kind) {
            (Progress::Done, Refund | RefundWithCredit) => {
                self.expect(Message::RefundMail);
                self.expect(Message::RefundedWebhook);
            }
            (Progress::Done, BankReturn) => self.report_failure(),
            (Progress::Done, Dispute) | (Progress::Failed, Refund | RefundWithCredit) => {
                self.expect(Message::TroubleNotice);
            }
            _ => {}
        }
    }
}
