//! Payments that were taken elsewhere, and the notes on any transaction.

use domain::amount_text::Figure;
use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::Currency;
use domain::refusal::Refusal;
use domain::transaction::{Method, Transaction, TransactionNotes};
use jiff::Timestamp;
use jiff::civil::Date;

use super::find_transaction;
use super::link::{stage_link, stage_unlink};
use super::transactions::stage_transaction;
use crate::access::Staff;
use crate::accounts::contacts::{ContactRef, resolve_contact};
use crate::accounts::tags::resolve_tags;
use crate::error::Refusals;
use crate::invoices::{find_invoice, stage};
use crate::secrets::new_id;
use crate::store::{Claim, Commit, Stored, keys, with_retries};
use crate::{App, Error, Given, Result};

pub struct TransactionForm<'a> {
    /// Writes the plain fields that the request gave.
    pub write: &'a (dyn Fn(&mut TransactionNotes) + Sync),
    pub contact: Given<ContactRef>,
    pub tags: Option<Vec<String>>,
    /// The invoice that it pays, whatever that invoice's terms. Null takes it off its invoice.
    pub invoice: Given<InvoiceId>,
}

pub struct RecordPayment<'a> {
    pub form: TransactionForm<'a>,
    /// As it was written, since how to read it depends on the currency.
    pub amount: Figure,
    /// By default the invoice's, or else the location's.
    pub currency: Option<Currency>,
    pub own_key: Option<String>,
    /// When the money came, if not now. The ledger counts it from that day.
    pub received: Option<Timestamp>,
}

impl<'a> TransactionForm<'a> {
    pub fn new(write: &'a (dyn Fn(&mut TransactionNotes) + Sync)) -> Self {
        Self { write, contact: Given::Absent, tags: None, invoice: Given::Absent }
    }
}

impl<'a> RecordPayment<'a> {
    pub fn new(
        invoice: &InvoiceId,
        amount: Figure,
        write: &'a (dyn Fn(&mut TransactionNotes) + Sync),
    ) -> Self {
        let form =
            TransactionForm { invoice: Given::Is(invoice.clone()), ..TransactionForm::new(write) };
        Self { form, amount, currency: None, own_key: None, received: None }
    }
}

/// Records whatever is left to pay as paid elsewhere, by that means. It does nothing if nothing is.
pub async fn record_balance(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    means: Option<&str>,
    received: Option<Timestamp>,
) -> Result<()> {
    let write = |notes: &mut TransactionNotes| notes.means = means.map(String::from);
    app.store
        .atomically(|| async {
            let invoice = find_invoice(app, &staff.location.id, id).await?;
            let left = invoice.payable();
            if !left.money.is_positive() {
                return Ok(());
            }
            app.store.commit(Commit::of(|commit| commit.check(&invoice))).await?;
            let command =
                RecordPayment::new(id, Figure::Number(left.decimal().to_string()), &write);
            record_payment(app, staff, &RecordPayment { received, ..command }).await.map(drop)
        })
        .await
}

pub async fn record_payment(
    app: &App,
    staff: &Staff,
    command: &RecordPayment<'_>,
) -> Result<Transaction> {
    with_retries(|| async {
        let (commit, payment) = plan(app, staff, command).await?;
        app.store.commit(commit).await?;
        Ok(payment)
    })
    .await
}

/// Refuses as [`record_payment`] would, and stores nothing.
pub async fn check_payment(app: &App, staff: &Staff, command: &RecordPayment<'_>) -> Result<()> {
    plan(app, staff, command).await.map(drop)
}

