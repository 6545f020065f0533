//! Taxes.

use rust_decimal::Decimal;
use shared::accounts::tax_rates::{TaxRate, create_tax_rate, delete_tax_rate, find_tax_rate};
use web::input::readers::{PERCENTAGE, Text};
use web::input::{Mode, Required};
use web::output::ToCell;
use web::{Errors, Json, input, object};

use crate::criteria::Criteria;
use crate::values::{id, millis};
use crate::{DoorRequest, JsonResult};

input! {
    struct Fields in "tax" {
        label: String = Text(1, 255), Required;
        rate: Decimal = PERCENTAGE, Required;
    }
}

fn to_json(tax: &TaxRate) -> Json {
    object! {"id": tax.id.to_string(), "label": &tax.label, "rate": Json::number(tax.rate), "dateCreated": millis(tax.created)}
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    let (staff, mut errors) = (request.authed.who.permit()?, Errors::default());
    let fields = Fields::within(&request.body, Mode::Create, &mut errors);
    if fields.rate.get().is_some_and(|rate| rate.scale() > 3) {
        errors.about("rate", "may have at most three decimals");
    }
    errors.finish()?;
    Ok(to_json(
        &create_tax_rate(
            &request.authed.app,
            &staff,
            fields.label.required("label")?,
            fields.rate.required("rate")?,
        )
        .await?,
    ))
}

pub async fn read(request: &DoorRequest, text: &str) -> JsonResult {
    Ok(to_json(&find_tax_rate(&request.authed.app, request.authed.location(), &id(text)?).await?))
}

pub async fn delete(request: &DoorRequest, text: &str) -> JsonResult {
    Ok(to_json(
        &delete_tax_rate(&request.authed.app, &request.authed.who.permit()?, &id(text)?).await?,
    ))
}

pub async fn list(request: &DoorRequest) -> JsonResult {
    let mut criteria = Criteria::<TaxRate>::of(request);
    criteria.text("label", |it| vec![&it.label]);
    criteria.column("label", |it| (&it.label).cell());
    let listing = criteria.finish(|it| Some(it.created))?;
    let page = request.authed.app.list(request.authed.location(), &listing.query).await?;
    Ok(listing.answer(&page, page.rows.iter().map(|it| to_json(it)).collect()))
}
