//! Recurring invoices. A period's invoice and the step to the next period are one transaction.

use domain::audit::{Actor, Stamps};
use domain::ids::{LocationId, RecurringId};
use domain::invoice::{Content, Invoice, InvoicePatch, InvoiceTemplate, NewInvoice};
use domain::location::Location;
use domain::money::Money;
use domain::recurring::{Recurring, Schedule, SchedulePatch};
use domain::refusal::Refusal;
use jiff::civil::Date;

use crate::access::Staff;
use crate::accounts::contacts::surviving_contact;
use crate::error::Problems;
use crate::invoices::{add_invoice, apply_patch, location_for_entries};
use crate::queue::Ending;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Stored, Tx};

#[derive(Clone, Debug)]
pub struct CreateRecurring {
    pub schedule: Schedule,
    pub invoice: InvoicePatch,
    /// Mail each invoice when it is issued.
    pub send: bool,
    /// Make drafts, for someone to review and send.
    pub makes_drafts: bool,
}

/// What is left out stays as it is. The currency never changes.
#[derive(Clone, Debug, Default)]
pub struct EditRecurring {
    pub schedule: SchedulePatch,
    pub invoice: InvoicePatch,
    pub send: Option<bool>,
    pub makes_drafts: Option<bool>,
    /// The version that the sender saw. If the series has another by now, the edit is refused.
    pub seen_version: Option<u64>,
}

async fn look_up(
    app: &App,
    location: &LocationId,
    id: &RecurringId,
) -> Result<Option<Stored<Recurring>>> {
    Ok(app.store.row::<Recurring>(location, id).await?.filter(|series| !series.deleted))
}

pub async fn find_recurring(
    app: &App,
    location: &LocationId,
    id: &RecurringId,
) -> Result<Stored<Recurring>> {
    look_up(app, location, id).await?.ok_or(Error::NotFound(Missing::RecurringInvoice))
}

pub async fn create_recurring(
    tx: &mut Tx,
    staff: &Staff,
    command: &CreateRecurring,
) -> Result<Recurring> {
    let location = &staff.location;
    let mut problems = Problems::default();
    let defaults = Content::defaults(location);
    let content = apply_patch(tx, staff, &command.invoice, defaults, &mut problems).await?;
    problems.add(command.schedule.problems_when_new(staff.today(tx)));
    let (template, total) = checked_template(tx, staff, content, problems)?;
    let series = Recurring {
        id: tx.new_id(),
        location: location.id.clone(),
        schedule: command.schedule.clone(),
        template,
        total,
        send: command.send,
        makes_drafts: command.makes_drafts,
        period: 0,
        issued: 0,
        latest: None,
        deleted: false,
        stamps: Stamps::new(&staff.audit(tx)),
    };
    enqueue_next(tx, location, &series);
    tx.insert_row(&series);
    Ok(series)
}

/// It changes the invoices to come, never those issued.
pub async fn edit_recurring(
    tx: &mut Tx,
    staff: &Staff,
    id: &RecurringId,
    command: &EditRecurring,
) -> Result<Recurring> {
    let location = &staff.location;
    let before = find_recurring(tx, &location.id, id).await?;
    let mut problems = Problems::default();
    if command.seen_version.is_some_and(|seen| seen != before.version) {
        problems.add(Refusal::ChangedMeanwhile);
    }
    let content = before.template.content();
    let content = apply_patch(tx, staff, &command.invoice, content, &mut problems).await?;
    if content.currency != before.template.currency {
        problems.add(Refusal::CurrencyFixed);
    }
    let (template, total) = checked_template(tx, staff, content, problems)?;
    let send = command.send.unwrap_or(before.send);
    let makes_drafts = command.makes_drafts.unwrap_or(before.makes_drafts);
    let mut series = Recurring { template, total, send, makes_drafts, ..before.value.clone() };
    command.schedule.apply(&mut series.schedule);

    let was_running = before.next_date().is_some();
    if !was_running && !series.schedule.paused {
        let contact = series.template.parties.contact.as_ref();
        let contact = surviving_contact(tx, &location.id, contact).await?;
        if !series.has_ended() && contact.is_some_and(|contact| contact.deleted) {
            return Err(Refusal::CustomerDeleted.into());
        }
        series.skip_to(staff.today(tx));
    }
    if series == before.value {
        return Ok(series);
    }
    if !was_running {
        enqueue_next(tx, location, &series);
    }
    series.stamps.touch(&staff.audit(tx));
    tx.save_row(&series);
    Ok(series)
}

