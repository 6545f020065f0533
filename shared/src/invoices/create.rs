//! Creating an invoice.

use domain::audit::Audit;
use domain::calendar::days_between;
use domain::contact::ContactRef;
use domain::defaults::InvoiceDefaults;
use domain::ids::InvoiceId;
use domain::invoice::{Content, Invoice, InvoicePatch, InvoiceTemplate, NewInvoice};
use domain::location::Location;
use domain::money::Money;
use domain::numbering::NumberFormat;
use domain::refusal::Refusal;

use super::credit_sources::AppliesCredit;
use super::{apply_patch, find_invoice, location_for_entries, numbers, references, save_change};
use crate::access::Staff;
use crate::accounts::contacts::{named_contact, surviving_contact};
use crate::error::Problems;
use crate::files::{Incoming, Intake};
use crate::store::ClaimSpace;
use crate::{App, Result, Tx};

pub(super) const OWN_KEYS: ClaimSpace<InvoiceId> = ClaimSpace::new("invoice");
/// Ten years.
const MOST_DAYS_TO_PAY: i32 = 3_650;

/// By default it is issued at once, and not mailed.
#[derive(Clone, Debug, Default)]
pub struct CreateInvoice {
    /// Applied to the location's defaults, or to the template of `copy_of`.
    pub patch: InvoicePatch,
    pub copy_of: Option<InvoiceId>,
    pub files: Vec<Incoming>,
    pub draft: bool,
    /// Mail it at once, if it has an address.
    pub send: bool,
    /// Send no reminder until the merchant sends it.
    pub dunning_paused: bool,
    /// Makes it an opening balance, and no sale: what was paid of it before it was imported.
    pub paid_before: Option<Money>,
    /// For a door whose drafts have numbers.
    pub draft_numbers: Option<NumberFormat>,
}

/// What a new invoice for that customer gets unless it says otherwise. A door needs them before it
/// can read the amounts, since they have the currency.
pub async fn invoice_defaults(
    app: &App,
    location: &Location,
    customer: Option<&ContactRef>,
) -> Result<InvoiceDefaults> {
    let contact = named_contact(app, &location.id, customer).await?;
    Ok(InvoiceDefaults::of(contact.as_ref(), location))
}

pub async fn create_invoice(
    tx: &mut Tx,
    staff: &Staff,
    command: &CreateInvoice,
) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let mut problems = Problems::default();
    let intake =
        problems.keep(Intake::inspect(tx, staff, &command.files).await)?.unwrap_or_default();
    let start = match &command.copy_of {
        Some(id) => {
            let original = find_invoice(tx, &location.id, id).await?;
            let mut content = InvoiceTemplate::of(original.content()).content();
            content.details.is_copy = true;
            content.details.plan = original.plan_for_copy(staff.today(tx));
            content
        }
        None => Content::defaults(location),
    };
    let mut content = apply_patch(tx, staff, &command.patch, start.clone(), &mut problems).await?;
    if content.items == start.items {
        // The original may have been stored under older rules.
        // A draft may keep its faults until it is issued, so that it can be mended.
        content.items.unify_tax_names();
        if !command.draft {
            problems.add(content.items.tax_problems(content.currency));
        }
    }

    let copied_contact =
        content.details.parties.contact.as_ref().filter(|_| command.copy_of.is_some());
    if let Some(contact) = surviving_contact(tx, &location.id, copied_contact).await? {
        content.details.follow(&contact, false);
    }
    let mut new = NewInvoice {
        id: tx.repeatable_id(),
        content,
        files: intake.files(),
        draft: command.draft,
        send: command.send,
        dunning_paused: command.dunning_paused,
        paid_before: command.paid_before,
    };
    claim_key_and_number(tx, location, &new, &mut problems).await?;

    // Others wait from the moment that a counter is read, so the slow work comes before that.
    let audit = staff.audit(tx);
    if !problems.is_empty() || !intake.is_empty() {
        problems.finish(Invoice::create(new.clone(), location, &audit))?;
        intake.store(tx, &location.id, &new.id).await?;
    }
    let details = &mut new.content.details;
    if let Some(format) = command.draft_numbers.as_ref().filter(|_| details.number.is_none()) {
        details.draft_number = Some(numbers::next_for_draft(tx, location, format).await?);
    }
    add_invoice(tx, location, new, &audit).await
}

/// Those that the command gave. What is refused goes into `problems`.
async fn claim_key_and_number(
    tx: &mut Tx,
    location: &Location,
    new: &NewInvoice,
    problems: &mut Problems,
) -> Result<()> {
    let details = &new.content.details;
    let own_key = details.own_key.as_deref();
    let taken = Refusal::InvoiceKeyTaken;
    problems.keep(OWN_KEYS.change(tx, &location.id, &new.id, None, own_key, taken).await)?;
    if let Some(number) = &details.number {
        problems.keep(numbers::reserve(tx, location, &new.id, number).await)?;
    }
    problems
        .keep(references::reserve(tx, &location.id, &new.id, None, &details.remittance).await)?;
    Ok(())
}

/// A new draft with the same customer, lines and terms, and as many days to pay.
pub async fn copy_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let original = find_invoice(tx, &staff.location.id, id).await?.value;
    let dates = &original.details.dates;
    let today = staff.today(tx);
    let mut command =
        CreateInvoice { copy_of: Some(id.clone()), draft: true, ..Default::default() };
    // The last date of a schedule says nothing of the usual time to pay.
    if let Some(due) = dates.due.filter(|_| !original.has_schedule()) {
        let days = days_between(dates.issued.unwrap_or(today), due).clamp(0, MOST_DAYS_TO_PAY);
        command.patch.dates.days_to_pay = domain::Given::Is(days as u16);
    }
    create_invoice(tx, staff, &command).await
}

/// Stages a new invoice. One that is issued without a number or a reference gets the next.
pub(crate) async fn add_invoice(
    tx: &mut Tx,
    location: &Location,
    mut new: NewInvoice,
    audit: &Audit,
) -> Result<Invoice> {
    let details = &mut new.content.details;
    if !new.draft {
        let remittance = &mut details.remittance;
        let made =
            references::next(tx, location, &new.id, new.content.currency, remittance).await?;
        remittance.payment_reference = remittance.payment_reference.take().or(made);
    }
    if details.number.is_none() && !new.draft {
        let issued = details.dates.issued.unwrap_or(location.zone.day(audit.at));
        details.number = numbers::next_for_invoice(tx, location, &new.id, issued).await?;
    }
    let change = Invoice::create(new, location, audit)?;
    let invoice = save_change(tx, None, change).await?;
    tx.apply_credit_at_issue(invoice).await
}
