//! The three fields in which a contact or a location has the tax for new lines.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::tax::{Tax, TaxCategory};
use web::Errors;

use super::lines::tax;

pub(super) struct TaxFields<'a> {
    pub category: &'a Given<TaxCategory>,
    pub rate: &'a Given<Decimal>,
    pub name: &'a Given<String>,
}

impl TaxFields<'_> {
    /// A new rate or category alone does not keep the other of the present tax. `rate_field` is where
    /// an error goes.
    pub fn over(&self, present: Option<&Tax>, rate_field: &str, errors: &mut Errors) -> Given<Tax> {
        let mut name = present.and_then(|tax| tax.name.clone());
        self.name.set(&mut name);
        let mut category = self.category.value();
        let mut rate = self.rate.value();
        let is_new_rate = !self.rate.is_absent() && rate != present.map(|tax| tax.rate);
        let is_new_category =
            !self.category.is_absent() && category != present.map(|tax| tax.category);
        match (is_new_rate, is_new_category) {
            (false, false) => {
                return present.map_or(Given::Absent, |tax| Given::Is(Tax { name, ..tax.clone() }));
            }
            (true, false) => {
                category = category.filter(|kept| rate.is_some() && !kept.is_tax_free())
            }
            (false, true) if category.is_some_and(TaxCategory::is_tax_free) => rate = None,
            (false, true) => rate = present.map(|tax| tax.rate).filter(|rate| !rate.is_zero()),
            (true, true) => {}
        }
        tax(rate_field, Tax::from_parts(category, rate, name), errors).into()
    }
}
