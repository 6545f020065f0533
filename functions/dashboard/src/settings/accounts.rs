//! The chart of accounts: what the exports call the journal's accounts and taxes.

use std::collections::BTreeSet;

use maud::{Markup, html};
use shared::domain::chart_of_accounts::{
    AccountPatch, ChartField, ChartOfAccounts, ChartPatch, DateOrder, default_tax_type,
};
use shared::domain::journal::LedgerAccount;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::exports::{chart_of_accounts, edit_chart_of_accounts, tax_labels_in_use};
use shared::secrets::hash;
use shared::{Given, Tx};
use web::input::readers::{OneOf, Text};
use web::input::{Mode, Reader, read_field};
use web::{Errors, Json};

use super::{location, page, saved, settings_form};
use crate::error::{Answer, FormErrors};
use crate::form::{Form, save};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const NAME: Text = Text(1, limits::ACCOUNT_NAME_CHARS);
const CODE: Text = Text(1, limits::ACCOUNT_CODE_CHARS);
const DATE_ORDER: OneOf<DateOrder> = OneOf(&DateOrder::ALL, DateOrder::name);

/// Starts the names of the hidden fields that say which taxes the form showed.
const SHOWN_TAX: &str = "label_of_";

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/accounts", change, show)
}

/// A tax's label may hold any character, so it cannot be the name of a control itself.
fn tax_control(label: &str) -> String {
    format!("tax_type_{}", &hash(&[label])[..12])
}

fn values(chart: &ChartOfAccounts, location: &Location, taxes: &BTreeSet<String>) -> Json {
    let mut values = Json::object([("date_order", chart.date_order(location).name().into())]);
    for account in LedgerAccount::ALL {
        values.set(&ChartField::Name(account).key(), chart.name(account));
        values.set(&ChartField::Code(account).key(), chart.code(account));
    }
    for label in taxes {
        values.set(&tax_control(label), chart.own_tax_types().get(label).cloned());
    }
    values
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let chart = chart_of_accounts(&request.app, &location.id).await?;
    let mut taxes: BTreeSet<String> = chart.own_tax_types().keys().cloned().collect();
    let in_use = tax_labels_in_use(&request.app, &location).await?;
    taxes.extend(in_use.into_iter().take(limits::TAX_TYPES));

    let form =
        settings_form(&request, "/settings/accounts", values(&chart, &location, &taxes)).guarded();
    let date_orders = DateOrder::ALL.map(|order| (order.name(), date_order_words(order)));
    let date_hint = "As QuickBooks or Xero is set to read them.";
    let fields = html! {
        h2 { "Accounts" }
        p.small.muted {
            "QuickBooks and hledger find an account by its name, and Xero by its code. "
            "Write a sub-account as Parent:Child. Empty a field to get its default back."
        }
        div.ledger-account.captions aria-hidden="true" { span { "Used for" } span { "Account name" } span { "Code" } }
        @for account in LedgerAccount::ALL { (account_fields(&form, account)) }
        (form.select("date_order", "Date format in exports", date_orders).hint(date_hint))
        (tax_fields(&form, &taxes))
        (save())
    };
    page(&request, html! { section.card { (form.around(fields)) } }).await
}

fn account_fields(form: &Form<'_>, account: LedgerAccount) -> Markup {
    let purpose = account.purpose();
    html! {
        div.ledger-account {
            span aria-hidden="true" { (purpose) }
            (form.text(ChartField::Name(account).key(), &format!("Name for “{purpose}”")).without_label())
            (form.text(ChartField::Code(account).key(), &format!("Code for “{purpose}”")).without_label())
        }
    }
}

fn tax_fields(form: &Form<'_>, taxes: &BTreeSet<String>) -> Markup {
    html! {
        @if !taxes.is_empty() {
            h2.part { "Tax types in Xero" }
            p.small.muted { "For each tax on your recent invoices, the name of its rate in Xero." }
        }
        @for label in taxes {
            @let control = tax_control(label);
            @let hint = format!("Left empty, it is “{}”.", default_tax_type(label));
            input type="hidden" name={ (SHOWN_TAX) (control) } value=(label);
            (form.text(&control, label).hint(hint))
        }
    }
}

fn date_order_words(order: DateOrder) -> &'static str {
    match order {
        DateOrder::DayFirst => "Day first: 31/03/2031",
        DateOrder::MonthFirst => "Month first: 03/31/2031",
        DateOrder::YearFirst => "Year first: 2031-03-31",
    }
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let chart = chart_of_accounts(tx, request.location()).await?;
    let taxes = shown_taxes(request);
    let changes = request.changes(&values(&chart, &owner.location, &taxes))?;

    let mut errors = Errors::default();
    let patch = read_patch(&changes, taxes, &mut errors);
    FormErrors::from(errors).finish_with(edit_chart_of_accounts(tx, &owner, &patch).await)?;
    saved(request)
}

fn shown_taxes(request: &DashboardRequest) -> BTreeSet<String> {
    let hidden = request.posted.members().iter().filter(|(name, _)| name.starts_with(SHOWN_TAX));
    hidden.filter_map(|(_, label)| label.as_str()).map(String::from).collect()
}

fn read_patch(changes: &Json, taxes: BTreeSet<String>, errors: &mut Errors) -> ChartPatch {
    let date_order = changed(changes, "date_order", &DATE_ORDER, errors);
    let mut patch = ChartPatch { date_order, ..ChartPatch::default() };
    for account in LedgerAccount::ALL {
        let name = changed(changes, &ChartField::Name(account).key(), &NAME, errors);
        let code = changed(changes, &ChartField::Code(account).key(), &CODE, errors);
        patch.accounts.push(AccountPatch { account, name, code });
    }
    for label in taxes {
        if let Some(typed) = changes.get(&tax_control(&label)) {
            let typed = typed.as_str().unwrap_or_default().trim();
            patch.tax_types.insert(label, (!typed.is_empty()).then(|| typed.to_owned()));
        }
    }
    patch
}

fn changed<R: Reader>(
    changes: &Json,
    name: &str,
    reader: &R,
    errors: &mut Errors,
) -> Given<R::Value> {
    read_field(changes, name, reader, &[], Mode::Update, errors)
}
