//! Creating a merchant, which only the operator does, and changing its settings.

use domain::audit::{Actor, Stamps};
use domain::calendar::Zone;
use domain::email::Email;
use domain::ids::{LocationId, ProductId, UserId};
use domain::invoice::Summary;
use domain::location::{DEFAULT_REMINDER_TIME, Location, LocationPatch};
use domain::money::Currency;
use domain::recurring::Recurring;
use domain::refusal::Refusal;
use domain::transaction::Transaction;
use domain::user::{Role, User};
use serde::{Deserialize, Serialize};

use super::closings::move_closing_date;
use super::users::save_user;
use crate::access::{Owner, key_hash};
use crate::hooks::Endpoints;
use crate::records::keys;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

#[derive(Serialize, Deserialize)]
pub struct NewMerchant {
    pub name: String,
    pub email: Email,
    pub zone: Zone,
    pub currency: Currency,
    pub test: bool,
    pub existing: Existing,
}

/// What a merchant who moves here already has in its software. The rest is generated.
#[derive(Default, Serialize, Deserialize)]
pub struct Existing {
    pub location: Option<LocationId>,
    pub user: Option<UserId>,
    pub key: Option<String>,
    pub card_product: Option<ProductId>,
    pub bank_product: Option<ProductId>,
    /// When given, callers must send exactly this.
    pub developer: Option<String>,
}

pub struct Merchant {
    pub location: Location,
    pub owner: User,
    /// Shown once: only its hash is stored.
    pub key: String,
}

pub async fn create_merchant(app: &App, new: NewMerchant) -> Result<Merchant> {
    let NewMerchant { name, email, zone, currency, test, existing } = new;
    if test && !app.test_locations {
        return Err(Refusal::NoTestLocations.into());
    }
    let stamps = Stamps::new(&app.audit(Actor::System));
    let location = Location {
        id: existing.location.unwrap_or_else(|| app.new_id()),
        name,
        email: email.clone(),
        reply_to: None,
        zone,
        currency,
        test,
        card_product: existing.card_product.unwrap_or_else(|| app.new_id()),
        bank_product: existing.bank_product.unwrap_or_else(|| app.new_id()),
        pinned_developer: existing.developer,
        address: Default::default(),
        phone: None,
        own_key: None,
        account_number: None,
        brand: Default::default(),
        reminder_time: DEFAULT_REMINDER_TIME,
        default_reminders: Default::default(),
        default_allow_partial: false,
        payment_instructions: None,
        bank_accounts: Vec::new(),
        file_storage: None,
        stripe: None,
        numbering: Default::default(),
        documents: Default::default(),
        closing: Default::default(),
        customers: Default::default(),
        at_upgrade: None,
        stamps: stamps.clone(),
    };
    let id = existing.user.unwrap_or_else(|| app.new_id());
    let key = existing.key.unwrap_or_else(|| app.new_key());
    let owner = User {
        key_hash: key_hash(&id, &key),
        id,
        location: location.id.clone(),
        username: "owner".into(),
        email: Some(email.clone()),
        // The operator vouches for it.
        sign_in_email: Some(email),
        first_name: None,
        last_name: None,
        zone: None,
        role: Role::Owner,
        active: true,
        session_generation: 0,
        invited_at: None,
        operator_link_at: None,
        deleted: false,
        stamps,
    };
    app.transact(|tx| Box::pin(add_merchant(tx, &location, &owner))).await?;
    Ok(Merchant { location, owner, key })
}

async fn add_merchant(tx: &mut Tx, location: &Location, owner: &User) -> Result<()> {
    if tx.store.get::<Location>(keys::location(&location.id)).await?.is_some() {
        return Err(Refusal::LocationIdTaken.into());
    }
    if tx.store.get::<User>(keys::user(&owner.id)).await?.is_some() {
        return Err(Refusal::UserIdTaken.into());
    }
    tx.insert(location);
    tx.insert(&Endpoints::none(&location.id));
    save_user(tx, None, owner).await
}

pub async fn edit_location(tx: &mut Tx, owner: &Owner, patch: &LocationPatch) -> Result<Location> {
    let mut location = find_location(tx, &owner.location.id).await?;
    let statement_day = location.customers.statement_day;
    patch.apply(&mut location);
    if location.customers.statement_day != statement_day {
        book_monthly_statements(tx, &location);
    }
    if !patch.books_closed_through.is_absent() {
        move_closing_date(tx, owner, &mut location, patch.books_closed_through.value())?;
    }
    save_location(tx, owner, location).await
}

/// The own key of the setup guide's test invoice. The claim on it makes that the only one.
pub(crate) const TEST_INVOICE_KEY: &str = "duebook-test-invoice";

/// Whether it has an invoice other than the test, a recurring invoice or a payment.
pub async fn is_currency_in_use(app: &App, location: &LocationId) -> Result<bool> {
    let is_test =
        |row: &Summary| row.own_key.as_deref() == Some(TEST_INVOICE_KEY) && row.contact.is_none();
    Ok(app.rows::<Summary>(location).await?.iter().any(|row| !row.deleted && !is_test(row))
        || app.rows::<Recurring>(location).await?.iter().any(|row| !row.deleted)
        || app.rows::<Transaction>(location).await?.iter().next().is_some())
}

/// For a merchant that has not begun. Every record names its own currency, so one that is made
/// at this very moment keeps its meaning. The fixed late fee does not, and is dropped.
pub async fn change_currency(tx: &mut Tx, owner: &Owner, currency: Currency) -> Result<Location> {
    let mut location = find_location(tx, &owner.location.id).await?;
    if location.currency == currency {
        return Ok(location);
    }
    if is_currency_in_use(tx, &location.id).await? {
        return Err(Refusal::CurrencyInUse.into());
    }
    location.currency = currency;
    location.customers.late_fee = None;
    save_location(tx, owner, location).await
}

/// The job for the next day on which they go, if they do.
pub(crate) fn book_monthly_statements(tx: &mut Tx, location: &Location) {
    if let Some(day) = location.next_statement_day(tx.now()) {
        tx.enqueue(&location.id, location.reminder_moment(day), Task::MonthlyStatements(day));
    }
}

/// Stages a location that was read through `tx`, if it has changed.
pub(crate) async fn save_location(
    tx: &mut Tx,
    owner: &Owner,
    mut location: Location,
) -> Result<Location> {
    location.numbering.check()?;
    if location != find_location(tx, &location.id).await? {
        location.stamps.touch(&owner.audit(tx));
        tx.save(&location);
    }
    Ok(location)
}

/// As it is now, whatever the cache holds.
pub async fn find_location(app: &App, id: &LocationId) -> Result<Location> {
    let found = app.store.get::<Location>(keys::location(id)).await?;
    Ok(found.ok_or(Error::NotFound(Missing::Location))?.value)
}
