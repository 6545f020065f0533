//! Reading and writing transactions.

use domain::ids::{LocationId, TransactionId};
use domain::invoice::Invoice;
use domain::template::MailKind;
use domain::transaction::Transaction;

use crate::accounts::contacts::contacts_by_id;
use crate::hooks::{Action, Happening, announce};
use crate::jobs::Task;
use crate::listing::{Page, Query};
use crate::mail::MailOrder;
use crate::store::{Commit, Stored, keys};
use crate::{App, Error, Result};

pub async fn find_transaction(
    app: &App,
    location: &LocationId,
    id: &TransactionId,
) -> Result<Stored<Transaction>> {
    app.store.get(keys::transaction(location, id)).await?.ok_or(Error::NotFound("Transaction"))
}

pub async fn transactions_by_id(
    app: &App,
    location: &LocationId,
    ids: &[TransactionId],
) -> Result<Vec<Transaction>> {
    let keys = ids.iter().map(|id| keys::transaction(location, id)).collect();
    Ok(app.store.get_many(keys).await?.into_iter().map(|stored| stored.value).collect())
}

pub async fn list_transactions(
    app: &App,
    location: &LocationId,
    query: &Query<Transaction>,
) -> Result<Page<Transaction>> {
    Ok(query.run(app.store.rows(location).await?))
}

/// Adds a new or changed transaction to the commit, with its receipts and postbacks. `paid` is the
/// invoice that it has just been put towards.
pub(super) async fn stage_transaction(
    app: &App,
    commit: &mut Commit,
    before: Option<&Stored<Transaction>>,
    mut payment: Transaction,
    paid: Option<&Invoice>,
) -> Result<Transaction> {
    let location = payment.location.clone();
    let mut addresses =
        vec![payment.notes.receipt_email.clone(), paid.and_then(|it| it.details.email.clone())];
    if before.is_none() && paid.is_none() {
        let contacts = contacts_by_id(app, &location, payment.notes.contact.as_slice()).await?;
        addresses.extend(
            contacts.into_iter().filter(|it| it.details.wants_receipts).map(|it| it.details.email),
        );
    }
    for to in payment.thank(addresses.into_iter().flatten()) {
        let (invoice, id) = (payment.invoice.clone(), Some(payment.id.clone()));
        let order = MailOrder { kind: MailKind::Receipt, invoice, payment: id, to: Some(to) };
        commit.job(&location, app.now(), Task::Mail(order));
    }
    commit.save_listed(before, &payment);
    let action = if before.is_some() { Action::Update } else { Action::Create };
    let happening = Happening::Transaction(action, payment.id.clone(), payment.product.clone());
    announce(app, commit, &location, happening).await?;
    Ok(payment)
}
