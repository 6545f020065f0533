//! An invoice's items, in and out.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::items::{Items, Line, Tax};
use shared::domain::limits::FACTOR_DECIMALS;
use shared::domain::money::{Amount, Currency, Money};
use web::input::Mode;
use web::input::readers::{self, Figure, Flag, PERCENTAGE, QUANTITY, Text, Whole, money, price};
use web::{Errors, Json, input, object};

input! {
    pub struct ItemFields in "item" {
        description: String = Text(1, 1_024), Required;
        quantity: Decimal = QUANTITY;
        unit_price: Figure = readers::AmountReader;
        total_amount: Figure = readers::AmountReader;
        discount_rate: Decimal = PERCENTAGE;
        reference: String = Text(1, 255);
        tax_1_name: String = Text(1, 255);
        tax_1_rate: Decimal = PERCENTAGE;
        tax_2_name: String = Text(1, 255);
        tax_2_rate: Decimal = PERCENTAGE;
        _destroy: bool = Flag;
    }
}

/// With at least one decimal: `1.0`.
pub fn decimal(value: Decimal) -> String {
    let mut value = value.normalize();
    value.rescale(value.scale().max(1));
    value.to_string()
}

pub fn cents(money: Money) -> String {
    decimal(money.0.into())
}

pub fn to_json(key: u32, line: &Line, amount: Amount) -> Json {
    let (currency, tax) = (amount.currency, |place: usize| line.taxes.get(place));
    let whole = line.undiscounted(currency).unwrap_or(amount.money);
    let unit_price =
        (line.unit_price / line.base_quantity.unwrap_or(Decimal::ONE)).round_dp(FACTOR_DECIMALS);
    object! {
        "id": Json::number(key),
        "description": &line.description,
        "quantity": decimal(line.quantity),
        "unit_price": decimal(unit_price),
        "discount_rate": decimal(line.discount_rate.unwrap_or_default()),
        "tax_1_name": tax(0).and_then(|it| it.name.as_ref()),
        "tax_1_rate": tax(0).map(|it| Json::number(decimal(it.rate))),
        "tax_2_name": tax(1).and_then(|it| it.name.as_ref()),
        "tax_2_rate": tax(1).map(|it| Json::number(decimal(it.rate))),
        "reference": &line.marks.reference,
        "subtotal": currency.of(whole).to_string(),
        "discount": currency.of(whole - amount.money).to_string(),
        "gross_amount": amount.to_string(),
        "unit_price_cents": decimal(unit_price * Decimal::from(10_i64.pow(currency.decimals()))),
        "gross_amount_cents": cents(amount.money),
    }
}

/// An item with an id is edited or removed, one without is appended, and the others stay.
/// `shown` is what the old items are answered as.
pub fn apply(
    given: &[Json],
    (old, shown): (&Items, &[&Json]),
    currency: Currency,
    errors: &mut Errors,
) -> Items {
    let mut lines: Vec<_> =
        old.keyed().map(|(key, line)| (Some(key), line.clone(), old.tax_included)).collect();
    for (place, json) in given.iter().enumerate() {
        let mut own = Errors::default();
        let key = input::read_field(json, "id", &Whole(1, u32::MAX), &[], Mode::Create, &mut own)
            .value()
            .filter(|_| !old.lines.is_empty());
        match (key, lines.iter().position(|it| key.is_some() && it.0 == key)) {
            (Some(_), None) => own.about("id", "is not an item of this invoice"),
            (None, _) => {
                let (mut line, mut includes_tax) =
                    (Line::flat(String::new(), Decimal::ZERO), false);
                let fields = ItemFields::within(json, Mode::Create, &mut own);
                if fields.unit_price.is_absent()
                    && fields.total_amount.is_absent()
                    && !own.has("unit_price")
                    && !own.has("total_amount")
                {
                    own.about("unit_price", "cannot be blank, unless total_amount is given");
                }
                fields.write(&mut line, &mut includes_tax, currency, &mut own);
                lines.extend((fields._destroy.value() != Some(true)).then_some((
                    None,
                    line,
                    includes_tax,
                )));
            }
            (Some(key), Some(at)) => {
                let current = shown.iter().find(|it| it.get("id") == Some(&Json::number(key)));
                let fields = ItemFields::within(
                    &json.without_echo(current.unwrap_or(&&Json::Null)),
                    Mode::Update,
                    &mut own,
                );
                let (_, line, includes_tax) = &mut lines[at];
                fields.write(line, includes_tax, currency, &mut own);
                if fields._destroy.value() == Some(true) {
                    lines.remove(at);
                }
            }
        }
        errors.adopt(own, |field| format!("items_attributes.{place}.{field}"));
    }
    // Working a price back from a total that includes tax could miss that total by a cent.
    let taxed: Vec<bool> =
        lines.iter().filter(|it| !it.1.taxes.is_empty()).map(|it| it.2).collect();
    if taxed.contains(&true) && taxed.contains(&false) {
        errors.add(
            "items_attributes",
            "Give every taxed item a unit_price, or every one a total_amount.",
        );
    }
    let tax_included = taxed.first().copied().unwrap_or(old.tax_included);
    Items {
        tax_included,
        ..old.with_keyed(lines.into_iter().map(|(key, line, _)| (key, line)).collect())
    }
}

impl ItemFields {
    fn write(
        &self,
        line: &mut Line,
        includes_tax: &mut bool,
        currency: Currency,
        errors: &mut Errors,
    ) {
        let before = line.clone();
        self.description.overwrite(&mut line.description);
        self.quantity.overwrite(&mut line.quantity);
        self.discount_rate.set(&mut line.discount_rate);
        line.discount_rate.take_if(|rate| rate.is_zero());
        self.reference.set(&mut line.marks.reference);
        let tax = |place: usize, name: &Given<String>, rate: &Given<Decimal>| {
            let old = before.taxes.get(place);
            let (mut new_name, mut new_rate) =
                (old.and_then(|it| it.name.clone()), old.map(|it| it.rate));
            name.set(&mut new_name);
            rate.set(&mut new_rate);
            let category =
                old.filter(|old| Some(old.rate) == new_rate).map(|old| old.category.as_str());
            new_rate
                .filter(|rate| !rate.is_zero() || new_name.is_some() || old.is_some())
                .map(|rate| Tax::new(category, rate, new_name))
        };
        line.taxes = [
            tax(0, &self.tax_1_name, &self.tax_1_rate),
            tax(1, &self.tax_2_name, &self.tax_2_rate),
        ]
        .into_iter()
        .flatten()
        .collect();

        if let Some(figure) = self.unit_price.get() {
            line.unit_price = price(figure, currency)
                .map_err(|problem| errors.about("unit_price", problem))
                .unwrap_or_default();
            line.base_quantity = None;
        } else if let Some(total) =
            money("total_amount", &self.total_amount, currency, true, errors).value()
        {
            let kept = Decimal::ONE - line.discount_rate.unwrap_or_default() / Decimal::ONE_HUNDRED;
            match currency
                .of(total)
                .decimal()
                .checked_div(kept)
                .filter(|_| line.quantity > Decimal::ZERO)
            {
                Some(price) => {
                    (line.unit_price, line.base_quantity, *includes_tax) =
                        (price.round_dp(FACTOR_DECIMALS), Some(line.quantity), true)
                }
                None => errors
                    .about("total_amount", "needs a quantity above zero and a discount below 100"),
            }
        }
        if *line != before {
            line.price_spelling = None;
        }
    }
}
