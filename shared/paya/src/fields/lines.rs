//! `lines` and `adjustments`.

use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::domain::items::{Adjustment, AdjustmentKind, Line, LineId, LineRefs};
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::refusal::Refusal;
use shared::domain::tax::{Tax, TaxCategory};
use web::input::readers::{
    AmountReader, Factor, OneOf, PERCENTAGE, QUANTITY, RawAmount, Text, money, price,
};
use web::input::{Mode, Reader};
use web::{Errors, Json, input};

use super::item_codes::Sources;
use crate::FieldErrors;
use crate::field_errors::RowList;
use crate::records::items::kind_name;

/// Wrong lines that one answer names.
const MOST_NAMED: usize = 10;
pub(super) const CATEGORY: OneOf<TaxCategory> = OneOf(&TaxCategory::ALL, TaxCategory::code);
const KIND: OneOf<AdjustmentKind> =
    OneOf(&[AdjustmentKind::Discount, AdjustmentKind::Charge], kind_name);

input! {
    pub struct LineFields in "line" {
        /// In an update, the line to change. Any other value is ignored, and so is any on create.
        id: Option<LineId> = AnyLineId;
        /// A saved item, from which the line takes what it does not give itself.
        item_code: String = Text(1, limits::ITEM_CODE_CHARS);
        /// Required without an item_code.
        description: String = Text(1, 1_024), UsuallyRequired;
        /// By default 1.
        quantity: Decimal = QUANTITY;
        /// What the quantity counts, such as hours.
        unit: String = Text(1, limits::UNIT_CHARS);
        /// It may have six decimals. Required without an item_code.
        unit_price: RawAmount = AmountReader, UsuallyRequired;
        /// How many units the price is for. By default 1.
        base_quantity: Decimal = Factor(0, 999_999_999);
        /// A percentage, applied before the line's one rounding.
        discount_rate: Decimal = PERCENTAGE;
        discount_amount: RawAmount = AmountReader;
        charge_amount: RawAmount = AmountReader;
        /// An EN 16931 code. By default S, or Z at a rate of zero.
        tax_category: TaxCategory = CATEGORY;
        tax_rate: Decimal = PERCENTAGE;
        /// As it is printed, such as VAT.
        tax_name: String = Text(1, 255);
        tax_2_category: TaxCategory = CATEGORY;
        /// A second tax on the same amount.
        tax_2_rate: Decimal = PERCENTAGE;
        tax_2_name: String = Text(1, 255);
        /// Your own, such as a product code.
        reference: String = Text(1, 255);
    }
}

input! {
    pub struct AdjustmentFields in "adjustment" {
        kind: AdjustmentKind = KIND, Required;
        amount: RawAmount = AmountReader, Required;
        description: String = Text(1, 255);
        tax_category: TaxCategory = CATEGORY;
        tax_rate: Decimal = PERCENTAGE;
        tax_name: String = Text(1, 255);
    }
}

/// Never refuses, because clients also send ids of their own here.
pub(super) struct AnyLineId;

impl Reader for AnyLineId {
    type Value = Option<LineId>;

    fn read(&self, json: &Json) -> Result<Option<LineId>, String> {
        Ok(json.as_str().and_then(|digits| digits.parse().ok()).map(LineId))
    }

    fn schema(&self) -> Value {
        json!({"type": "integer"})
    }
}

/// A line of a request, with the id that it came with.
pub struct SentLine {
    pub id: Option<LineId>,
    pub line: Line,
}

/// `None`, with errors, if any is wrong.
pub fn lines(
    rows: &[Json],
    sources: &Sources<'_>,
    currency: Currency,
    errors: &mut FieldErrors,
) -> Option<Vec<SentLine>> {
    read_rows(RowList::Lines, rows, errors, |row, errors| {
        line(&sources.complete(row, currency, errors)?, currency, errors)
    })
}

/// `None`, with errors, if any is wrong.
pub fn adjustments(
    rows: &[Json],
    currency: Currency,
    errors: &mut FieldErrors,
) -> Option<Vec<Adjustment>> {
    read_rows(RowList::Adjustments, rows, errors, |row, errors| adjustment(row, currency, errors))
}

