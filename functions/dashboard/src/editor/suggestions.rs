//! What the chosen customer fills into the form.
//!
//! The form carries the suggestions that it was last filled with. A control that still shows its
//! suggestion takes the next customer's. One that has ever shown something else is the user's own.

use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::invoice::InvoicePatch;
use shared::domain::location::Location;
use shared::domain::money::Currency;
use web::{Json, object};

use super::lines::LINES;
use super::{rates, tax};
use crate::form::plain_text;

/// The hidden field that holds the suggestions, as a JSON object.
const SUGGESTED: &str = "suggested";
/// Its member that names the user's own controls.
const TYPED: &str = "typed";
/// Its member that says whom they were for.
const CUSTOMER: &str = "customer";
/// Its member for the rate of each line.
const RATE: &str = "tax_rate";

/// The controls of a copy that are about the customer it was copied from.
pub const PERSONAL: [&str; 6] =
    ["email", "copies", "po_number", "private_note", "language", "tax_exemption_reason"];

/// What the user must see before it is saved, and what to call it.
const TERMS: [(&str, &str); 6] = [
    ("days_until_due", "days to pay"),
    ("currency", "currency"),
    (RATE, "tax"),
    ("untaxed_category", "tax"),
    ("tax_exemption_reason", "tax"),
    ("late_fee", "late fee"),
];

pub struct Suggestions {
    /// By the control's name. Each is text.
    values: Json,
    typed: Vec<String>,
    /// The controls that were filled anew, with what they show now.
    filled: Vec<(String, String)>,
}

impl Suggestions {
    /// `days_to_pay` is for a customer and a location that have no terms.
    pub fn of(contact: Option<&Contact>, defaults: &InvoiceDefaults, days_to_pay: u16) -> Self {
        let (.., untaxed) = tax::parts(defaults.tax.as_ref());
        let rate = defaults.tax.as_ref().filter(|tax| tax::has_rate(tax)).map(rates::text);
        let values = object! {
            "customer": contact.map(|contact| contact.id.to_string()).unwrap_or_default(),
            "days_until_due": defaults.days_to_pay.unwrap_or(days_to_pay).to_string(),
            "tax_rate": rate.unwrap_or_default(),
            "untaxed_category": untaxed,
            "tax_exemption_reason": defaults.tax_exemption.clone().unwrap_or_default(),
        };
        Self { values, typed: Vec::new(), filled: Vec::new() }
    }

    /// Adds what only a new invoice takes. The late fee depends on the currency that it will have.
    pub fn add_money(&mut self, defaults: &InvoiceDefaults, typed_currency: Option<Currency>) {
        let currency = typed_currency.unwrap_or(defaults.currency);
        let mut patch = InvoicePatch { currency: Some(currency), ..InvoicePatch::default() };
        defaults.fill_terms(&mut patch);
        let fee = patch.terms.late_fee.get().map(|fee| currency.of(*fee).decimal().to_string());
        self.values.set("currency", defaults.currency.code());
        self.values.set("late_fee", fee.unwrap_or_default());
    }

    /// Adds what a copy has of its customer, or for another customer only their defaults.
    pub fn add_personal(&mut self, saved: &Json, is_for_another: bool) {
        for name in PERSONAL {
            let value = text_of(if is_for_another { &self.values } else { saved }, name);
            self.values.set(name, value);
        }
        if is_for_another && text_of(&self.values, CUSTOMER).is_empty() {
            self.values.set(CUSTOMER, "new");
        }
    }

    /// The tax that a first line starts with.
    pub fn rate(&self) -> String {
        text_of(&self.values, RATE)
    }

    /// Gives a new form its first values.
    pub fn start(&self, saved: &mut Json, location: &Location) {
        for (name, value) in self.controls() {
            saved.set(name, value.clone());
        }
        let settings = &location.customers;
        saved.set("late_fee_rate", settings.late_fee_rate.map(Json::text));
        saved.set("late_fee_monthly", Json::text(u8::from(settings.late_fee_monthly)));
    }