/// The template and its total, if an invoice could be made from it and there are no other problems.
fn checked_template(
    app: &App,
    staff: &Staff,
    content: Content,
    mut problems: Problems,
) -> Result<(InvoiceTemplate, Money)> {
    problems.add(Recurring::one_off_problems(&content));
    let trial = NewInvoice { draft: true, ..NewInvoice::new(app.new_id(), content) };
    let trial =
        problems.finish(Invoice::create(trial, &staff.location, &staff.audit(app)))?.invoice;
    Ok((InvoiceTemplate::of(trial.content()), trial.account.total))
}

pub async fn delete_recurring(tx: &mut Tx, staff: &Staff, id: &RecurringId) -> Result<()> {
    let series = find_recurring(tx, &staff.location.id, id).await?.value;
    tx.save_row(&Recurring { deleted: true, ..series });
    Ok(())
}

fn enqueue_next(tx: &mut Tx, location: &Location, series: &Recurring) {
    if let Some(at) = series.next_moment(&location.zone) {
        tx.enqueue(&location.id, at, Task::Recur { id: series.id.clone(), period: series.period });
    }
}

/// Issues that period's invoice. After an outage the next job is due at once, so every missed period
/// is issued in turn.
pub(crate) async fn recur(
    tx: &mut Tx,
    location: &LocationId,
    id: &RecurringId,
    period: u32,
) -> Result<Ending> {
    let found = look_up(tx, location, id).await?.filter(|series| series.period == period);
    let Some(mut series) = found.map(|series| series.value) else { return Ok(Ending::Done) };
    let location = location_for_entries(tx, location).await?;
    let Some((day, at)) = series.next_date().zip(series.next_moment(&location.zone)) else {
        return Ok(Ending::Done);
    };
    if at > tx.now() {
        return Ok(Ending::Later(at));
    }

    let Some(invoice) = issue_for_day(tx, &location, &series, day).await? else {
        series.schedule.paused = true;
        tx.save_row(&series);
        return Ok(Ending::Done);
    };
    series.period += 1;
    series.issued += 1;
    series.total = invoice.account.total;
    series.latest = Some(invoice.id);
    enqueue_next(tx, &location, &series);
    tx.save_row(&series);
    Ok(Ending::Done)
}

/// `None` if its customer has been deleted.
async fn issue_for_day(
    tx: &mut Tx,
    location: &Location,
    series: &Recurring,
    day: Date,
) -> Result<Option<Invoice>> {
    let mut new = series.invoice(tx.new_id(), day, location);
    let details = &mut new.content.details;
    let contact = surviving_contact(tx, &location.id, details.parties.contact.as_ref()).await?;
    if let Some(contact) = &contact {
        if contact.deleted {
            return Ok(None);
        }
        details.address_to(Some(contact));
        details.delivery.follow_or_adopt(contact);
    }
    let language = details.payer_language(contact.as_ref(), location);
    series.name_period(&mut new.content, language);
    let audit = tx.audit(Actor::System);
    tx.mark_as_bulk();
    add_invoice(tx, location, new, &audit).await.map(Some)
}

/// For a dry run: the invoice that the series will issue next, or would if it were running.
pub async fn try_next_invoice(tx: &mut Tx, staff: &Staff, series: &Recurring) -> Result<Invoice> {
    let day = series.next_date().unwrap_or(staff.today(tx));
    let invoice = issue_for_day(tx, &staff.location, series, day).await?;
    Ok(invoice.ok_or(Refusal::CustomerDeleted)?)
}

/// The series goes on without that period's invoice.
pub(crate) async fn skip_period(
    tx: &mut Tx,
    location: &LocationId,
    id: &RecurringId,
    period: u32,
) -> Result<()> {
    let found = look_up(tx, location, id).await?.filter(|series| series.period == period);
    let Some(mut series) = found.map(|series| series.value) else { return Ok(()) };
    let location = tx.location(location).await?;
    series.period += 1;
    enqueue_next(tx, &location, &series);
    tx.save_row(&series);
    Ok(())
}
