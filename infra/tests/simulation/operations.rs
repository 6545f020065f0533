//! What merchants, payers, Stripe and the workers do.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use duebook_tests::fake_stripe::signed;
use futures_util::future::try_join_all;
use rust_decimal::Decimal;
use shared::access::Staff;
use shared::accounts::contacts::{create_contact, edit_contact};
use shared::domain::calendar::add_days;
use shared::domain::email::Email;
use shared::domain::ids::{AttemptId, Id, InvoiceId};
use shared::domain::invoice::Details;
use shared::domain::items::{Items, Line};
use shared::domain::money::Money;
use shared::domain::transaction::Method;
use shared::domain::user::Role;
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::invoices::{CreateInvoice, InvoiceForm, create_invoice, edit_invoice, find_invoice};
use shared::jobs::{Job, Task, Worker};
use shared::lists::Folded;
use shared::once::{Keyed, Reply, once};
use shared::payments::stripe::receive_event;
use shared::payments::{
    Ask, RecordPayment, RefundPayment, TransactionForm, record_payment, refund_payment,
    settle_attempt, start_payment,
};
use shared::ports::Clock;
use shared::secrets::{new_id, new_key};
use shared::store::{Commit, Record};
use shared::{App, Error, Given};
use tokio::time::Instant;
use web::input::readers::Figure;

use crate::checks;
use crate::model::Model;
use crate::rig::Rig;

pub async fn run(rig: &Rig, operations: usize) -> Result<()> {
    let mut left = operations;
    while left > 0 {
        let (count, before) = (left.min(1 + rig.dice.below(8)), rig.model.borrow().clone());
        let paid = checks::paid(rig);
        try_join_all((0..count).map(|_| Box::pin(one(rig, &before)))).await?;
        checks::reminders(rig, &paid)?;
        rig.model.borrow_mut().busy.clear();
        left -= count;
    }
    Ok(())
}

/// `before` is the model at the start of the round. One with nothing to act on is drawn again.
async fn one(rig: &Rig, before: &Model) -> Result<()> {
    loop {
        let (dice, invoice) = (&rig.dice, rig.dice.recent(&before.oldest_first));
        let done = match (dice.below(100), &invoice) {
            (..9, _) | (_, None) => create(rig).await?,
            (9..14, Some(id)) => edit(rig, id).await?,
            (14..23, Some(id)) => cash(rig, id).await?,
            (23..26, Some(id)) => credit(rig, id).await?,
            (26..33, Some(id)) => refund(rig, id).await?,
            (33..45, Some(id)) => start(rig, id).await,
            (45..57, _) => pay(rig).await,
            (57..65, _) => at_stripe(rig),
            (65..76, _) => webhooks(rig).await,
            (76..84, _) => stream(rig).await,
            (84..88, _) => drain(rig).await,
            (88..91, _) => {
                rig.world.pass(dice.pick(&[1, 7, 20, 180, 900, 1_440, 2_880]).unwrap_or_default());
                Some("clock jumps")
            }
            (91..95, _) => contacts(rig).await?,
            (95..97, _) => fold(rig).await?,
            _ => checks::lists(rig, before).await.map(|()| Some("lists read"))?,
        };
        if let Some(name) = done {
            [name, "OPERATIONS"].into_iter().for_each(|name| dice.count(name));
            return Ok(());
        }
    }
}

type Done = Option<&'static str>;

/// As a careful client does: under one idempotency key, until an answer comes. `None` is a refusal.
async fn request<F: Future<Output = shared::Result<String>>>(
    rig: &Rig,
    work: impl Fn(App, Staff) -> F + Sync,
) -> Result<Option<String>> {
    let (key, staff) = (new_key(), &rig.staff);
    let keyed = Keyed { caller: staff, role: Role::Staff, route: "/", key: &key, content: "" };
    for _ in 0..50 {
        let app = &rig.worker().app;
        let handle = || async {
            let (status, body) =
                match work(app.clone(), staff.permit().expect("the same role")).await {
                    Ok(body) => (200, body),
                    Err(Error::Refused(_) | Error::NotFound(_)) => (422, String::new()),
                    Err(_) => (500, String::new()),
                };
            Reply { status, headers: Vec::new(), body, secret: false }
        };
        match rig.dice.may_crash(10, 12, once(app, &keyed, handle)).await {
            Some(Ok(reply)) if reply.status < 500 => {
                return Ok((reply.status == 200).then_some(reply.body));
            }
            _ => {}
        }
    }
    bail!("a request never got an answer")
}

