//! The fields of an item, and the edit of a line that they make.

use shared::accounts::tax_rates::{TaxRate, find_tax_rate};
use shared::domain::ids::{Id, LocationId};
use shared::domain::items::{LineEdit, LinePatch, LinesPatch};
use shared::domain::money::{Currency, Money};
use shared::domain::tax::Tax;
use shared::{Error, Given, Result, Tx};
use web::input::Mode;
use web::input::readers::{Text, Whole};
use web::{Errors, Json, input};

use crate::item_json::{Pricing, ShownItem};
use crate::values::{MOST_MINOR_UNITS, REFERENCE};

input! {
    pub struct ItemFields in "item" {
        amount: i64 = Whole(0, MOST_MINOR_UNITS), Required;
        quantity: u32 = Whole(1_u32, 999_999);
        description: String = Text(1, 1_024);
        invoice: String = REFERENCE;
        product: String = REFERENCE;
        reference: String = Text(1, 255);
        tax: String = REFERENCE;
    }
}

/// Turns items into edits of one invoice's lines.
pub struct ItemReader<'a> {
    pub tx: &'a Tx,
    pub location: &'a LocationId,
    pub currency: Currency,
}

impl ItemReader<'_> {
    /// The given items replace the set, and one that has an old item's id stays that item.
    pub async fn replacement(
        &self,
        given: &[Json],
        mut old_items: Vec<ShownItem<'_>>,
        errors: &mut Errors,
    ) -> Result<LinesPatch> {
        let mut edits = Vec::new();
        for (place, json) in given.iter().enumerate() {
            let old_place = old_items.iter().position(|old| old.json.get("id") == json.get("id"));
            let old = old_place.map(|old_place| old_items.swap_remove(old_place));
            let mut own_errors = Errors::default();
            edits.push(match &old {
                Some(old) => self.change(json, old, &mut own_errors).await?,
                None => self.add(json, &mut own_errors).await?,
            });
            errors.adopt(own_errors, |field| format!("items[{place}].{field}"));
        }
        Ok(LinesPatch::Replace(edits))
    }

    pub async fn add(&self, json: &Json, errors: &mut Errors) -> Result<LineEdit> {
        let fields = ItemFields::within(json, Mode::Create, errors);
        let mut patch = self.patch(&fields, Pricing { amount: Money::ZERO, quantity: 1 });
        patch.added = Given::Is(self.tx.now());
        self.set_tax(&mut patch, &fields.tax, errors).await?;
        Ok(LineEdit::Add(patch))
    }

    pub async fn change(
        &self,
        json: &Json,
        old: &ShownItem<'_>,
        errors: &mut Errors,
    ) -> Result<LineEdit> {
        let fields = ItemFields::within(&json.without_echo(&old.json), Mode::Update, errors);
        let mut patch = self.patch(&fields, Pricing::of(old.line, old.total, self.currency));
        // The saved rate that the line already has may have been deleted since.
        let old_tax = old.line.refs.tax_rate.as_ref().map(Id::as_str);
        let is_old_tax = fields.tax.get().is_some_and(|id| Some(id.as_str()) == old_tax);
        if !is_old_tax {
            self.set_tax(&mut patch, &fields.tax, errors).await?;
        }
        Ok(LineEdit::Change(old.line.id, patch))
    }

    /// All but the tax. A new amount or quantity makes the line simply their product.
    fn patch(&self, fields: &ItemFields, old: Pricing) -> LinePatch {
        let texts = LinePatch {
            description: fields.description.clone(),
            reference: fields.reference.clone(),
            product: fields.product.clone(),
            ..LinePatch::default()
        };
        if fields.amount.is_absent() && fields.quantity.is_absent() {
            return texts;
        }
        let amount = fields.amount.value().map_or(old.amount, Money);
        let quantity = fields.quantity.value().unwrap_or(old.quantity);
        LinePatch {
            unit_price: Given::Is(self.currency.of(amount).decimal()),
            quantity: Given::Is(quantity.into()),
            base_quantity: Given::Null,
            discount_rate: Given::Null,
            discount: Given::Null,
            charge: Given::Null,
            price_spelling: Given::Null,
            ..texts
        }
    }

    async fn set_tax(
        &self,
        patch: &mut LinePatch,
        given: &Given<String>,
        errors: &mut Errors,
    ) -> Result<()> {
        match given {
            Given::Absent => {}
            Given::Null => {
                patch.taxes = Given::Null;
                patch.tax_rate = Given::Null;
            }
            Given::Is(id) => match self.saved_rate(id).await? {
                Some(saved) => {
                    patch.taxes = Given::Is(vec![Tax::at_rate(saved.rate, Some(saved.label))]);
                    patch.tax_rate = Given::Is(saved.id);
                }
                None => errors.about("tax", "names no tax"),
            },
        }
        Ok(())
    }

    async fn saved_rate(&self, id: &str) -> Result<Option<TaxRate>> {
        let Some(id) = Id::parse(id) else { return Ok(None) };
        // A saved rate never changes, and an invoice may name more of them than a commit can check.
        match find_tax_rate(&self.tx.preview(), self.location, &id).await {
            Err(Error::NotFound(_)) => Ok(None),
            found => found.map(Some),
        }
    }
}
