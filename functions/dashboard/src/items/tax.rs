//! An item's tax, chosen by name.

use maud::{Markup, html};
use render::figures::tax_name;
use rust_decimal::Decimal;
use shared::Given;
use shared::accounts::tax_rates::saved_tax_rates;
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::language::Language;
use shared::domain::tax::Tax;

use crate::editor::tax::{UNTAXED, has_rate, words};
use crate::error::{DashboardError, Result};
use crate::form::Form;
use crate::request::DashboardRequest;

/// Stands for an item that has no tax of its own.
pub const USUAL: &str = "The customer's usual tax";

pub fn label(tax: &Tax) -> String {
    if has_rate(tax) { tax_name(tax, Language::English) } else { words(tax.category).into() }
}

/// No two have the same label, which is the control's value.
pub struct TaxChoices(Vec<Tax>);

impl TaxChoices {
    /// The item's own, the saved rates, the location's usual one, and the reasons for none.
    pub async fn of(request: &DashboardRequest, own: Option<&Tax>) -> Result<Self> {
        let rates = saved_tax_rates(&request.app, request.location()).await?;
        let saved = rates.iter().map(|rate| rate.tax());
        let usual = InvoiceDefaults::of(None, &request.who.location).tax;
        let untaxed = UNTAXED.map(|category| Tax { category, rate: Decimal::ZERO, name: None });
        let mut all: Vec<Tax> = Vec::new();
        for tax in own.cloned().into_iter().chain(saved).chain(usual).chain(untaxed) {
            if all.iter().all(|earlier| label(earlier) != label(&tax)) {
                all.push(tax);
            }
        }
        Ok(Self(all))
    }

    pub fn control(&self, form: &Form<'_>) -> Markup {
        let named = self.0.iter().map(|tax| (label(tax), label(tax)));
        let options = [(String::new(), USUAL.to_owned())].into_iter().chain(named);
        html! {
            (form.select("tax", "Tax", options))
            p.small.muted { "These are your " a href=(form.request.url("/settings/taxes")) { "saved tax rates" } "." }
        }
    }

    pub fn read(&self, chosen: Given<String>) -> Result<Given<Tax>> {
        let name = match chosen {
            Given::Is(name) => name,
            Given::Null => return Ok(Given::Null),
            Given::Absent => return Ok(Given::Absent),
        };
        let found = self.0.iter().find(|tax| label(tax) == name).cloned();
        let gone =
            || DashboardError::at("tax", "That tax rate is no longer saved. Choose another.");
        found.map(Given::Is).ok_or_else(gone)
    }
}