/// Mostly round sums, so that invoices do get paid exactly.
fn cents(rig: &Rig, most_tens: usize) -> i64 {
    (1_000 * (1 + rig.dice.below(most_tens))
        - if rig.dice.chance(10) { rig.dice.below(100) } else { 0 }) as i64
}

fn figure(cents: i64) -> Figure {
    Figure::Number(Decimal::new(cents, 2).to_string())
}

fn items(cents: i64) -> Option<Items> {
    Some(Items::of(vec![Line::flat("Work".into(), Decimal::new(cents, 2))]))
}

fn parse<T: Id>(text: &str) -> Result<T> {
    T::parse(text).context("an answer holds no id")
}

async fn create(rig: &Rig) -> Result<Done> {
    let (total, days) = (cents(rig, 8), rig.dice.below(5) as i16);
    let made = request(rig, |app, staff| async move {
        let due = add_days(staff.today(&app), days);
        let write = |it: &mut Details| {
            (it.due, it.terms.allow_partial, it.reminders.more) = (Some(due), true, vec![1, 2, 4])
        };
        let email = Email::parse("payer@example.com").map_or(Given::Absent, Given::Is);
        let form = InvoiceForm { items: items(total), email, ..InvoiceForm::new(&write) };
        Ok(create_invoice(&app, &staff, &CreateInvoice { send: true, ..CreateInvoice::new(form) })
            .await?
            .id
            .to_string())
    });
    let id: InvoiceId = parse(&made.await?.context("a create was refused")?)?;
    let mut model = rig.model.borrow_mut();
    model.of(&id).total = total;
    model.oldest_first.push(id);
    Ok(Some("invoices created"))
}

/// One edit of an invoice in a round, since the model could not tell which of two came last.
async fn edit(rig: &Rig, id: &InvoiceId) -> Result<Done> {
    if !rig.model.borrow_mut().busy.insert(id.to_string()) {
        return Ok(None);
    }
    let (total, open) = (cents(rig, 8), !rig.dice.chance(20));
    let edited = request(rig, |app, staff| async move {
        let form = InvoiceForm { items: items(total), ..InvoiceForm::new(&|_| {}) };
        edit_invoice(&app, &staff, id, &form, Some(open)).await.map(|_| String::new())
    });
    if edited.await?.is_some() {
        rig.model.borrow_mut().of(id).total = total;
    }
    Ok(Some("edits"))
}

async fn cash(rig: &Rig, id: &InvoiceId) -> Result<Done> {
    let amount = cents(rig, 3);
    let recorded = request(rig, |app, staff| async move {
        Ok(record_payment(&app, &staff, &RecordPayment::new(id, figure(amount), &|_| {}))
            .await?
            .id
            .to_string())
    });
    let payment = parse(&recorded.await?.context("cash was refused")?)?;
    let mut model = rig.model.borrow_mut();
    model.of(id).cash += amount;
    model.cash_payments.push((id.clone(), payment));
    Ok(Some("cash payments"))
}

async fn credit(rig: &Rig, id: &InvoiceId) -> Result<Done> {
    let amount = cents(rig, 2);
    let credited = request(rig, |app, staff| async move {
        let credit = Credit { what: Credited::Amount(Money(amount)), reason: None, send: false };
        credit_invoice(&app, &staff, id, &credit).await.map(|_| String::new())
    });
    if credited.await?.is_some() {
        rig.model.borrow_mut().of(id).credited += amount;
    }
    Ok(Some("credit notes"))
}

