//! The tax rates that are saved by name, and which of them new invoices start with.

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::accounts::tax_rates::{
    TaxRate, find_tax_rate, retire_tax_rate, save_tax_rate, saved_tax_rates, set_default_tax,
    stop_using_by_default,
};
use shared::domain::refusal::Refusal;
use shared::domain::tax::Tax;
use shared::domain::user::Role;
use shared::{Error, Missing, Tx};
use ui::components::{
    Button, Column, Consequences, Dialog, EmptyState, Icon, Menu, Tone, Weight, status_badge, table,
};
use web::input::Mode;
use web::input::readers::{Flag, PERCENTAGE, Text};
use web::{input, object};

use super::defaults::tax_in_words;
use super::{location, page_with_tools};
use crate::error::{Answer, DashboardError};
use crate::notices::Outcome;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/taxes";

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.edit("/dashboard/settings/taxes", add, show);
    screens.act("/dashboard/settings/taxes/{id}/{action}", change, show)
}

input! {
    struct RateFields in "tax" {
        label: String = Text(1, 255), Required;
        rate: Decimal = PERCENTAGE, Required;
        is_default: bool = Flag;
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let default = location(&request).await?.customers.defaults.tax;
    let rates = saved_tax_rates(&request.app, request.location()).await?;
    let adding = add_dialog(&request, rates.is_empty() && default.is_none());
    let usual = html! {
        "New invoices start with: " strong { bdi { (tax_in_words(&request, default.as_ref())) } } ". "
        "A customer can have a rate of their own, or be exempt."
    };
    if rates.is_empty() {
        let empty = EmptyState::new(Icon::Invoice, "No saved tax rates", usual).actions(adding);
        return page_with_tools(&request, html! {}, html! { section.card { (empty) } }).await;
    }
    let columns = [Column::text("Name"), Column::figure("Rate"), Column::figure("Actions")];
    let rows =
        html! { @for rate in request.page_of(&rates) { (row(&request, rate, default.as_ref())) } };
    let content = html! {
        section.card {
            (table("Saved tax rates", &columns, rows))
            (request.pager(rates.len()))
            p.small.muted { (usual) }
        }
    };
    page_with_tools(&request, html! { (adding) }, content).await
}

fn add_dialog(request: &DashboardRequest, is_first: bool) -> Dialog {
    let form = request.form(PATH, object! {"is_default": is_first}).open_to(Role::Owner);
    let name_hint = request
        .spell("As invoices show it, such as Sales tax.", "As invoices show it, such as VAT.");
    let fields = html! {
        (form.text("label", "Name").required(true).hint(name_hint))
        (form.text("rate", "Rate (%)").required(true))
        (form.check("is_default", "Use it on new invoices by default"))
    };
    let dialog = form.dialog("Add tax rate", &Button::new("Save").primary(), fields);
    dialog.weight(Weight::Primary).icon(Icon::Plus)
}

fn row(request: &DashboardRequest, rate: &TaxRate, default: Option<&Tax>) -> Markup {
    let is_default = default == Some(&rate.tax());
    let name = tax_in_words(request, Some(&rate.tax()));
    let path = |action| format!("{PATH}/{}/{action}", rate.id);
    let (choice, afterwards) = match is_default {
        true => (
            request.button(Role::Owner, path("off"), "Stop using by default"),
            " New invoices will start with no tax.",
        ),
        false => (request.button(Role::Owner, path("on"), "Use by default"), ""),
    };
    let consequences = Consequences::new(
        format!("{name} is no longer offered on invoices.{afterwards}"),
        "Invoices, recurring invoices and customers that have this rate keep it.",
        "Your reports do not change.",
    );
    let deleting =
        request.confirmation(Role::Owner, path("delete"), "Delete tax rate", &consequences);
    html! {
        tr {
            th scope="row" { bdi { (rate.label) } @if is_default { " " (status_badge(Tone::Good, "Default")) } }
            td.figure { (request.number(rate.rate)) "%" }
            td.figure { (Menu::about(&name).entry(choice).divider().dialog(deleting)) }
        }
    }
}

async fn add(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let fields = request.read(RateFields::within, Mode::Create)?;
    let label = fields.label.value().unwrap_or_default();
    let rate = fields.rate.value().unwrap_or_default();
    let saved = save_tax_rate(tx, &owner, &label, rate).await.map_err(beside_name)?;
    if fields.is_default.value() == Some(true) {
        set_default_tax(tx, &owner, Some(&saved)).await?;
    }
    request.done(
        PATH,
        Outcome::good(format!("{} is saved.", tax_in_words(request, Some(&saved.tax())))),
    )
}

fn beside_name(error: Error) -> DashboardError {
    match &error {
        Error::Refused(problems)
            if problems.iter().any(|problem| problem.refusal == Refusal::TaxRateTwice) =>
        {
            DashboardError::at(
                "label",
                "You have saved this tax rate already. Change the name or the rate.",
            )
        }
        _ => error.into(),
    }
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let rate = find_tax_rate(tx, request.location(), &request.id("id")?).await?;
    let name = tax_in_words(request, Some(&rate.tax()));
    let news = match request.variable("action") {
        "on" => {
            set_default_tax(tx, &owner, Some(&rate)).await?;
            format!("New invoices start with {name}.")
        }
        "off" => match stop_using_by_default(tx, &owner, &rate).await? {
            true => "New invoices start with no tax.".into(),
            false => format!("{name} was no longer the default. Nothing has changed."),
        },
        "delete" => {
            retire_tax_rate(tx, &owner, &rate.id).await?;
            format!("{name} is deleted.")
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    request.done(PATH, Outcome::good(news))
}
