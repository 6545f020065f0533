//! The accounts that transfers go to, and bringing unpaid invoices in step with them.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::bank_accounts::{
    create_bank_account, delete_bank_account, edit_bank_account, find_bank_account,
    invoices_with_outdated_account,
};
use shared::domain::bank::account::{BankAccount, BankAccountPatch};
use shared::domain::bank::reference::ReferenceKind;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::Currency;
use shared::domain::user::Role;
use shared::invoices::refresh_invoice;
use ui::components::{
    Button, Column, Consequences, Dialog, Menu, Notice, Tone, disclosure, status_badge, table,
};
use web::input::Mode;
use web::input::readers::{CURRENCY, OneOf, Text, Whole};
use web::{Json, input, object};

use super::{location, settings_form};
use crate::error::{Answer, DashboardError, Result};
use crate::form::Form;
use crate::notices::Outcome;
use crate::request::DashboardRequest;

input! {
    struct AccountFields in "account" {
        currency: Currency = CURRENCY, Required;
        holder: String = Text(1, limits::BANK_NAME_CHARS), Required;
        iban: String = Text(0, limits::BANK_NUMBER_CHARS);
        account_number: String = Text(0, limits::BANK_NUMBER_CHARS);
        routing_number: String = Text(0, limits::BANK_NUMBER_CHARS);
        sort_code: String = Text(0, limits::BANK_NUMBER_CHARS);
        bic: String = Text(0, limits::BANK_NUMBER_CHARS);
        bank_name: String = Text(0, limits::BANK_NAME_CHARS);
        reference_kind: ReferenceKind = OneOf(&ReferenceKind::ALL, ReferenceKind::name);
        kid_length: u8 = Whole(*limits::KID_DIGITS.start(), *limits::KID_DIGITS.end());
    }
}

impl AccountFields {
    fn patch(self) -> BankAccountPatch {
        BankAccountPatch {
            currency: self.currency.value(),
            holder: self.holder,
            iban: self.iban,
            account_number: self.account_number,
            routing_number: self.routing_number,
            sort_code: self.sort_code,
            bic: self.bic,
            bank_name: self.bank_name,
            reference_kind: self.reference_kind,
            kid_length: self.kid_length,
        }
    }
}

fn values(account: &BankAccount) -> Json {
    let details = &account.details;
    object! {
        "currency": account.currency.code(),
        "holder": &details.holder,
        "iban": details.printed_iban(),
        "account_number": &details.account_number,
        "routing_number": &details.routing_number,
        "sort_code": &details.sort_code,
        "bic": &details.bic,
        "bank_name": &details.bank_name,
        "reference_kind": account.chosen_reference.map(ReferenceKind::name),
        "kid_length": account.chosen_kid_length.map(|length| length.to_string()),
    }
}

/// Below `path`, its screen must route `bank` to [`add`], `bank/{id}` to [`change`],
/// `bank/{id}/delete` to [`delete`], and `refresh` to [`refresh`].
pub async fn card(request: &DashboardRequest, location: &Location, path: &str) -> Result<Markup> {
    let accounts = &location.bank_accounts;
    let outdated = invoices_with_outdated_account(&request.app, location).await?.len();
    let badge = match accounts.is_empty() {
        true => status_badge(Tone::Neutral, "Not set up"),
        false => status_badge(Tone::Good, "On"),
    };
    let columns = [Column::text("Currency"), Column::text("Account"), Column::figure("Actions")];
    let rows = html! { @for account in accounts { (row(request, account, path)) } };
    Ok(html! {
        section.card {
            div.heading {
                h2 { "Bank transfers " (badge) }
                div.tools { (add_dialog(request, location, path)) }
            }
            p.muted {
                "Each invoice shows your account for its currency, and a reference that tells you "
                "which invoice a transfer pays. Invoices in euros also get a QR code for banking apps."
            }
            @if !accounts.is_empty() { div.aside { (table("Bank accounts", &columns, rows)) } }
            @if outdated > 0 { (refresh_offer(request, outdated, path)) }
        }
    })
}

fn row(request: &DashboardRequest, account: &BankAccount, path: &str) -> Markup {
    let BankAccount { currency, details, .. } = account;
    let path = format!("{path}/bank/{}", account.id);
    let form = settings_form(request, &path, values(account));
    let fields = html! {
        (controls(&form))
        p.small.muted { "Invoices that you have issued keep the old details until you update them." }
    };
    let editing = form.dialog("Edit bank account", &Button::new("Save").primary(), fields);
    let consequences = Consequences::new(
        format!("New invoices in {currency} no longer show a bank account."),
        "Invoices that you have issued go on showing it until you update them.",
        "Your reports do not change.",
    );
    let delete_path = format!("{path}/delete");
    let deleting =
        request.confirmation(Role::Owner, delete_path, "Delete bank account", &consequences);
    let menu = Menu::about(&format!("the account in {currency}"));
    html! {
        tr {
            th scope="row" { (currency) }
            td {
                (details.printed_iban().or(details.account_number.clone()).unwrap_or_default())
                br;
                span.small.muted {
                    bdi { (details.holder) }
                    @if let Some(bank) = &details.bank_name { " · " bdi { (bank) } }
                }
            }
            td.figure { (menu.dialog(editing).divider().dialog(deleting)) }
        }
    }
}

