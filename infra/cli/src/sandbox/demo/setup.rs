//! What the studio sets up on its first day, and the closing of its books.

use std::collections::BTreeMap;

use jiff::civil::Date;
use shared::access::{Owner, Staff};
use shared::accounts::bank_accounts::create_bank_account;
use shared::accounts::contacts::create_contact;
use shared::accounts::locations::edit_location;
use shared::accounts::saved_items::create_item;
use shared::domain::bank::account::BankAccountPatch;
use shared::domain::brand::Colour;
use shared::domain::calendar::add_days;
use shared::domain::contact::ContactPatch;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::location::LocationPatch;
use shared::domain::numbering::NumberFormat;
use shared::domain::party::AddressPatch;
use shared::domain::recurring::{Interval, Schedule};
use shared::recurring::{CreateRecurring, create_recurring};
use shared::{App, Given, Result};

use super::catalogue::{CORRECTIONS, CUSTOMERS, DAYS_UNTIL_DUE, PROJECTS, RETAINER, invoice_for};

pub async fn save_settings(app: &App, owner: &Owner) -> Result<()> {
    let settings = LocationPatch {
        address: in_oregon("12 Example Lane".into(), "Portland"),
        brand_colour: Colour::parse("#1f5c4d").into(),
        invoice_number_format: NumberFormat::parse("FS-{year}-{seq:03}").into(),
        default_allow_partial: Given::Is(true),
        ..LocationPatch::default()
    };
    app.transact(|tx| Box::pin(edit_location(tx, owner, &settings))).await?;
    let account = BankAccountPatch {
        currency: Some(owner.location.currency),
        holder: Given::Is(owner.location.name.clone()),
        bank_name: Given::Is("Example Bank".into()),
        routing_number: Given::Is("110000000".into()),
        account_number: Given::Is("000123456789".into()),
        ..BankAccountPatch::default()
    };
    app.transact(|tx| Box::pin(create_bank_account(tx, owner, &account))).await?;
    Ok(())
}

/// Through the month before last. The last one stays open for what comes in late.
pub async fn close_books(app: &App, owner: &Owner, today: Date) -> Result<()> {
    let end_of_last_month = add_days(today.first_of_month(), -1);
    let through = add_days(end_of_last_month.first_of_month(), -1);
    let patch =
        LocationPatch { books_closed_through: Given::Is(through), ..LocationPatch::default() };
    app.transact(|tx| Box::pin(edit_location(tx, owner, &patch))).await?;
    Ok(())
}

/// The ids are in the order of [`CUSTOMERS`].
pub async fn add_customers(app: &App, staff: &Staff) -> Result<Vec<ContactId>> {
    let house_numbers = (10..).step_by(37);
    let mut ids = Vec::new();
    for (customer, house_number) in CUSTOMERS.iter().zip(house_numbers) {
        let mailbox = customer.name.to_lowercase().replace(' ', ".");
        let patch = ContactPatch {
            company: Given::Is(customer.name.into()),
            last_name: Given::Is("Accounts".into()),
            email: Email::parse(&format!("{mailbox}@example.com")).ok().into(),
            address: in_oregon(format!("{house_number} Main Street"), customer.town),
            ..ContactPatch::default()
        };
        let contact = app.transact(|tx| Box::pin(create_contact(tx, staff, &patch))).await?;
        ids.push(contact.id);
    }
    Ok(ids)
}

pub async fn save_items(app: &App, staff: &Staff) -> Result<()> {
    let services =
        PROJECTS.iter().flat_map(|project| &project.services).chain([&RETAINER, &CORRECTIONS]);
    let by_code: BTreeMap<_, _> =
        services.map(|service| (service.code(), service.item())).collect();
    for item in by_code.values() {
        app.transact(|tx| Box::pin(create_item(tx, staff, item))).await?;
    }
    Ok(())
}

/// It is billed monthly, from the first of next month.
pub async fn start_retainer(
    app: &App,
    staff: &Staff,
    customer: &ContactId,
    today: Date,
) -> Result<()> {
    let schedule = Schedule {
        interval: Interval::Month,
        count: 1,
        start: add_days(today.last_of_month(), 1),
        end: None,
        days_until_due: DAYS_UNTIL_DUE,
        paused: false,
    };
    let invoice = invoice_for(customer, "Monthly retainer", vec![RETAINER.line(1)]);
    let command = CreateRecurring { schedule, invoice, send: true, makes_drafts: false };
    app.transact(|tx| Box::pin(create_recurring(tx, staff, &command))).await?;
    Ok(())
}

fn in_oregon(street: String, town: &str) -> AddressPatch {
    AddressPatch {
        line1: Given::Is(street),
        city: Given::Is(town.into()),
        region: Given::Is("OR".into()),
        country: Given::Is("US".into()),
        ..AddressPatch::default()
    }
}