/// Of cash or of a payment at Stripe. For the second, Stripe's books are the truth.
async fn refund(rig: &Rig, id: &InvoiceId) -> Result<Done> {
    let invoice = find_invoice(&rig.worker().app, rig.location(), id).await;
    let Some(payment) = &invoice.ok().and_then(|it| rig.dice.pick(&it.account.transactions)) else {
        return Ok(None);
    };
    rig.model.borrow_mut().busy.insert(id.to_string());
    let amount = rig.dice.chance(70).then(|| cents(rig, 2) / 2);
    let refunded = request(rig, |app, staff| async move {
        let (payment, amount, form) =
            (payment.clone(), amount.map(figure), TransactionForm::new(&|_| {}));
        let refund = refund_payment(
            &app,
            &staff,
            &RefundPayment { payment, amount, with_credit: false, own_key: None, form },
        )
        .await?;
        Ok(if refund.gateway.is_none() { refund.amount.0 } else { 0 }.to_string())
    });
    let cash: i64 = refunded.await?.map_or(Ok(0), |cents| cents.parse())?;
    rig.model.borrow_mut().of(id).cash -= cash;
    Ok(Some("refunds asked for"))
}

async fn start(rig: &Rig, id: &InvoiceId) -> Done {
    let owed = rig.model.borrow_mut().of(id).balance(&rig.stripe.books());
    let (worker, amount) =
        (rig.worker(), Money(if rig.dice.chance(60) { owed } else { cents(rig, 2) }));
    let method = if rig.dice.chance(70) { Method::Card } else { Method::Bank };
    if let Some(Ok(page)) = rig
        .dice
        .may_crash(10, 20, start_payment(&worker.app, &worker.urls, id, amount, method))
        .await
    {
        rig.model.borrow_mut().pages.push((id.clone(), page));
    }
    Some("payments started")
}

/// The payer completes a page, old or new, and may come back: once, or in several tabs at once.
async fn pay(rig: &Rig) -> Done {
    let (invoice, page) = rig.dice.recent(&rig.model.borrow().pages)?;
    let payment = rig.stripe.books().pay(&page)?;
    let attempt: AttemptId =
        Id::parse(rig.stripe.books().get(&payment)["metadata"]["attempt"].as_str()?)?;
    rig.model.borrow_mut().of(&invoice).payments.push(payment);
    let come_back = |tab: usize| {
        let (attempt, late) = (&attempt, Duration::from_millis((tab * rig.dice.below(12)) as u64));
        async move {
            tokio::time::sleep(late).await;
            rig.dice
                .may_crash(15, 12, settle_attempt(&rig.worker().app, attempt, Ask::LookUp))
                .await
        }
    };
    futures_util::future::join_all((0..rig.dice.below(4)).map(come_back)).await;
    Some("payments made at Stripe")
}

fn at_stripe(rig: &Rig) -> Done {
    let (dice, mut books) = (&rig.dice, rig.stripe.books());
    books.slow_refunds = dice.chance(30);
    let any = |prefix, status| dice.recent(&books.ids(prefix, status));
    match dice.below(12) {
        ..4 => any("pi_", "processing").map(|id| books.end_debit(&id, dice.chance(75))),
        4..6 => any("re_", "pending").map(|id| books.end_refund(&id, dice.chance(75))),
        6 => any("re_", "succeeded").map(|id| books.end_refund(&id, false)),
        7 => any("pi_", "succeeded").map(|id| drop(books.refund(&id, 500, None))),
        8 => {
            any("pi_", "succeeded").map(|id| {
                drop(books.dispute(
                    &id,
                    if dice.chance(50) { "fraudulent" } else { "insufficient_funds" },
                ))
            })
        }
        9 => any("dp_", "needs_response").map(|id| books.end_dispute(&id, dice.chance(50))),
        10 => any("cs_", "open").map(|id| _ = books.expire(&id)),
        _ => (!books.outbox.is_empty()).then(|| books.forget_idempotency_keys()),
    }
    .map(|()| "changes at Stripe")
}