    fn controls(&self) -> impl Iterator<Item = &(String, Json)> {
        self.values.members().iter().filter(|(name, _)| ![CUSTOMER, RATE].contains(&name.as_str()))
    }

    pub fn is_for_customer_of(&self, earlier: &Earlier) -> bool {
        text_of(&self.values, CUSTOMER) == text_of(&earlier.0, CUSTOMER)
    }

    /// The posted values with these suggestions in place of the earlier ones, if `follows`.
    pub fn fill(&mut self, posted: &Json, earlier: &Earlier, follows: bool) -> Json {
        self.typed = earlier.typed();
        let mut values = posted.clone();
        for (name, _) in self.controls().cloned().collect::<Vec<_>>() {
            if let Some(shown) = posted.get(&name)
                && let Some(value) = self.follow(&name, &name, shown, earlier, follows)
            {
                values.set(&name, value);
            }
        }

        let mut rows = posted.get(LINES.name).map(Json::members).unwrap_or_default().to_vec();
        for (key, row) in &mut rows {
            let control = format!("{}[{key}][{RATE}]", LINES.name);
            if let Some(shown) = row.get(RATE)
                && let Some(value) = self.follow(&control, RATE, shown, earlier, follows)
            {
                row.set(RATE, value);
            }
        }
        if !rows.is_empty() {
            values.set(LINES.name, Json::Object(rows));
        }
        values
    }

    /// What the control is to show instead, if anything. `name` is that of its suggestion.
    fn follow(
        &mut self,
        control: &str,
        name: &str,
        shown: &Json,
        earlier: &Earlier,
        follows: bool,
    ) -> Option<String> {
        if self.typed.iter().any(|typed| typed == control) {
            return None;
        }
        let shown = plain_text(shown);
        if shown != text_of(&earlier.0, name) {
            self.typed.push(control.into());
            return None;
        }
        let value = text_of(&self.values, name);
        if !follows || value == shown {
            return None;
        }
        self.filled.push((control.into(), value.clone()));
        Some(value)
    }

    /// The terms that were filled anew, which the user has yet to see.
    pub fn unseen_terms(&self) -> Vec<&'static str> {
        let is_filled = |name: &str| {
            let in_row = format!("[{name}]");
            self.filled.iter().any(|(control, _)| control == name || control.ends_with(&in_row))
        };
        let mut terms: Vec<_> =
            TERMS.iter().filter(|(name, _)| is_filled(name)).map(|(_, words)| *words).collect();
        terms.dedup();
        terms
    }

    fn carried(&self) -> String {
        let mut carried = self.values.clone();
        carried.set(TYPED, self.typed.join(" "));
        carried.to_string()
    }

    pub fn input(&self) -> Markup {
        html! { input type="hidden" name=(SUGGESTED) value=(self.carried()); }
    }

    /// For the script, which puts each value into the control of that name.
    pub fn for_script(&self) -> Markup {
        html! {
            span hidden data-fills=(SUGGESTED) data-value=(self.carried()) {}
            @for (control, value) in &self.filled { span hidden data-fills=(control) data-value=(value) {} }
        }
    }
}

/// The suggestions that a posted form was filled with.
pub struct Earlier(Json);

impl Earlier {
    pub fn carried_by(posted: &Json) -> Option<Self> {
        Json::parse(posted.get(SUGGESTED)?.as_str()?).ok().map(Self)
    }

    fn typed(&self) -> Vec<String> {
        text_of(&self.0, TYPED).split_whitespace().map(String::from).collect()
    }

    /// What the user has typed into that control, unless it only shows its suggestion.
    pub fn typed_in(&self, posted: &Json, name: &str) -> Option<String> {
        let shown = text_of(posted, name);
        let is_own = shown != text_of(&self.0, name) || self.typed().iter().any(|own| own == name);
        is_own.then_some(shown)
    }
}

pub fn text_of(values: &Json, name: &str) -> String {
    values.get(name).map(plain_text).unwrap_or_default()
}
