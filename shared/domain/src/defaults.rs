//! What a new invoice takes from its customer, and else from its location, so that nothing is typed
//! twice.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::contact::Contact;
use crate::email::Email;
use crate::invoice::InvoicePatch;
use crate::items::{Items, Line, LineEdit, LinePatch, LinesPatch};
use crate::location::Location;
use crate::money::{Currency, Money};
use crate::tax::Tax;
use crate::{Given, is_default};

/// A contact has one, and so has its location.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Defaults {
    /// Who gets the payer's mail too.
    #[serde(skip_serializing_if = "is_default")]
    pub copies: Vec<Email>,
    pub days_to_pay: Option<u16>,
    pub currency: Option<Currency>,
    /// Of a line that names none.
    pub tax: Option<Tax>,
    /// Why no tax is charged.
    pub tax_exemption: Option<String>,
}

impl Defaults {
    /// Takes from `other` whatever it lacks.
    pub fn or(&self, other: &Self) -> Self {
        Self {
            copies: if self.copies.is_empty() { &other.copies } else { &self.copies }.clone(),
            days_to_pay: self.days_to_pay.or(other.days_to_pay),
            currency: self.currency.or(other.currency),
            tax: self.tax.clone().or_else(|| other.tax.clone()),
            tax_exemption: self.tax_exemption.clone().or_else(|| other.tax_exemption.clone()),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct DefaultsPatch {
    pub copies: Given<Vec<Email>>,
    pub days_to_pay: Given<u16>,
    pub currency: Given<Currency>,
    pub tax: Given<Tax>,
    pub tax_exemption: Given<String>,
}

impl DefaultsPatch {
    pub fn apply(&self, defaults: &mut Defaults) {
        self.copies.set_or_reset(&mut defaults.copies);
        self.days_to_pay.set(&mut defaults.days_to_pay);
        self.currency.set(&mut defaults.currency);
        self.tax.set(&mut defaults.tax);
        self.tax_exemption.set(&mut defaults.tax_exemption);
    }
}

/// How a location bills and chases its customers.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct CustomerSettings {
    #[serde(skip_serializing_if = "is_default")]
    pub defaults: Defaults,
    /// In the location's currency. An invoice in another does not get it.
    pub late_fee: Option<Money>,
    pub late_fee_rate: Option<Decimal>,
    #[serde(skip_serializing_if = "is_default")]
    pub late_fee_monthly: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub apply_credit_at_issue: bool,
    /// One reminder for all that a customer owes.
    #[serde(skip_serializing_if = "is_default")]
    pub reminders_by_customer: bool,
    days_between_reminders: Option<u8>,
    /// The day of the month on which all who owe get a statement.
    pub statement_day: Option<u8>,
}

impl CustomerSettings {
    /// Of the reminders for a whole customer.
    pub fn days_between_reminders(&self) -> u8 {
        self.days_between_reminders.unwrap_or(7)
    }
}

#[derive(Clone, Debug, Default)]
pub struct CustomerSettingsPatch {
    pub defaults: DefaultsPatch,
    pub late_fee: Given<Money>,
    pub late_fee_rate: Given<Decimal>,
    pub late_fee_monthly: Given<bool>,
    pub apply_credit_at_issue: Given<bool>,
    pub reminders_by_customer: Given<bool>,
    pub days_between_reminders: Given<u8>,
    pub statement_day: Given<u8>,
}

impl CustomerSettingsPatch {
    pub fn apply(&self, settings: &mut CustomerSettings) {
        self.defaults.apply(&mut settings.defaults);
        self.late_fee.set(&mut settings.late_fee);
        self.late_fee_rate.set(&mut settings.late_fee_rate);
        self.late_fee_monthly.set_or_reset(&mut settings.late_fee_monthly);
        self.apply_credit_at_issue.set_or_reset(&mut settings.apply_credit_at_issue);
        self.reminders_by_customer.set_or_reset(&mut settings.reminders_by_customer);
        if self.days_between_reminders.get() != Some(&settings.days_between_reminders()) {
            self.days_between_reminders.set(&mut settings.days_between_reminders);
        }
        self.statement_day.set(&mut settings.statement_day);
    }
}

/// What holds for one customer of one location.
#[derive(Clone, Debug)]
pub struct InvoiceDefaults {
    pub currency: Currency,
    pub days_to_pay: Option<u16>,
    pub tax: Option<Tax>,
    pub tax_exemption: Option<String>,
    /// With the currency that it is in.
    late_fee: Option<(Currency, Money)>,
    late_fee_rate: Option<Decimal>,
    late_fee_monthly: bool,
}

impl InvoiceDefaults {
    pub fn of(contact: Option<&Contact>, location: &Location) -> Self {
        let settings = &location.customers;
        let own = contact.map(|contact| contact.details.defaults.clone()).unwrap_or_default();
        let Defaults { days_to_pay, currency, tax, tax_exemption, .. } = own.or(&settings.defaults);
        Self {
            currency: currency.unwrap_or(location.currency),
            days_to_pay,
            tax,
            tax_exemption,
            late_fee: settings.late_fee.map(|fee| (location.currency, fee)),
            late_fee_rate: settings.late_fee_rate,
            late_fee_monthly: settings.late_fee_monthly,
        }
    }

    /// Adds what the patch of a new invoice leaves out, apart from its dates and its tax.
    pub fn fill_terms(&self, patch: &mut InvoicePatch) {
        let currency = *patch.currency.get_or_insert(self.currency);
        let terms = &mut patch.terms;
        // An invoice that names a fee of its own gets no part of the usual one.
        if terms.late_fee.is_absent() && terms.late_fee_rate.is_absent() {
            let fee = self.late_fee.filter(|(own, _)| *own == currency);
            terms.late_fee = fee.map(|(_, fee)| fee).into();
            terms.late_fee_rate = self.late_fee_rate.into();
            if terms.late_fee_monthly.is_absent() {
                terms.late_fee_monthly = Given::Is(self.late_fee_monthly);
            }
        }
    }

    pub fn fill_due_date(&self, patch: &mut InvoicePatch) {
        if patch.dates.due.get().is_none() {
            patch.dates.days_to_pay = self.days_to_pay.into();
        }
    }

    /// Gives the tax to each line of a new invoice that names none.
    pub fn fill_tax(&self, patch: &mut InvoicePatch) {
        if patch.texts.tax_exemption.is_absent() {
            patch.texts.tax_exemption = self.tax_exemption.clone().into();
        }
        for edit in line_edits(patch) {
            if let LineEdit::Add(line) = edit {
                self.fill_line(line);
            }
        }
    }

    /// For an edit of items that have this tax: lines that are sent as they were at first must not lose
    /// it. An invoice from before the default gains none.
    pub fn keep_tax(&self, patch: &mut InvoicePatch, before: &Items) {
        let has_it = |line: &Line| {
            self.tax.as_ref().is_some_and(|tax| line.taxes.iter().any(|own| own.has_rate_of(tax)))
        };
        for edit in line_edits(patch) {
            match edit {
                LineEdit::Add(line) if before.lines.iter().any(has_it) => self.fill_line(line),
                LineEdit::Change(id, line)
                    if !line.taxes.is_absent() && before.line(*id).is_some_and(has_it) =>
                {
                    self.fill_line(line)
                }
                _ => {}
            }
        }
    }

    fn fill_line(&self, line: &mut LinePatch) {
        if line.taxes.get().is_none_or(Vec::is_empty) {
            line.taxes = Given::Is(Vec::from_iter(self.tax.clone()));
        }
    }
}

fn line_edits(patch: &mut InvoicePatch) -> &mut [LineEdit] {
    match &mut patch.items.lines {
        LinesPatch::Edit(edits) | LinesPatch::Replace(edits) => edits,
        LinesPatch::Keep => &mut [],
    }
}
