//! The dated entries of a payment's credit, which the reports read beside the invoices' books.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::Split;
use crate::book::{Movement, MovementKind};
use crate::contact::Contact;
use crate::customer_statement::Customer;
use crate::ids::{ContactId, TransactionId};
use crate::invoice::{ClosedLabel, Label, closed_label_on, keep_closed_label};
use crate::location::Location;
use crate::money::Money;
use crate::transaction::Transaction;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct CreditEntry {
    day: Date,
    kind: MovementKind,
    /// What it adds to the credit.
    amount: Money,
}

impl Split {
    /// Entries of one day and kind are one, so a payment that is allocated whole leaves none.
    pub(super) fn add_credit(&mut self, day: Date, kind: MovementKind, amount: Money) {
        match self.credit.iter_mut().find(|entry| entry.day == day && entry.kind == kind) {
            Some(entry) => entry.amount += amount,
            None => self.credit.push(CreditEntry { day, kind, amount }),
        }
        self.credit.retain(|entry| entry.amount != Money::ZERO);
    }

    /// At the end of that day.
    pub fn credit_on(&self, day: Date) -> Money {
        self.credit.iter().filter(|entry| entry.day <= day).map(|entry| entry.amount).sum()
    }

    /// In the order of their days. Credit lowers the receivables as money on an invoice does.
    pub fn movements(&self, payment: &TransactionId) -> Vec<Movement> {
        let movement = |entry: &CreditEntry| Movement {
            received: entry.amount,
            transaction: Some(payment.clone()),
            ..Movement::new(entry.day, entry.kind)
        };
        let mut movements: Vec<Movement> = self.credit.iter().map(movement).collect();
        movements.sort_by_key(|movement| movement.day);
        movements
    }

    pub fn label_on(&self, day: Date) -> &Label {
        closed_label_on(&self.closed_labels, day).unwrap_or(&self.label)
    }

    pub fn closed_labels(&self) -> &[ClosedLabel] {
        &self.closed_labels
    }

    pub fn contact(&self) -> Option<&ContactId> {
        self.label.customer.contact()
    }
}

impl Transaction {
    /// Its credit becomes that customer's, on all open days.
    pub fn give_to(&mut self, contact: &Contact, location: &Location) {
        let first_day = self.day(location);
        self.notes.contact = Some(contact.id.clone());
        let Some(split) = &mut self.split else { return };
        if split.contact() != Some(&contact.id) {
            let before = std::mem::replace(&mut split.label, Label::of_contact(contact));
            keep_closed_label(&mut split.closed_labels, before, Some(first_day), location);
        }
    }

    /// Everyone whose account it is or was in, and the contact that it names.
    pub fn customers(&self) -> Vec<Customer> {
        let closed = self.split.iter().flat_map(|split| &split.closed_labels);
        let mut customers = Vec::from_iter(self.notes.contact.clone().map(Customer::Contact));
        customers.extend(closed.map(|closed| closed.label.customer.clone()));
        customers
    }
}
