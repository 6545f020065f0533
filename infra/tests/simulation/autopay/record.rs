//! What was asked for and acknowledged, and what Stripe did. Customers and invoices are known by
//! their places in it.

use jiff::civil::Date;

use super::stripe::Habit;
use crate::model::Cents;
use crate::world::Moment;

#[derive(Default)]
pub struct Record {
    pub customers: Vec<Customer>,
    pub consents: Vec<Consent>,
    pub bills: Vec<Bill>,
    pub series: Vec<Series>,
    pub payments: Vec<Payment>,
    pub pages: Vec<Page>,
    pub transfers: Vec<Transfer>,
}

#[derive(Clone, Copy, Debug)]
pub struct Ack {
    pub at: Moment,
    /// A fault hit the request, so calling a charge off may have been left to a job.
    pub is_disturbed: bool,
}

#[derive(Clone, Default)]
pub struct Customer {
    pub id: String,
    pub merchant: usize,
    pub email: String,
    /// From their latest mail that has one.
    pub stop_link: Option<String>,
    /// Two decisions at once would leave it open which one holds.
    pub is_deciding: bool,
    pub pause: Option<Pause>,
}

pub struct Consent {
    pub customer: usize,
    /// Stripe's id.
    pub method: String,
    pub habit: Habit,
    pub agreed: Moment,
    /// The customer came back from Stripe, or a lull has passed.
    pub is_known: bool,
    /// It has ended at Stripe, or been replaced there. duebook has until the next lull to learn that.
    pub is_ending: bool,
    pub ended: Option<Ack>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pause {
    /// Without it, it is a dispute.
    pub until: Option<Date>,
    pub acked: Option<Ack>,
    /// When the request to lift it was sent.
    pub lifted: Option<Moment>,
}

/// An invoice.
#[derive(Clone, Debug, Default)]
pub struct Bill {
    pub id: String,
    pub reference: String,
    pub customer: usize,
    pub is_of_series: bool,
    /// As it was issued.
    pub parts: Vec<(Date, Cents)>,
    pub facts: Vec<Fact>,
    pub pause: Option<Pause>,
    /// Only once, so that its price and date are never in doubt.
    pub is_edited: bool,
    pub notices: Vec<Notice>,
    /// As last read. Only the choice of operations rests on it.
    pub payable: Cents,
}

#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub change: Change,
    pub sent: Moment,
    /// `None` if it is unknown whether it took effect.
    pub acked: Option<Ack>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// By cash, credit or a transfer.
    Paid(Cents),
    /// By a credit note or an edit.
    Lowered(Cents),
    Raised(Cents),
    Postponed(Date),
    Voided,
    Refunded {
        amount: Cents,
        is_at_once: bool,
    },
}

/// A mail that announced a charge.
#[derive(Clone, Copy, Debug)]
pub struct Notice {
    pub at: Moment,
    pub day: Date,
    pub amount: Cents,
    /// It says that each later part is charged on its date.
    pub covers_later_parts: bool,
}

#[derive(Clone)]
pub struct Series {
    pub id: String,
    pub customer: usize,
    pub amount: Cents,
}

/// One that Stripe made, or tried to make.
#[derive(Clone, Debug)]
pub struct Payment {
    pub intent: String,
    /// By bill.
    pub shares: Vec<(usize, Cents)>,
    pub at: Moment,
    /// Set for an automatic one.
    pub consent: Option<usize>,
    pub failed: Option<Moment>,
    pub is_returned: bool,
}

/// One at Stripe that a payer was sent to.
pub struct Page {
    pub url: String,
    pub shares: Vec<(usize, Cents)>,
    /// Of the payer's visit to the portal.
    pub cookie: Option<String>,
}

#[derive(Clone)]
pub struct Transfer {
    pub bill: usize,
    pub date: Date,
    pub amount: Cents,
    /// No other has it.
    pub text: String,
    /// Two are equal transfers on one day.
    pub copies: usize,
    pub sent: Moment,
    /// The copies that have been seen stored, and booked.
    pub stored: usize,
    pub booked: usize,
}

impl Record {
    pub fn merchant_of(&self, bill: usize) -> usize {
        self.customers[self.bills[bill].customer].merchant
    }

    pub fn bill_with_id(&self, id: &str) -> Option<usize> {
        self.bills.iter().position(|bill| bill.id == id)
    }

    pub fn latest_consent(&self, customer: usize) -> Option<&Consent> {
        self.consents.iter().rfind(|consent| consent.customer == customer)
    }

    /// Their requests have been answered.
    pub fn end_decisions(&mut self) {
        for customer in &mut self.customers {
            customer.is_deciding = false;
        }
    }

    pub fn payments_for(&self, bill: usize) -> impl Iterator<Item = &Payment> {
        self.payments.iter().filter(move |payment| payment.share_of(bill) > 0)
    }

    /// Nothing but its issue has happened to it.
    pub fn is_untouched(&self, bill: usize) -> bool {
        self.bills[bill].facts.is_empty() && self.payments_for(bill).next().is_none()
    }
}

impl Payment {
    pub fn share_of(&self, bill: usize) -> Cents {
        self.shares.iter().filter(|(own, _)| *own == bill).map(|(_, amount)| amount).sum()
    }
}