/// Some of the waiting events, in any order. One may be lost, or stay to come again.
async fn webhooks(rig: &Rig) -> Done {
    for _ in 0..=rig.dice.below(3) {
        let event = {
            let outbox = &mut rig.stripe.books().outbox;
            let place = (!outbox.is_empty()).then(|| rig.dice.below(outbox.len()))?;
            if rig.dice.fault("fault: webhook repeated", 25) {
                outbox[place].clone()
            } else {
                outbox.remove(place)
            }
        };
        if !rig.dice.fault("fault: webhook lost", 20) {
            let (signature, body) = signed(&event);
            rig.dice
                .may_crash(
                    5,
                    3,
                    receive_event(&rig.worker().app, rig.location(), &signature, body.as_bytes()),
                )
                .await;
        }
    }
    Some("webhook deliveries")
}

/// The stream brings each new job at least once, and may bring it to both workers.
async fn stream(rig: &Rig) -> Done {
    let mut jobs = std::mem::take(&mut *rig.stream.lock().expect("no panic"));
    jobs.retain(|(_, due)| *due <= rig.world.now().as_millisecond());
    for (key, _) in Some(&jobs).filter(|jobs| !jobs.is_empty())? {
        let run = |worker: &Worker| {
            let mut shift = worker.shift();
            rig.dice.may_crash(8, 25, async move { shift.run(key).await })
        };
        futures_util::future::join_all(rig.workers.iter().take(1 + rig.dice.below(2)).map(run))
            .await;
    }
    Some("stream batches")
}

async fn drain(rig: &Rig) -> Done {
    rig.dice.may_crash(20, 150, rig.worker().drain(Instant::now() + Duration::from_secs(60))).await;
    Some("drains")
}

/// Many small rows at once, so that a list is folded often, and edits that race those folds.
async fn contacts(rig: &Rig) -> Result<Done> {
    let made = request(rig, |app, staff| async move {
        let mut ids = Vec::new();
        for _ in 0..45 {
            ids.push(
                create_contact(&app, &staff, &|it| it.last_name = Some("0".into()), false)
                    .await?
                    .id
                    .to_string(),
            );
        }
        Ok(ids.join(" "))
    });
    for id in made.await?.context("contacts were refused")?.split(' ') {
        rig.model.borrow_mut().contacts.insert(parse(id)?, 0);
    }
    rename(rig).await.map(|()| Some("batches of contacts"))
}

async fn rename(rig: &Rig) -> Result<()> {
    let known = Vec::from_iter(rig.model.borrow().contacts.clone());
    let Some((id, edits)) =
        &rig.dice.pick(&known).filter(|it| rig.model.borrow_mut().busy.insert(it.0.to_string()))
    else {
        return Ok(());
    };
    let renamed = request(rig, |app, staff| async move {
        edit_contact(&app, &staff, id, &|it| it.last_name = Some((edits + 1).to_string()))
            .await
            .map(|_| String::new())
    });
    renamed.await?.context("an edit of a contact was refused")?;
    rig.model.borrow_mut().contacts.insert(id.clone(), edits + 1);
    Ok(())
}

/// A fold of each list, or a rebuild, which is likely to die half way. Lists are read and written meanwhile.
async fn fold(rig: &Rig) -> Result<Done> {
    let (worker, before) = (rig.worker(), rig.model.borrow().clone());
    let folding = async {
        if rig.dice.chance(10) {
            return drop(rig.dice.may_crash(50, 40, shared::operator::rebuild(&worker.app)).await);
        }
        for list in Folded::ALL {
            let job = Job {
                id: new_id(),
                location: rig.location().clone(),
                task: Task::Fold(list),
                due: rig.world.now(),
                leased: false,
                tries: 0,
            };
            if worker.app.store.commit(Commit::of(|commit| commit.insert(&job))).await.is_ok() {
                rig.dice.may_crash(50, 45, worker.shift().run(&job.key())).await;
            }
        }
    };
    let meanwhile = async {
        for _ in 0..2 {
            rename(rig).await?;
            checks::lists(rig, &before).await?;
        }
        Ok(())
    };
    tokio::join!(folding, meanwhile).1.map(|()| Some("folds"))
}
