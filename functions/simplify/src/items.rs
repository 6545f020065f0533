//! An invoice's items, within the invoice and as `/invoiceItem`. An item's id is its invoice's and its key.

use axum::http::StatusCode;
use paya::ApiError;
use rust_decimal::Decimal;
use shared::accounts::tax_rates::find_tax_rate;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::domain::items::{Items, Line, Tax};
use shared::domain::money::{Currency, Money};
use shared::invoices::{InvoiceForm, edit_invoice};
use shared::{Error, Given};
use web::input::readers::{Text, Whole};
use web::input::{Mode, Required};
use web::{Errors, Json, input, object};

use crate::failure::SimplifyError;
use crate::invoices::{check_not_cancelled, find};
use crate::values::{MINOR_UNITS, REFERENCE, id, millis};
use crate::{DoorRequest, JsonResult};

const QUANTITY: Whole<u32> = Whole(1, 999_999);

input! {
    pub struct ItemFields in "item" {
        amount: i64 = MINOR_UNITS, Required;
        quantity: u32 = QUANTITY;
        description: String = Text(1, 1_024);
        invoice: String = REFERENCE;
        product: String = REFERENCE;
        reference: String = Text(1, 255);
        tax: String = REFERENCE;
    }
}

/// A line that is not whole minor units times a whole quantity is shown as one unit of its amount.
fn amount_and_quantity(line: &Line, total: Money, currency: Currency) -> (i64, u32) {
    let quantity = u32::try_from(line.quantity)
        .ok()
        .filter(|it| Decimal::from(*it) == line.quantity && *it > 0);
    let pair = currency.money(line.unit_price).ok().map(|it| it.0).zip(quantity);
    pair.filter(|(amount, quantity)| amount.checked_mul((*quantity).into()) == Some(total.0))
        .unwrap_or((total.0, 1))
}

/// Each with its key, its line and its amount.
pub fn to_json(invoice: &Invoice) -> Vec<(u32, &Line, Money, Json)> {
    let totals = invoice.totals().map(|it| it.lines).unwrap_or_default();
    let items = invoice.items.keyed().zip(totals).map(|((key, line), total)| {
        let (amount, quantity) = amount_and_quantity(line, total, invoice.currency);
        let tax = (!line.taxes.is_empty()).then(|| object! {
            "id": line.marks.tax_rate.as_ref().map(Json::text),
            "label": line.taxes.iter().map(|tax| tax.name.as_deref().unwrap_or("Tax")).collect::<Vec<_>>().join(" + "),
            "rate": Json::number(line.taxes.iter().map(|tax| tax.rate).sum::<Decimal>()),
        });
        let json = object! {
            "id": format!("{}-{key}", invoice.id),
            "amount": Json::number(amount),
            "quantity": Json::number(quantity),
            "totalAmount": Json::number(total.0),
            "description": Some(&line.description).filter(|it| !it.is_empty()),
            "reference": &line.marks.reference,
            "product": &line.marks.product,
            "tax": tax,
            "dateCreated": millis(line.marks.added.unwrap_or(invoice.stamps.created.at)),
        };
        (key, line, total, json)
    });
    items.collect()
}

/// The line that an item's fields make: of the line with its id if the invoice has one, or else a new one.
pub async fn line(
    request: &DoorRequest,
    json: &Json,
    old: Option<&(u32, &Line, Money, Json)>,
    currency: Currency,
    errors: &mut Errors,
) -> Result<Line, SimplifyError> {
    let (fields, mut line, (amount, quantity)) = match old {
        Some((_, line, total, shown)) => (
            ItemFields::within(&json.without_echo(shown), Mode::Update, errors),
            (*line).clone(),
            amount_and_quantity(line, *total, currency),
        ),
        None => (
            ItemFields::within(json, Mode::Create, errors),
            Line::flat(String::new(), Decimal::ZERO),
            (0, 1),
        ),
    };
    if old.is_none() {
        line.marks.added = Some(request.authed.app.now());
    }
    if !fields.amount.is_absent() || !fields.quantity.is_absent() {
        let price = currency.of(Money(fields.amount.value().unwrap_or(amount))).decimal();
        line = Line {
            quantity: fields.quantity.value().unwrap_or(quantity).into(),
            taxes: line.taxes,
            marks: line.marks,
            ..Line::flat(line.description, price)
        };
    }
    fields.description.set_or_reset(&mut line.description);
    fields.reference.set(&mut line.marks.reference);
    fields.product.set(&mut line.marks.product);
    match &fields.tax {
        Given::Is(given)
            if line.marks.tax_rate.as_ref().is_none_or(|own| own.to_string() != *given) =>
        {
            match async {
                find_tax_rate(&request.authed.app, request.authed.location(), &id(given)?).await
            }
            .await
            {
                Ok(tax) => {
                    (line.taxes, line.marks.tax_rate) =
                        (vec![Tax::new(None, tax.rate, Some(tax.label))], Some(tax.id))
                }
                Err(Error::NotFound(_)) => errors.about("tax", "names no tax"),
                Err(other) => return Err(other.into()),
            }
        }
        Given::Null => (line.taxes, line.marks.tax_rate) = (Vec::new(), None),
        Given::Is(_) | Given::Absent => {}
    }
    Ok(line)
}