fn add_dialog(request: &DashboardRequest, location: &Location, path: &str) -> Dialog {
    let currency = Some(location.currency).filter(|own| location.bank_account(*own).is_none());
    let start = object! {
        "currency": currency.map(|currency| currency.to_string()),
        "holder": &location.name,
    };
    let form = request.form(format!("{path}/bank"), start).open_to(Role::Owner);
    form.dialog("Add bank account", &Button::new("Save").primary(), controls(&form))
}

fn controls(form: &Form<'_>) -> Markup {
    let kinds = [
        ("", "Automatic"),
        (ReferenceKind::Iso11649.name(), "International (RF)"),
        (ReferenceKind::KidMod10.name(), "KID, MOD10"),
        (ReferenceKind::KidMod11.name(), "KID, MOD11"),
    ];
    let norwegian = html! {
        p.small.muted { "A Norwegian account in NOK gets KID numbers. Set them as agreed with your bank." }
        div.row {
            (form.select("reference_kind", "Kind of reference", kinds))
            (form.text("kid_length", "KID length").placeholder("12"))
        }
    };
    let is_set = ["reference_kind", "kid_length"].iter().any(|name| !form.value(name).is_empty());
    html! {
        (form.currency("currency", "Currency", Some("Choose a currency")))
        (form.text("holder", "Account holder").required(true).hint("Exactly as your bank has it."))
        (form.text("iban", "IBAN").hint("If your account has none, give its number instead."))
        div.row {
            (form.text("account_number", "Account number"))
            (form.text("bic", "BIC or SWIFT code"))
        }
        div.row {
            (form.text("routing_number", "Routing number (US, Canada)"))
            (form.text("sort_code", "Sort code or BSB"))
        }
        (form.text("bank_name", "Bank name"))
        (disclosure("KID in Norway", "", is_set, norwegian))
    }
}

fn refresh_offer(request: &DashboardRequest, outdated: usize, path: &str) -> Markup {
    let batch = request.count(outdated.min(limits::BULK_REFRESHES), "invoice");
    let label = format!("Update {batch}");
    let consequences = Consequences::new(
        "Each gets a new revision with your bank account, your details and the customer's as they \
         are today. The earlier revision is kept.",
        "Customers see it on the pay page and in reminders. No email is sent now.",
        "No amount changes.",
    );
    let form = request.form(format!("{path}/refresh"), Json::Null);
    let dialog = form.dialog(&label, &Button::new(&label).primary(), html! { (consequences) });
    let verb = if outdated == 1 { "shows" } else { "show" };
    html! {
        (Notice::warning(html! {
            p { (request.count(outdated, "unpaid invoice")) " still " (verb) " an earlier bank account, or none." }
            div.buttons { (dialog.title(format!("{label}?"))) }
        }))
    }
}

/// The screen that has the card.
fn screen(request: &DashboardRequest) -> &'static str {
    if request.path.contains("/setup/") { "/setup/payments" } else { "/settings/payments" }
}

pub async fn add(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let patch = request.read(AccountFields::within, Mode::Create)?.patch();
    let currency = create_bank_account(tx, &owner, &patch).await?.currency;
    let news = format!("New invoices in {currency} show this bank account.");
    request.done(screen(request), Outcome::good(news))
}

pub async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let account = find_bank_account(tx, request.location(), &request.id("id")?).await?;
    let patch = request.read_changes(AccountFields::within, &values(&account))?.patch();
    edit_bank_account(tx, &owner, &account.id, &patch).await?;
    request.done(screen(request), Outcome::good("The bank account is saved."))
}

pub async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    delete_bank_account(tx, &request.owner()?, &request.id("id")?).await?;
    request.done(screen(request), Outcome::good("The bank account is deleted."))
}

/// Each invoice has a transaction of its own. A repeat finds it up to date.
pub async fn refresh(request: DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let outdated = invoices_with_outdated_account(&request.app, &location(&request).await?).await?;
    let mut updated = 0;
    let mut first_reason = None;
    for id in outdated.iter().take(limits::BULK_REFRESHES) {
        match request.app.transact(|tx| Box::pin(refresh_invoice(tx, &staff, id))).await {
            Ok(_) => updated += 1,
            Err(error) => {
                let error = DashboardError::from(error).worded_for(&request);
                first_reason.get_or_insert(error.message());
            }
        }
    }
    let report = format!("{} updated.", request.count(updated, "invoice"));
    let outcome = match first_reason {
        None => Outcome::good(report),
        Some(reason) => Outcome::warning(format!("{report} Some were left out. {reason}")),
    };
    request.done(screen(&request), outcome)
}
