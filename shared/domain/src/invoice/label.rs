//! How reports name an invoice, and whose they take it to be.
//!
//! An edit corrects that for all open days. For the closed ones the invoice keeps its old label.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::{Invoice, Summary};
use crate::contact::Contact;
use crate::customer_statement::Customer;
use crate::location::Location;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub customer: Customer,
    /// Or else the address.
    pub customer_name: Option<String>,
    pub number: Option<String>,
    pub title: Option<String>,
}

/// The label of the days up to `through` that no earlier one covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClosedLabel {
    pub through: Date,
    pub label: Label,
}

impl Label {
    /// For a payment's credit.
    pub fn of_contact(contact: &Contact) -> Self {
        Self {
            customer: Customer::Contact(contact.id.clone()),
            customer_name: contact.party().name,
            number: None,
            title: None,
        }
    }
}

pub(crate) fn closed_label_on(labels: &[ClosedLabel], day: Date) -> Option<&Label> {
    labels.iter().find(|closed| day <= closed.through).map(|closed| &closed.label)
}

/// A record's label is no longer `before`. `first_day` is the first on which it counts.
pub(crate) fn keep_closed_label(
    labels: &mut Vec<ClosedLabel>,
    before: Label,
    first_day: Option<Date>,
    location: &Location,
) {
    let through = location.closing.through;
    let last_closed = through.and_then(|day| closed_label_on(labels, day)).cloned();
    // The days that have been reopened since take the correction too.
    labels.retain(|closed| Some(closed.through) < through);
    if let Some(through) = through.filter(|day| first_day.is_some_and(|first| first <= *day)) {
        labels.push(ClosedLabel { through, label: last_closed.unwrap_or(before) });
    }
}

impl Summary {
    fn label(&self) -> Label {
        let address = || self.delivery.email.as_ref().map(ToString::to_string);
        Label {
            customer: Customer::of(self),
            customer_name: self.customer_name.clone().or_else(address),
            number: self.shown_number().cloned(),
            title: self.title.clone(),
        }
    }

    pub fn label_on(&self, day: Date) -> Label {
        closed_label_on(&self.rare().closed_labels, day).map_or_else(|| self.label(), Label::clone)
    }

    /// Everyone whose it is or was.
    pub fn customers(&self) -> Vec<Customer> {
        let closed = self.rare().closed_labels.iter().map(|closed| closed.label.customer.clone());
        closed.chain([Customer::of(self)]).collect()
    }
}

impl Invoice {
    /// `before` is the invoice before a change.
    pub(super) fn keep_closed_label(&mut self, before: &Self, location: &Location) {
        if location.closing.through.is_none() && self.closed_labels.is_empty() {
            return;
        }
        let label = before.summary().label();
        if label != self.summary().label() {
            let first_day = before.account.book.first_day();
            keep_closed_label(&mut self.closed_labels, label, first_day, location);
        }
    }
}
