//! How reports name an invoice, and whose they take it to be.
//!
//! An edit corrects that for all open days. For the closed ones the invoice keeps its old label.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::{Invoice, Summary};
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
        let closed = self.rare().closed_labels.iter().find(|closed| day <= closed.through);
        closed.map_or_else(|| self.label(), |closed| closed.label.clone())
    }
}

impl Invoice {
    /// `before` is the invoice before a change.
    pub(super) fn keep_closed_label(&mut self, before: &Self, location: &Location) {
        let through = location.closing.through;
        if through.is_none() && self.closed_labels.is_empty() {
            return;
        }
        let before = before.summary();
        if before.label() == self.summary().label() {
            return;
        }
        // The days that have been reopened since take the correction too.
        self.closed_labels.retain(|closed| Some(closed.through) < through);
        let first_day = before.account.book.first_day();
        if let Some(through) = through.filter(|day| first_day.is_some_and(|first| first <= *day)) {
            self.closed_labels.push(ClosedLabel { through, label: before.label_on(through) });
        }
    }
}
