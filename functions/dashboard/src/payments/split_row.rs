//! One invoice in a form that divides a payment.

use std::sync::Arc;

use jiff::civil::Date;
use shared::domain::amount_text::RawAmount;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Summary;
use shared::domain::money::{Currency, Money};

use super::invoice_name;
use crate::error::{FormError, FormErrors};
use crate::request::DashboardRequest;

pub struct Row {
    pub id: InvoiceId,
    /// `None` if it is no longer this customer's.
    pub invoice: Option<Arc<Summary>>,
    /// What it would owe without this payment.
    pub owed: Money,
    /// The same, when the form was opened or last told of a change.
    pub shown: Option<Money>,
    /// The late fees that a payment of an earlier day undoes.
    pub undone_fees: Money,
    /// What this payment has on it now.
    pub share: Money,
    pub is_ticked: bool,
    pub typed: String,
    pub write_off: bool,
    pub gets: Money,
    /// What it still owes afterwards, if it gets anything.
    pub shortfall: Money,
}

impl Row {
    pub fn new(id: InvoiceId, invoice: Option<Arc<Summary>>, share: Money) -> Self {
        let owed = |invoice: &Arc<Summary>| share - invoice.account.excess() + invoice.payable();
        Self {
            id,
            owed: invoice.as_ref().map(owed).unwrap_or_default().or_zero_if_negative(),
            invoice,
            shown: None,
            undone_fees: Money::ZERO,
            share,
            is_ticked: false,
            typed: String::new(),
            write_off: false,
            gets: Money::ZERO,
            shortfall: Money::ZERO,
        }
    }

    /// The name of one of its controls.
    pub fn control(&self, column: &str) -> String {
        format!("{column}_{}", self.id)
    }

    pub fn name(&self) -> String {
        self.invoice.as_deref().map_or("An invoice".into(), invoice_name)
    }

    pub fn read(&mut self, request: &DashboardRequest, currency: Currency) {
        let typed = request.field(&self.control("amount"));
        // Without the script, typing an amount ticks no box, and unticking one clears no amount.
        let is_newly_typed = read_money(typed, currency) != Some(self.share) && !typed.is_empty();
        self.is_ticked = request.field(&self.control("pay")) == "1" || is_newly_typed;
        self.typed = if self.is_ticked { typed.into() } else { String::new() };
        self.write_off = request.field(&self.control("write_off")) == "1";
        let was_told = request.errors.iter().any(|error| error.their_value.is_some());
        self.shown =
            read_money(request.field(&self.control("owed")), currency).filter(|_| !was_told);
    }

    /// What the form says that it owes. Showing the form again does not renew it, or a save would
    /// take a change for one that the user knows of.
    pub fn owed_as_shown(&self) -> Money {
        self.shown.unwrap_or(self.owed)
    }

    /// The same, as of the payment's day.
    pub fn asks_for(&self) -> Money {
        (self.owed_as_shown() - self.undone_fees).or_zero_if_negative()
    }

    /// What it asks for, by the day on which that is due. This is not what the invoice owes now
    /// while a payment is being moved, so it is laid on the parts anew, from the last.
    pub fn debts(&self) -> Vec<(Option<Date>, Money)> {
        let mut rest = self.asks_for();
        let Some(invoice) = &self.invoice else { return vec![(None, rest)] };
        let mut debts = Vec::new();
        let mut first_day = invoice.due.or(invoice.issued);
        for part in invoice.parts().iter().rev() {
            let owed = part.amount.min(rest);
            debts.push((Some(part.due), owed));
            rest += -owed;
            first_day = Some(part.due);
        }
        debts.push((first_day, rest));
        debts
    }

    pub fn report_change(
        &self,
        request: &DashboardRequest,
        errors: &mut FormErrors,
        currency: Currency,
    ) {
        let owed = request.money(currency.of(self.owed));
        let message = format!(
            "{}: Someone changed or paid it since you opened the form. Its balance is now {owed}. \
             Check the amounts.",
            self.name()
        );
        errors.push(FormError::conflict(self.control("amount").as_str(), message, owed));
    }

    pub fn refuse(&self, errors: &mut FormErrors, message: &str) {
        errors.add(self.control("amount").as_str(), format!("{}: {message}", self.name()));
    }
}

/// `None` for what is no amount, or is below zero.
pub fn read_money(text: &str, currency: Currency) -> Option<Money> {
    let value = RawAmount::Text(text.into()).read(currency).ok()?;
    currency.money(value).ok().filter(|money| *money >= Money::ZERO)
}
