//! A change to an invoice's items, as data.

use jiff::Timestamp;
use rust_decimal::Decimal;

use super::{Adjustment, Items, Line, LineId};
use crate::Given;
use crate::amount_text::RawAmount;
use crate::ids::TaxRateId;
use crate::money::Money;
use crate::refusal::{Field, LineField, Problem, Refusal};
use crate::tax::Tax;

/// What is left out stays as it is.
#[derive(Clone, Debug, Default)]
pub struct ItemsPatch {
    pub lines: LinesPatch,
    /// Replaces them all.
    pub adjustments: Option<Vec<Adjustment>>,
    pub discount_rate: Given<Decimal>,
    pub tax_included: Given<bool>,
}

#[derive(Clone, Debug, Default)]
pub enum LinesPatch {
    #[default]
    Keep,
    /// The lines that are not named stay, and new ones go to the end.
    Edit(Vec<LineEdit>),
    /// Afterwards there are exactly these lines, in this order.
    Replace(Vec<LineEdit>),
}

#[derive(Clone, Debug)]
pub enum LineEdit {
    /// The patch is applied to one unit of nothing, at no price.
    Add(LinePatch),
    Change(LineId, LinePatch),
    Remove(LineId),
}

#[derive(Clone, Debug, Default)]
pub struct LinePatch {
    pub description: Given<String>,
    pub quantity: Given<Decimal>,
    pub unit: Given<String>,
    pub unit_price: Given<Decimal>,
    pub base_quantity: Given<Decimal>,
    pub discount_rate: Given<Decimal>,
    pub discount: Given<Money>,
    pub charge: Given<Money>,
    pub taxes: Given<Vec<Tax>>,
    pub price_spelling: Given<RawAmount>,
    pub reference: Given<String>,
    pub product: Given<String>,
    pub item: Given<String>,
    pub tax_rate: Given<TaxRateId>,
    pub added: Given<Timestamp>,
}

impl ItemsPatch {
    /// Replaces everything with these items. Each line becomes a new one.
    pub fn replace_with(items: Items) -> Self {
        let lines = items.lines.into_iter().map(|line| LineEdit::Add(line.into()));
        Self {
            lines: LinesPatch::Replace(lines.collect()),
            adjustments: Some(items.adjustments),
            discount_rate: items.discount_rate.into(),
            tax_included: Given::Is(items.tax_included),
        }
    }

    pub fn one_line(edit: LineEdit) -> Self {
        Self { lines: LinesPatch::Edit(vec![edit]), ..Self::default() }
    }

    /// The items afterwards. A patch that touches no amount and no tax cannot change the total.
    pub fn apply(&self, before: &Items) -> Result<Items, Vec<Problem>> {
        let mut items = before.clone();
        match &self.lines {
            LinesPatch::Keep => {}
            LinesPatch::Edit(edits) => items.edit_lines(edits)?,
            LinesPatch::Replace(edits) => items.replace_lines(edits)?,
        }
        if let Some(adjustments) = &self.adjustments {
            items.adjustments.clone_from(adjustments);
        }
        self.discount_rate.set(&mut items.discount_rate);
        self.tax_included.set_or_reset(&mut items.tax_included);
        if !items.has_amounts_of(before) {
            items.unify_tax_names();
        }
        Ok(items)
    }
}

/// `place` is that of the edit in its request.
fn unknown_line(place: usize) -> Problem {
    Refusal::UnknownLine.at(Field::Line(place, LineField::Id))
}

impl Items {
    fn place_of(&self, id: LineId) -> Option<usize> {
        self.lines.iter().position(|line| line.id == id)
    }

    fn new_line(&mut self, patch: &LinePatch) -> Line {
        let mut line = Line { id: self.next_line_id(), ..Line::flat(String::new(), Decimal::ZERO) };
        patch.apply(&mut line);
        line
    }

    fn edit_lines(&mut self, edits: &[LineEdit]) -> Result<(), Problem> {
        for (edit_place, edit) in edits.iter().enumerate() {
            match edit {
                LineEdit::Add(patch) => {
                    let line = self.new_line(patch);
                    self.lines.push(line);
                }
                LineEdit::Change(id, patch) => {
                    let place = self.place_of(*id).ok_or_else(|| unknown_line(edit_place))?;
                    patch.apply(&mut self.lines[place]);
                }
                LineEdit::Remove(id) => {
                    let place = self.place_of(*id).ok_or_else(|| unknown_line(edit_place))?;
                    self.lines.remove(place);
                }
            }
        }
        Ok(())
    }

