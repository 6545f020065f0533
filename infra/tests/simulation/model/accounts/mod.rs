//! Customers' accounts. Money moves between invoices here, so all of them are one state.

mod background;
mod command;
mod credit;
mod moves;
mod order;
mod rules;
mod view;

use std::collections::BTreeMap;
use std::rc::Rc;

use jiff::civil::{Date, DateTime};

pub use self::background::{Card, Surroundings};
pub use self::command::{Allocate, Command, Row};
pub use self::moves::MOVES_AT_ONCE;
use self::moves::Move;
pub use self::order::{Call, Found, search};
pub use self::view::{Account, InvoiceView, PaymentView, View};
use super::{Cents, Lifecycle, Message};

/// Customers and invoices are known by their places, and payments by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ledger {
    /// Each customer that was merged, with the one that took its place.
    pub merged_into: BTreeMap<usize, usize>,
    /// Oldest first.
    pub invoices: Vec<Invoice>,
    /// The search copies a ledger often, and most payments stay as they are.
    pub payments: BTreeMap<Name, Rc<Payment>>,
    /// Since the workers last caught up.
    pub messages: BTreeMap<(Message, Topic), usize>,
}

pub type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Invoice {
    pub customer: usize,
    pub lifecycle: Lifecycle,
    pub due: Date,
    pub total: Cents,
    paid: Cents,
    credited: Cents,
    written_off: Cents,
    /// What was written off because each of these payments fell short.
    shortfalls: Vec<(Name, Cents)>,
    /// After a refund, no reminder goes.
    is_quiet: bool,
    /// In the order in which they came to it.
    payments: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Payment {
    pub customer: usize,
    /// Its amount, and what has gone back.
    pub money: super::Payment,
    received: DateTime,
    /// The invoice that holds all of it, until any of it is moved.
    whole_on: Option<usize>,
    /// The invoice that money went to last is at the end.
    pub shares: Vec<Share>,
    /// Decided, and not yet stored on their invoices.
    waiting: Vec<Move>,
    /// What each reversal took from invoices.
    taken: BTreeMap<String, Vec<Share>>,
    /// Some of it was credit, and was applied.
    pub was_spent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Share {
    pub invoice: usize,
    pub amount: Cents,
}

/// Whom a mail goes to, or what a webhook is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topic {
    Customer(usize),
    Merchant,
    Invoice(usize),
}

impl Invoice {
    pub fn new(customer: usize, lifecycle: Lifecycle, total: Cents, due: Date) -> Self {
        Self {
            customer,
            lifecycle,
            due,
            total,
            paid: 0,
            credited: 0,
            written_off: 0,
            shortfalls: Vec::new(),
            is_quiet: false,
            payments: Vec::new(),
        }
    }

    fn balance(&self) -> Cents {
        let asked = self.total - self.credited - self.written_off;
        if self.lifecycle == Lifecycle::Void { -self.paid } else { asked - self.paid }
    }

    pub fn owed(&self) -> Cents {
        if self.lifecycle == Lifecycle::Open { self.balance().max(0) } else { 0 }
    }

    pub fn overpaid(&self) -> Cents {
        (-self.balance()).max(0)
    }

    fn is_paid(&self) -> bool {
        let is_settled = self.lifecycle == Lifecycle::Open && self.balance() <= 0;
        is_settled && self.paid > 0 && self.written_off == 0
    }
}

impl Ledger {
    /// The customer itself, unless it was merged.
    pub fn survivor(&self, customer: usize) -> usize {
        self.merged_into.get(&customer).map_or(customer, |other| self.survivor(*other))
    }

    /// The one that is due first comes first.
    pub fn invoices_of(&self, customer: usize) -> Vec<usize> {
        let mut places = Vec::from_iter(0..self.invoices.len());
        places.retain(|place| self.invoices[*place].customer == customer);
        places.sort_by_key(|place| self.invoices[*place].due);
        places
    }

    pub fn has_unfinished_payment(&self) -> bool {
        self.payments.values().any(|payment| payment.is_unfinished())
    }

    fn payment_mut(&mut self, name: &str) -> &mut Payment {
        Rc::make_mut(self.payments.get_mut(name).expect("a payment of this ledger"))
    }

    fn expect(&mut self, message: Message, topic: Topic) {
        *self.messages.entry((message, topic)).or_default() += 1;
    }

    /// Makes the change, and then whatever follows from it.
    fn change_invoice(&mut self, place: usize, change: impl FnOnce(&mut Invoice)) {
        let invoice = &mut self.invoices[place];
        let was_paid = invoice.is_paid();
        change(invoice);
        if invoice.lifecycle != Lifecycle::Void {
            invoice.written_off -= invoice.overpaid().min(invoice.written_off);
        }
        if invoice.is_paid() && !was_paid {
            self.expect(Message::PaidWebhook, Topic::Invoice(place));
        }
    }
}