async fn plan(
    app: &App,
    staff: &Staff,
    command: &RecordPayment<'_>,
) -> Result<(Commit, Transaction)> {
    let (location, occasion, id) = (&staff.location, staff.occasion(app), new_id());
    let (mut commit, mut refusals) = (Commit::default(), Refusals::default());
    let invoice = refusals.keep(command.form.find_invoice(app, staff).await)?.flatten();
    let contact = invoice.as_ref().and_then(|invoice| invoice.details.contact.clone());
    let notes = TransactionNotes { contact, ..Default::default() };
    let notes = command.form.apply(app, staff, notes, &mut commit, &mut refusals).await?;
    let claim = command
        .own_key
        .as_ref()
        .map(|key| Claim::new(&location.id, Claim::TRANSACTION_KEY, key, &id));
    refusals
        .keep(app.store.reclaim(&mut commit, None, claim, Refusal::TransactionKeyTaken).await)?;

    if command.received.is_some_and(|at| location.zone.day(at) > location.zone.day(occasion.at)) {
        refusals.keep::<()>(Err(Refusal::ReceivedInFuture.into()))?;
    }
    let currency =
        command.currency.or(invoice.as_ref().map(|it| it.currency)).unwrap_or(location.currency);
    let amount = refusals
        .finish(Transaction::checked_amount(&command.amount, currency).map_err(Error::from))?;
    let payment = Transaction {
        invoice: invoice.as_ref().map(|invoice| invoice.id.clone()),
        own_key: command.own_key.clone(),
        received: command.received,
        notes,
        ..Transaction::new(id, location, Method::Cash, currency.of(amount), &occasion)
    };
    if let Some(invoice) = &invoice {
        stage(app, &mut commit, Some(invoice), invoice.record(&payment, location, &occasion)?)
            .await?;
    }
    let payment = stage_transaction(app, &mut commit, None, payment, invoice.as_deref()).await?;
    Ok((commit, payment))
}

/// Changes its notes, and links it if the form names an invoice.
pub async fn edit_transaction(
    app: &App,
    staff: &Staff,
    id: &TransactionId,
    form: &TransactionForm<'_>,
) -> Result<Transaction> {
    with_retries(|| async {
        let before = find_transaction(app, &staff.location.id, id).await?;
        let occasion = staff.occasion(app);
        let (mut commit, mut refusals) = (Commit::default(), Refusals::default());
        let mut payment = before.value.clone();
        payment.notes = form.apply(app, staff, payment.notes, &mut commit, &mut refusals).await?;
        let relinked = form.invoice.get() != before.invoice.as_ref();
        let invoice = refusals.finish(if relinked {
            form.find_invoice(app, staff).await
        } else {
            Ok(None)
        })?;
        if let Some(invoice) = &invoice {
            stage_link(app, staff, &mut commit, invoice, &mut payment).await?;
        }
        if let (Given::Null, Some(linked)) = (&form.invoice, &before.invoice) {
            let linked = app.store.must_get(keys::invoice(linked)).await?;
            stage_unlink(app, staff, &mut commit, &linked, &mut payment).await?;
        }
        if payment != before.value {
            payment.stamps.touch(&occasion);
            payment =
                stage_transaction(app, &mut commit, Some(&before), payment, invoice.as_deref())
                    .await?;
            app.store.commit(commit).await?;
        }
        Ok(payment)
    })
    .await
}

impl TransactionForm<'_> {
    async fn find_invoice(&self, app: &App, staff: &Staff) -> Result<Option<Stored<Invoice>>> {
        let Some(id) = self.invoice.get() else { return Ok(None) };
        match find_invoice(app, &staff.location.id, id).await {
            Err(Error::NotFound(_)) => Err(Refusal::UnknownInvoice.into()),
            found => found.map(Some),
        }
    }

    pub(super) async fn apply(
        &self,
        app: &App,
        staff: &Staff,
        mut notes: TransactionNotes,
        commit: &mut Commit,
        refusals: &mut Refusals,
    ) -> Result<TransactionNotes> {
        (self.write)(&mut notes);
        match &self.contact {
            Given::Absent => {}
            Given::Null => notes.contact = None,
            Given::Is(ContactRef::Id(id)) if notes.contact.as_ref() == Some(id) => {}
            Given::Is(named) => {
                notes.contact =
                    refusals.keep(resolve_contact(app, staff, named).await)?.map(|it| it.id);
            }
        }
        if let Some(titles) = &self.tags {
            notes.tags =
                refusals.keep(resolve_tags(app, staff, titles, commit).await)?.unwrap_or_default();
        }
        Ok(notes)
    }
}

/// [`RecordPayment::received`] for money that came on that day.
pub fn received_on(app: &App, location: &Location, day: Date) -> Option<Timestamp> {
    (day != location.zone.day(app.now())).then(|| location.zone.start_of(day))
}