    /// An old line is taken out as it is used, so no two lines can end up with one id.
    fn replace_lines(&mut self, edits: &[LineEdit]) -> Result<(), Problem> {
        let mut new_lines = Vec::new();
        for (edit_place, edit) in edits.iter().enumerate() {
            match edit {
                LineEdit::Add(patch) => new_lines.push(self.new_line(patch)),
                LineEdit::Change(id, patch) => {
                    let place = self.place_of(*id).ok_or_else(|| unknown_line(edit_place))?;
                    let mut line = self.lines.remove(place);
                    patch.apply(&mut line);
                    new_lines.push(line);
                }
                LineEdit::Remove(_) => {}
            }
        }
        self.lines = new_lines;
        Ok(())
    }
}

impl LinePatch {
    pub fn apply(&self, line: &mut Line) {
        // The old spelling would not be that of the new price.
        if self.unit_price.get().is_some_and(|price| *price != line.unit_price) {
            line.price_spelling = None;
        }
        self.description.set_or_reset(&mut line.description);
        self.quantity.overwrite(&mut line.quantity);
        self.unit.set(&mut line.unit);
        self.unit_price.overwrite(&mut line.unit_price);
        self.base_quantity.set(&mut line.base_quantity);
        self.discount_rate.set(&mut line.discount_rate);
        self.discount.set_or_reset(&mut line.discount);
        self.charge.set_or_reset(&mut line.charge);
        self.taxes.set_or_reset(&mut line.taxes);
        self.price_spelling.set(&mut line.price_spelling);
        self.reference.set(&mut line.refs.reference);
        self.product.set(&mut line.refs.product);
        self.item.set(&mut line.refs.item);
        self.tax_rate.set(&mut line.refs.tax_rate);
        self.added.set(&mut line.refs.added);
        line.discount_rate.take_if(|rate| rate.is_zero());
        // The spelling is answered as the line's amount, which then is no longer its price.
        if !line.is_flat() {
            line.price_spelling = None;
        }
    }
}

/// Sets every field.
impl From<Line> for LinePatch {
    fn from(line: Line) -> Self {
        Self {
            description: Given::Is(line.description),
            quantity: Given::Is(line.quantity),
            unit: line.unit.into(),
            unit_price: Given::Is(line.unit_price),
            base_quantity: line.base_quantity.into(),
            discount_rate: line.discount_rate.into(),
            discount: Given::Is(line.discount),
            charge: Given::Is(line.charge),
            taxes: Given::Is(line.taxes),
            price_spelling: line.price_spelling.into(),
            reference: line.refs.reference.into(),
            product: line.refs.product.into(),
            item: line.refs.item.into(),
            tax_rate: line.refs.tax_rate.into(),
            added: line.refs.added.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(description: &str) -> LineEdit {
        LineEdit::Add(Line::flat(description.into(), Decimal::TEN).into())
    }

    fn ids(items: &Items) -> Vec<u32> {
        items.lines.iter().map(|line| line.id.0).collect()
    }

    fn replace(items: &Items, edits: Vec<LineEdit>) -> Result<Items, Vec<Problem>> {
        ItemsPatch { lines: LinesPatch::Replace(edits), ..ItemsPatch::default() }.apply(items)
    }

    #[test]
    fn a_removed_lines_id_is_never_used_again() {
        let two = replace(&Items::default(), vec![add("a"), add("b")]).unwrap();
        let remove_second = ItemsPatch::one_line(LineEdit::Remove(LineId(2)));
        let one = remove_second.apply(&two).unwrap();
        let two_again = ItemsPatch::one_line(add("c")).apply(&one).unwrap();
        assert_eq!(ids(&two_again), [1, 3]);
        assert_eq!(remove_second.apply(&two_again), Err(vec![unknown_line(0)]));
    }

    #[test]
    fn a_replacement_keeps_the_named_lines_and_takes_each_once() {
        let two = replace(&Items::default(), vec![add("a"), add("b")]).unwrap();
        let keep_second = || LineEdit::Change(LineId(2), LinePatch::default());
        assert_eq!(ids(&replace(&two, vec![keep_second(), add("c")]).unwrap()), [2, 3]);
        assert_eq!(replace(&two, vec![keep_second(), keep_second()]), Err(vec![unknown_line(1)]));
    }
}
