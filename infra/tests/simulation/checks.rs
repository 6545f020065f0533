//! What must hold after each round, and at the end.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use shared::domain::contact::Contact;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Summary;
use shared::domain::transaction::{Status, Transaction};
use shared::invoices::find_invoice;
use shared::jobs::{list_parked, retry_parked};
use tokio::time::Instant;

use crate::model::Model;
use crate::rig::Rig;

/// The invoices whose payers owe nothing, whether or not duebook has heard of it.
pub fn paid(rig: &Rig) -> BTreeSet<InvoiceId> {
    let (model, stripe) = (rig.model.borrow(), rig.stripe.books());
    let paid = model
        .invoices
        .iter()
        .filter(|(_, it)| it.balance(&stripe) <= 0 && !it.is_disturbed(&stripe));
    paid.map(|(id, _)| id.clone()).collect()
}

/// None went for an invoice that was paid throughout the round.
pub fn reminders(rig: &Rig, paid_before: &BTreeSet<InvoiceId>) -> Result<()> {
    let paid_after = paid(rig);
    for id in rig.world.take_reminders() {
        rig.dice.count("reminders sent");
        let was_paid = paid_before.contains(&id)
            && paid_after.contains(&id)
            && !rig.model.borrow().busy.contains(&id.to_string());
        ensure!(!was_paid, "a reminder went for the paid invoice {id}");
    }
    Ok(())
}

/// Every write that was acknowledged before the lists were read is in them.
pub async fn lists(rig: &Rig, known: &Model) -> Result<()> {
    let (app, location) = (&rig.worker().app, rig.location());
    let read = async {
        tokio::try_join!(
            app.rows::<Summary>(location),
            app.rows::<Transaction>(location),
            app.rows::<Contact>(location)
        )
    };
    let (invoices, payments, contacts) = match read.await {
        Err(error) if error.to_string().contains("snapshot") => {
            bail!("a list cannot be read: {error}")
        }
        Err(_) if rig.dice.faults_on.load(Ordering::Relaxed) => return Ok(()),
        rows => rows?,
    };
    let totals: HashMap<_, _> = invoices.iter().map(|it| (&it.id, it.account.total.0)).collect();
    ensure!(totals.len() == invoices.iter().count(), "an invoice is listed twice");
    for (id, believed) in &known.invoices {
        let total = *totals.get(id).with_context(|| format!("the list misses invoice {id}"))?;
        ensure!(
            total == believed.total || rig.model.borrow().busy.contains(&id.to_string()),
            "the list has an old total of {id}"
        );
    }
    let payments: HashSet<_> = payments.iter().map(|it| &it.id).collect();
    ensure!(
        known.cash_payments.iter().all(|(_, id)| payments.contains(id)),
        "the list misses a payment"
    );
    let edits: HashMap<_, usize> = contacts
        .iter()
        .filter_map(|it| Some((&it.id, it.details.last_name.as_ref()?.parse().ok()?)))
        .collect();
    ensure!(
        known.contacts.iter().all(|(id, count)| edits.get(id) >= Some(count)),
        "the list misses a contact or its edit"
    );
    Ok(())
}

/// The faults end, and Stripe ends what is under way. The webhooks that still wait never come.
async fn settle(rig: &Rig) -> Result<()> {
    rig.dice.faults_on.store(false, Ordering::Relaxed);
    for _ in 0..4 {
        {
            let mut books = rig.stripe.books();
            books.ids("cs_", "open").iter().for_each(|id| _ = books.expire(id));
            books.ids("pi_", "processing").iter().for_each(|id| books.end_debit(id, true));
            books.ids("re_", "pending").iter().for_each(|id| books.end_refund(id, true));
        }
        let (worker, before) = (rig.worker(), paid(rig));
        for job in list_parked(&worker.app, rig.location(), &Default::default()).await?.rows {
            rig.dice.count("parked jobs retried");
            retry_parked(&worker.app, &rig.staff, &job.id).await?;
        }
        rig.world.pass(25 * 60);
        while worker.drain(Instant::now() + Duration::from_secs(60)).await? > 0 {}
        reminders(rig, &before)?;
    }
    Ok(())
}

pub async fn settle_and_compare(rig: &Rig) -> Result<()> {
    settle(rig).await?;
    let (app, model) = (&rig.worker().app, rig.model.borrow().clone());
    let transactions = app.rows::<Transaction>(rig.location()).await?;
    let booked: i64 = transactions
        .iter()
        .filter(|it| it.gateway.is_some() && it.is_received())
        .map(|it| it.net().0)
        .sum();
    let held: i64 = model.invoices.values().map(|it| it.at_stripe(&rig.stripe.books())).sum();
    ensure!(booked == held, "Stripe holds {held} cents, and the books say {booked}");
    ensure!(
        transactions.iter().all(|it| it.status != Status::Pending),
        "a transaction is still pending"
    );
    for (id, believed) in &model.invoices {
        let balance = find_invoice(app, rig.location(), id).await?.account.balance().0;
        let expected = believed.balance(&rig.stripe.books());
        ensure!(
            balance == expected,
            "invoice {id} has a balance of {balance} cents, and the model says {expected}"
        );
    }
    lists(rig, &model).await?;
    let verdict = shared::operator::verify(app).await?;
    ensure!(verdict.problems.is_empty(), "verify found {:?}", verdict.problems);
    ensure!(
        verdict.invoices == model.invoices.len(),
        "{} invoices were made by {} requests",
        verdict.invoices,
        model.invoices.len()
    );
    ensure!(
        list_parked(app, rig.location(), &Default::default()).await?.total == 0,
        "a job is parked"
    );
    Ok(())
}