/// The given items replace the set, and one that has an id stays that item.
pub async fn replaced(
    request: &DoorRequest,
    given: &[Json],
    old: Option<&Invoice>,
    currency: Currency,
    errors: &mut Errors,
) -> Result<Items, SimplifyError> {
    let (mut shown, mut lines) = (old.map(to_json).unwrap_or_default(), Vec::new());
    for (place, json) in given.iter().enumerate() {
        let same = shown
            .iter()
            .position(|it| it.3.get("id") == json.get("id"))
            .map(|at| shown.swap_remove(at));
        let mut own = Errors::default();
        lines.push((
            same.as_ref().map(|it| it.0),
            line(request, json, same.as_ref(), currency, &mut own).await?,
        ));
        errors.adopt(own, |field| format!("items[{place}].{field}"));
    }
    Ok(old.map(|it| it.items.clone()).unwrap_or_default().with_keyed(lines))
}

pub fn check_unpaid(invoice: &Invoice) -> Result<(), SimplifyError> {
    if invoice.lifecycle != Lifecycle::Draft
        && invoice.paid_at.is_some()
        && invoice.account.paid.is_positive()
    {
        return Err(SimplifyError::new(
            StatusCode::BAD_REQUEST,
            "invoice.item.paid",
            "The items of a paid invoice cannot change.",
        ));
    }
    Ok(())
}

fn split(text: &str) -> Result<(&str, u32), Error> {
    text.rsplit_once('-')
        .and_then(|(invoice, key)| Some((invoice, key.parse().ok()?)))
        .ok_or(Error::NotFound("Item"))
}

fn shown(invoice: &Invoice, key: u32) -> JsonResult {
    let mut json =
        to_json(invoice).into_iter().find(|it| it.0 == key).ok_or(Error::NotFound("Item"))?.3;
    json.set("invoice", object! {"id": invoice.id.to_string()});
    Ok(json)
}

/// Writes the request's fields into the item with that key or into a new one, or removes the item.
/// Returns the invoice as it was and as it is.
async fn change(
    request: &DoorRequest,
    invoice: &str,
    key: Option<u32>,
    remove: bool,
) -> Result<[Invoice; 2], SimplifyError> {
    let (app, staff) = (&request.authed.app, request.authed.who.permit()?);
    let changed = app.store.atomically(|| async {
        let (old, mut errors) = (find(request, invoice).await?, Errors::default());
        let all = to_json(&old);
        let place = key
            .map(|key| all.iter().position(|it| it.0 == key).ok_or(Error::NotFound("Item")))
            .transpose()?;
        let mut lines: Vec<_> = all.iter().map(|it| (Some(it.0), it.1.clone())).collect();
        match place {
            Some(place) if remove => drop(lines.remove(place)),
            Some(place) => {
                lines[place].1 =
                    line(request, &request.body, all.get(place), old.currency, &mut errors).await?
            }
            None => lines
                .push((None, line(request, &request.body, None, old.currency, &mut errors).await?)),
        }
        errors.finish()?;
        let items = old.items.with_keyed(lines);
        if items != old.items {
            check_not_cancelled(&old).and(check_unpaid(&old))?;
        }
        let new = edit_invoice(
            app,
            &staff,
            &old.id,
            &InvoiceForm { items: Some(items), ..InvoiceForm::new(&|_| {}) },
            None,
        )
        .await?;
        Ok([old, new])
    });
    changed.await
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    let invoice = ItemFields::within(&request.body, Mode::Update, &mut Errors::default())
        .invoice
        .required("invoice")?;
    let [_, new] = change(request, &invoice, None, false).await?;
    shown(
        &new,
        new.items.keyed().last().ok_or_else(|| ApiError::invalid("invoice", "has no items"))?.0,
    )
}

pub async fn read(request: &DoorRequest, text: &str) -> JsonResult {
    let (invoice, key) = split(text)?;
    shown(&find(request, invoice).await?, key)
}

pub async fn update(request: &DoorRequest, text: &str) -> JsonResult {
    let (invoice, key) = split(text)?;
    shown(&change(request, invoice, Some(key), false).await?[1], key)
}

pub async fn delete(request: &DoorRequest, text: &str) -> JsonResult {
    let (invoice, key) = split(text)?;
    shown(&change(request, invoice, Some(key), true).await?[0], key)
}
