//! Adding, changing and deleting a saved item.

use maud::{Markup, html};
use shared::accounts::saved_items::{create_item, delete_item, edit_item, find_item};
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::saved_item::{ItemPatch, SavedItem};
use shared::domain::user::Role;
use shared::{Given, Tx};
use ui::components::{Button, Consequences};
use web::input::Mode;
use web::input::readers::{AmountReader, CURRENCY, RawAmount, Text, price};
use web::{Json, input, object};

use super::tax::{self, TaxChoices};
use super::{PATH, path};
use crate::editor::{doubt_about_price, price_text};
use crate::error::{Answer, DashboardError, Result};
use crate::form::Form;
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

const OLD_LINES_STAY: &str =
    "Invoices, quotes and recurring invoices that have it stay as they are.";

input! {
    struct ItemFields in "item" {
        description: String = Text(1, 1_024), Required;
        code: String = Text(1, limits::ITEM_CODE_CHARS);
        unit: String = Text(1, limits::UNIT_CHARS);
        unit_price: RawAmount = AmountReader, Required;
        currency: Currency = CURRENCY;
        tax: String = Text(1, 300);
    }
}

impl ItemFields {
    /// `currency` is the price's unless the form names another.
    fn patch(self, currency: Currency, taxes: &TaxChoices) -> Result<ItemPatch> {
        let currency = self.currency.value().unwrap_or(currency);
        let unit_price = self.unit_price.get().map(|typed| price(typed, currency)).transpose();
        let unit_price =
            unit_price.map_err(|problem| DashboardError::invalid("unit_price", problem))?;
        if let Some(doubt) =
            self.unit_price.get().and_then(|typed| doubt_about_price(typed, currency))
        {
            return Err(DashboardError::at("unit_price", doubt));
        }
        Ok(ItemPatch {
            code: self.code,
            description: self.description,
            unit: self.unit,
            unit_price: unit_price.map_or(Given::Absent, Given::Is),
            currency: self.currency,
            tax: taxes.read(self.tax)?,
        })
    }
}

fn values(item: &SavedItem) -> Json {
    object! {
        "description": &item.description,
        "code": &item.code,
        "unit": &item.unit,
        "unit_price": Json::text(price_text(item.unit_price, item.currency)),
        "currency": item.currency.code(),
        "tax": item.tax.as_ref().map(tax::label),
    }
}

fn card(form: &Form<'_>, taxes: &TaxChoices, is_new: bool) -> Markup {
    let code_hint = match is_new {
        true => "Leave it empty, and one is made from the description.",
        false => "Earlier sales stay under the old code in your reports.",
    };
    let fields = html! {
        (form.area("description", "Description", 2).required(true).hint("As it is printed on a line."))
        div.row {
            (form.text("unit_price", "Price").required(true))
            (form.currency("currency", "Currency", None))
        }
        div.row {
            (form.text("unit", "Unit").hint("Such as hours. It is printed after the quantity."))
            (form.text("code", "Code").required(!is_new).hint(code_hint))
        }
        (taxes.control(form))
        div.buttons {
            (Button::new("Save item").primary())
            (Button::link("Cancel", form.request.url(PATH)).quiet())
        }
    };
    html! { section.card.sheet { (form.around(fields)) } }
}

pub async fn show_new(request: DashboardRequest) -> Answer {
    let taxes = TaxChoices::of(&request, None).await?;
    let start = object! { "currency": request.who.location.currency.code() };
    let content = card(&request.form("/items/new", start).guarded(), &taxes, true);
    request.page(Heading::new("New item").under("Items", PATH), html! {}, content).await
}

pub async fn show_old(request: DashboardRequest) -> Answer {
    let item = find_item(&request.app, request.location(), &request.id("id")?).await?.value;
    let taxes = TaxChoices::of(&request, item.tax.as_ref()).await?;
    let form = request.form(path(&item.id), values(&item)).tracking_changes().guarded();
    let content = card(&form, &taxes, false);
    let consequences = Consequences::new(
        "It is no longer offered for new lines. This cannot be undone.",
        OLD_LINES_STAY,
        "Its sales stay in your reports, under its code.",
    );
    let delete_path = format!("{}/delete", path(&item.id));
    let delete = request.confirmation(Role::Staff, delete_path, "Delete item", &consequences);
    let heading = Heading::new(format!("Item {}", item.code))
        .under("Items", PATH)
        .with_summary(format!("A change counts for new lines only. {OLD_LINES_STAY}"));
    request.page(heading, html! { (delete) }, content).await
}

pub async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let taxes = TaxChoices::of(request, None).await?;
    let fields = request.read(ItemFields::within, Mode::Create)?;
    create_item(tx, &staff, &fields.patch(staff.location.currency, &taxes)?).await?;
    request.done(PATH, Confirmation::ItemSaved)
}

pub async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let item = find_item(tx, request.location(), &request.id("id")?).await?.value;
    let taxes = TaxChoices::of(request, item.tax.as_ref()).await?;
    let fields = request.read_changes(ItemFields::within, &values(&item))?;
    if matches!(fields.code, Given::Null) {
        return Err(DashboardError::invalid("code", "cannot be empty"));
    }
    edit_item(tx, &staff, &item.id, &fields.patch(item.currency, &taxes)?).await?;
    request.done(PATH, Confirmation::ItemSaved)
}

pub async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    delete_item(tx, &request.staff()?, &request.id("id")?).await?;
    request.done(PATH, Confirmation::Deleted)
}
