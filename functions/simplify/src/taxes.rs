//! Taxes, which are saved tax rates.

use rust_decimal::Decimal;
use shared::Error;
use shared::accounts::tax_rates::{TaxRate, create_tax_rate, delete_tax_rate, find_tax_rate};
use web::input::readers::{PERCENTAGE, Text};
use web::input::{Mode, Required};
use web::output::ToCell;
use web::{Errors, Json, input, object};

use crate::criteria::Criteria;
use crate::values::{millis, parse_id};
use crate::{DoorRequest, JsonResult};

input! {
    struct TaxFields in "tax" {
        label: String = Text(1, 255), Required;
        rate: Decimal = PERCENTAGE, Required;
    }
}

fn to_json(tax: &TaxRate) -> Json {
    object! {
        "id": tax.id.to_string(),
        "label": &tax.label,
        "rate": Json::number(tax.rate),
        "dateCreated": millis(tax.created),
    }
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    let staff = request.staff()?;
    let mut errors = Errors::default();
    let fields = TaxFields::within(&request.body, Mode::Create, &mut errors);
    if fields.rate.get().is_some_and(|rate| rate.scale() > 3) {
        errors.about("rate", "may have at most three decimals");
    }
    errors.finish()?;
    let label = fields.label.required("label")?;
    let rate = fields.rate.required("rate")?;

    let tax = request.app().transact(|tx| {
        Box::pin(async { Ok::<_, Error>(create_tax_rate(tx, &staff, label.clone(), rate)) })
    });
    Ok(to_json(&tax.await?))
}

pub async fn read(request: &DoorRequest, id: &str) -> JsonResult {
    let tax = find_tax_rate(request.app(), request.location(), &parse_id(id)?).await?;
    Ok(to_json(&tax))
}

pub async fn delete(request: &DoorRequest, id: &str) -> JsonResult {
    let staff = request.staff()?;
    let id = parse_id(id)?;
    let tax = request.app().transact(|tx| Box::pin(delete_tax_rate(tx, &staff, &id))).await?;
    Ok(to_json(&tax))
}

pub async fn list(request: &DoorRequest) -> JsonResult {
    let mut criteria = Criteria::<TaxRate>::of(request);
    criteria.text("label", |tax| vec![&tax.label]);
    criteria.column("label", |tax| (&tax.label).cell());
    let list = criteria.finish(|tax| Some(tax.created))?;

    let page = request.app().list(request.location(), &list.query).await?;
    Ok(list.answer(&page, page.rows.iter().map(|tax| to_json(tax)).collect()))
}
