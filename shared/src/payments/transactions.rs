//! Reading and writing transactions.

use domain::ids::{LocationId, TransactionId};
use domain::invoice::Invoice;
use domain::template::MailKind;
use domain::transaction::Transaction;

use crate::accounts::contacts::contacts_by_id;
use crate::hooks::{Action, Happening, announce};
use crate::jobs::Task;
use crate::lists::Folded;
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

/// By the merchant's own key.
pub async fn transaction_with_key(
    app: &App,
    location: &LocationId,
    key: &str,
) -> Result<Option<TransactionId>> {
    Ok(app
        .store
        .holder(location, crate::store::Claim::TRANSACTION_KEY, key)
        .await?
        .as_deref()
        .and_then(domain::ids::Id::parse))
}

pub async fn transactions_by_id(
    app: &App,
    location: &LocationId,
    ids: &[TransactionId],
) -> Result<Vec<Transaction>> {
    let keys = ids.iter().map(|id| keys::transaction(location, id)).collect();
    Ok(app.store.get_many(keys).await?.into_iter().map(|stored| stored.value).collect())
}

/// The invoices' payments, their bank debits under way, and the refunds of those payments, oldest first.
pub async fn transactions_of(
    app: &App,
    location: &LocationId,
    invoices: &[Invoice],
) -> Result<Vec<Transaction>> {
    let ids = invoices.iter().flat_map(|it| {
        it.account.transactions.iter().chain(it.pending.iter().map(|debit| &debit.0))
    });
    let mut all = transactions_by_id(app, location, &Vec::from_iter(ids.cloned())).await?;
    let refunds: Vec<_> = all.iter().flat_map(Transaction::refund_ids).cloned().collect();
    all.extend(transactions_by_id(app, location, &refunds).await?);
    all.sort_by_key(|it| it.stamps.created.at);
    Ok(all)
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
    addresses.retain(|_| payment.is_received() && payment.net().is_positive());
    for to in payment.thank(addresses.into_iter().flatten()) {
        let order = MailOrder::new(MailKind::Receipt, payment.invoice.clone());
        let order = MailOrder { payment: Some(payment.id.clone()), to: Some(to), ..order };
        commit.job(&location, app.now(), Task::Mail(order));
    }
    if before.is_some_and(|before| before.invoice != payment.invoice) {
        move_refunds(app, commit, &payment).await?;
    }
    app.wrote_row(commit, Folded::Transactions, &location);
    commit.save_listed(before, &payment);
    let action = if before.is_some() { Action::Update } else { Action::Create };
    let happening = Happening::Transaction(action, payment.id.clone(), payment.product.clone());
    announce(app, commit, &location, happening).await?;
    Ok(payment)
}

/// A refund is listed under the invoice of its payment.
async fn move_refunds(app: &App, commit: &mut Commit, payment: &Transaction) -> Result<()> {
    let ids = payment.refund_ids().take(domain::limits::REFUNDS_PER_PAYMENT);
    let keys = ids.map(|id| keys::transaction(&payment.location, id)).collect();
    for refund in app.store.get_many::<Transaction>(keys).await? {
        commit.save_listed(
            Some(&refund),
            &Transaction { invoice: payment.invoice.clone(), ..refund.value.clone() },
        );
    }
    Ok(())
}
