//! A number of its own for each document. Xero would join two that share one, or skip the second.

use std::collections::{HashMap, HashSet};

use domain::ids::{InvoiceId, LocationId};
use domain::invoice::Summary;
use jiff::Timestamp;
use jiff::civil::Date;

use super::text::fitted;
use crate::reports::each_invoice;
use crate::{App, Result};

/// Xero takes 255 characters. This leaves room for what makes a number unique.
const NUMBER_CHARS: usize = 140;

/// Of the invoices with one number, the least keeps it. Nothing can be issued on a closed day, so
/// no later invoice takes the number from one of a closed period.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Holder {
    issued: Date,
    created: Timestamp,
    id: InvoiceId,
}

#[derive(Default)]
pub(super) struct Numbers {
    /// By the number in lower case.
    holders: HashMap<String, Holder>,
    /// By the documents of this export, in lower case.
    used: HashSet<String>,
}

impl Numbers {
    /// It knows the invoices of earlier periods too, which Xero has already.
    pub async fn through(app: &App, location: &LocationId, last_day: Date) -> Result<Self> {
        let mut numbers = Self::default();
        let note = |invoice: &Summary| numbers.note(invoice, last_day);
        each_invoice(&app.streaming(), location, note).await?;
        Ok(numbers)
    }

    fn note(&mut self, invoice: &Summary, last_day: Date) {
        let issued = invoice.account.book.issued().filter(|day| *day <= last_day);
        let Some(issued) = issued else { return };
        let Some(number) = invoice.label_on(issued).number else { return };
        let holder = Holder { issued, created: invoice.stamps.created.at, id: invoice.id.clone() };
        let key = fitted(&number, NUMBER_CHARS).to_lowercase();
        let first = self.holders.entry(key).or_insert_with(|| holder.clone());
        if holder < *first {
            *first = holder;
        }
    }

    /// What Xero knows that invoice by, in this export and in any other.
    pub fn of_invoice(&self, id: &InvoiceId, number: Option<&str>) -> String {
        let Some(number) = number else { return id.to_string() };
        let number = fitted(number, NUMBER_CHARS);
        match self.holders.get(&number.to_lowercase()) {
            Some(holder) if holder.id != *id => format!("{number}-{id}"),
            _ => number,
        }
    }

    /// The number, with a count after it if a document of this export has it already.
    pub fn take(&mut self, wanted: &str) -> String {
        let mut number = wanted.to_owned();
        let mut count = 1;
        while !self.used.insert(number.to_lowercase()) {
            count += 1;
            number = format!("{wanted}-{count}");
        }
        number
    }
}
