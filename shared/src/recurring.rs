//! Recurring invoices. A period's invoice and the step to the next period are one transaction.

use domain::ids::{Id, LocationId, RecurringId};
use domain::invoice::{Details, Invoice};
use domain::occasion::{Actor, Stamps};
use domain::recurring::{Recurring, Schedule};

use crate::access::Staff;
use crate::accounts::contacts::contact_of;
use crate::error::Refusals;
use crate::invoices::{InvoiceForm, stage_new};
use crate::jobs::{Step, Task};
use crate::secrets::new_id;
use crate::store::{Commit, Row, Stored, keys, with_retries};
use crate::{App, Error, Result};

/// What is left out stays as it is.
pub struct RecurringEdit<'a> {
    pub invoice: InvoiceForm<'a>,
    pub send: Option<bool>,
    pub schedule: &'a (dyn Fn(&mut Schedule) + Sync),
}

async fn load(
    app: &App,
    location: &LocationId,
    id: &RecurringId,
) -> Result<Option<Stored<Row<Recurring>>>> {
    let found =
        app.store.get::<Row<Recurring>>(keys::row::<Recurring>(location, id.as_str())).await?;
    Ok(found.filter(|it| !it.deleted))
}

pub async fn find_recurring(
    app: &App,
    location: &LocationId,
    id: &RecurringId,
) -> Result<Stored<Row<Recurring>>> {
    load(app, location, id).await?.ok_or(Error::NotFound("Recurring invoice"))
}

pub async fn create_recurring(
    app: &App,
    staff: &Staff,
    schedule: Schedule,
    invoice: InvoiceForm<'_>,
    send: bool,
) -> Result<Recurring> {
    let blank = Recurring {
        id: new_id(),
        location: staff.location.id.clone(),
        schedule,
        currency: invoice.currency.unwrap_or(staff.location.currency),
        details: Details::defaults(&staff.location),
        items: Default::default(),
        total: Default::default(),
        send,
        period: 0,
        issued: 0,
        latest: None,
        deleted: false,
        stamps: Stamps::new(&staff.occasion(app)),
    };
    let edit = RecurringEdit { invoice, send: None, schedule: &|_| {} };
    with_retries(|| save(app, staff, None, blank.clone(), &edit)).await
}

/// It changes the invoices to come, never those issued.
pub async fn edit_recurring(
    app: &App,
    staff: &Staff,
    id: &RecurringId,
    edit: &RecurringEdit<'_>,
) -> Result<Recurring> {
    with_retries(|| async {
        let before = find_recurring(app, &staff.location.id, id).await?;
        save(app, staff, Some(&before), before.0.clone(), edit).await
    })
    .await
}

pub async fn delete_recurring(app: &App, staff: &Staff, id: &RecurringId) -> Result<()> {
    with_retries(|| async {
        let before = find_recurring(app, &staff.location.id, id).await?;
        let deleted = Row(Recurring { deleted: true, ..before.0.clone() });
        app.store.commit(Commit::of(|commit| _ = commit.save(Some(&before), &deleted))).await
    })
    .await
}

async fn save(
    app: &App,
    staff: &Staff,
    before: Option<&Stored<Row<Recurring>>>,
    mut series: Recurring,
    edit: &RecurringEdit<'_>,
) -> Result<Recurring> {
    let (location, occasion, today) = (&staff.location, staff.occasion(app), staff.today(app));
    let (mut commit, mut refusals) = (Commit::default(), Refusals::default());
    series.details =
        edit.invoice.apply(app, staff, series.details, &mut commit, &mut refusals).await?;
    series.items = edit.invoice.items.clone().unwrap_or(series.items);
    series.send = edit.send.unwrap_or(series.send);
    (edit.schedule)(&mut series.schedule);
    let faults = series.check(before.is_none(), today);
    refusals.keep(if faults.is_empty() { Ok(()) } else { Err(faults.into()) })?;
    let trial = Invoice::create(series.invoice(new_id(), today), location, &occasion);
    let trial = refusals.finish(trial.map_err(Error::from))?.invoice;
    (series.total, series.details.customer_name) =
        (trial.account.total, trial.details.customer_name);

    let was_running = before.is_some_and(|it| it.next_date().is_some());
    if !was_running && !series.schedule.paused {
        series.skip_to(today);
    }
    if before.is_some_and(|before| before.0 == series) {
        return Ok(series);
    }
    if let Some(at) = series.next_moment(&location.zone).filter(|_| !was_running) {
        commit.job(&location.id, at, Task::Recur { id: series.id.clone(), period: series.period });
    }
    series.stamps.touch(&occasion);
    commit.save(before, &Row(series.clone()));
    app.store.commit(commit).await.map(|()| series)
}

/// After an outage the next job is due at once, so every missed period is issued in turn.
pub(crate) async fn recur(
    app: &App,
    location: &LocationId,
    id: &RecurringId,
    period: u32,
) -> Result<Step> {
    let Some(before) = load(app, location, id).await?.filter(|it| it.period == period) else {
        return Ok(Step::nothing());
    };
    let location = app.location(location).await?;
    let Some((day, at)) = before.next_date().zip(before.next_moment(&location.zone)) else {
        return Ok(Step::nothing());
    };
    if at > app.now() {
        return Ok(Step::Later(Commit::default(), at));
    }
    let mut new = before.invoice(new_id(), day);
    if let Some(contact) = contact_of(app, &location.id, new.details.contact.as_ref()).await? {
        new.details.address_to(Some(&contact));
        if new.details.email_from_contact || new.details.email.is_none() {
            new.details.email = contact.details.email;
        }
    }
    let mut commit = Commit::default();
    let invoice = stage_new(app, &mut commit, &location, new, &app.occasion(Actor::System)).await?;
    let series = Recurring {
        period: period + 1,
        issued: before.issued + 1,
        latest: Some(invoice.id),
        ..before.0.clone()
    };
    if let Some(at) = series.next_moment(&location.zone) {
        commit.job(&location.id, at, Task::Recur { id: id.clone(), period: series.period });
    }
    commit.save(Some(&before), &Row(series));
    app.store.commit(commit).await.map(|()| Step::nothing())
}