pub(super) fn read_rows<T>(
    list: RowList,
    rows: &[Json],
    errors: &mut FieldErrors,
    read: impl Fn(&Json, &mut Errors) -> Option<T>,
) -> Option<Vec<T>> {
    let mut values = Vec::new();
    let mut wrong_rows = 0;
    for (place, row) in rows.iter().enumerate() {
        let mut row_errors = Errors::default();
        values.extend(read(row, &mut row_errors));
        wrong_rows += usize::from(!row_errors.is_empty());
        if wrong_rows <= MOST_NAMED {
            for (field, message) in row_errors.iter() {
                errors.add_to_row(list, place, field, message);
            }
        }
    }
    (wrong_rows == 0).then_some(values)
}

fn line(row: &Json, currency: Currency, errors: &mut Errors) -> Option<SentLine> {
    // Any other field is refused when it is given twice.
    if row.values_of("id").count() > 1 {
        let mut without_id = row.clone();
        without_id.remove("id");
        return line(&without_id, currency, errors);
    }
    let fields = LineFields::within(row, Mode::Create, errors);
    let unit_price = fields.unit_price.get().and_then(|amount| {
        price(amount, currency).map_err(|problem| errors.about("unit_price", problem)).ok()
    });
    let first_tax = Tax::from_parts(
        fields.tax_category.value(),
        fields.tax_rate.value(),
        fields.tax_name.value(),
    );
    let second_tax = Tax::from_parts(
        fields.tax_2_category.value(),
        fields.tax_2_rate.value(),
        fields.tax_2_name.value(),
    );
    let taxes = [tax("tax_rate", first_tax, errors), tax("tax_2_rate", second_tax, errors)];
    let discount = money("discount_amount", &fields.discount_amount, currency, true, errors);
    let charge = money("charge_amount", &fields.charge_amount, currency, true, errors);
    let line = Line {
        quantity: fields.quantity.value().unwrap_or(Decimal::ONE),
        unit: fields.unit.value(),
        base_quantity: fields.base_quantity.value().filter(|base| *base != Decimal::ONE),
        discount_rate: fields.discount_rate.value().filter(|rate| !rate.is_zero()),
        discount: discount.value().unwrap_or_default(),
        charge: charge.value().unwrap_or_default(),
        taxes: taxes.into_iter().flatten().collect(),
        refs: LineRefs {
            reference: fields.reference.value(),
            item: fields.item_code.value(),
            ..LineRefs::default()
        },
        ..Line::flat(fields.description.value()?, unit_price?)
    };
    Some(SentLine { id: fields.id.value().flatten(), line })
}

fn adjustment(row: &Json, currency: Currency, errors: &mut Errors) -> Option<Adjustment> {
    let fields = AdjustmentFields::within(row, Mode::Create, errors);
    let described = Tax::from_parts(
        fields.tax_category.value(),
        fields.tax_rate.value(),
        fields.tax_name.value(),
    );
    let taxes = Vec::from_iter(tax("tax_rate", described, errors));
    let amount = money("amount", &fields.amount, currency, true, errors).value()?;
    Some(Adjustment {
        kind: fields.kind.value()?,
        amount,
        description: fields.description.value(),
        taxes,
    })
}

/// Words a refusal of the tax as an error in its rate.
pub(super) fn tax(
    field: &str,
    described: Result<Option<Tax>, Refusal>,
    errors: &mut Errors,
) -> Option<Tax> {
    match described {
        Ok(tax) => return tax,
        // A rate that could not be read has its error already.
        Err(_) if errors.has(field) => {}
        Err(Refusal::TaxNeedsRate(category)) => {
            errors.about(field, format_args!("is needed in the category {category}"));
        }
        Err(Refusal::RateInTaxFreeCategory(category)) => {
            errors.about(field, format_args!("must be 0 in the category {category}"));
        }
        Err(other) => errors.add(field, other.to_string()),
    }
    None
}
