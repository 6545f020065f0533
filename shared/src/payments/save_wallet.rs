//! Stores a customer's wallet, with all that follows from a change of it.

use domain::audit::Audit;
use domain::autopay::{EndReason, Wallet};
use domain::template::MailKind;

use crate::accounts::contacts::{contact_of, save_contact};
use crate::tasks::{MailOrder, Task, expire_attempt};
use crate::{Result, Tx};

/// Every change of a wallet comes through here. `before` is as this transaction read it, or empty.
pub(crate) async fn save_wallet(
    tx: &mut Tx,
    before: &Wallet,
    wallet: &Wallet,
    audit: &Audit,
) -> Result<()> {
    if wallet == before {
        return Ok(());
    }
    tx.save(wallet);
    let location = &wallet.location;
    for method in before.methods.iter().filter(|method| wallet.method(&method.id).is_none()) {
        // A gateway may answer a second setup with the very same method.
        if wallet.methods.iter().all(|kept| kept.token != method.token) {
            let task = Task::RemoveMethod(method.provider, method.token.clone());
            tx.enqueue(location, audit.at, task);
        }
    }
    let in_force = |wallet: &Wallet| wallet.consent().map(|consent| consent.id.clone());
    if in_force(wallet) != in_force(before) {
        follow_consent(tx, wallet, audit).await?;
    }
    if wallet.paying() != before.paying()
        && let Some(contact) = contact_of(tx, location, Some(&wallet.contact)).await?
    {
        let mut changed = contact.clone();
        changed.paying = wallet.paying();
        if contact.deleted {
            // Its deletion has been announced, and nothing may follow that.
            tx.save_listed(&changed);
        } else {
            changed.stamps.touch(audit);
            save_contact(tx, Some(&contact), changed).await?;
        }
    }
    Ok(())
}

/// A consent has been given, or has ended.
async fn follow_consent(tx: &mut Tx, wallet: &Wallet, audit: &Audit) -> Result<()> {
    let location = &wallet.location;
    if let Some(attempt) = &wallet.charging {
        expire_attempt(tx, location, attempt.clone());
    }
    let about_customer =
        |kind| MailOrder { contact: Some(wallet.contact.clone()), ..MailOrder::new(kind, None) };
    let mut tasks = Vec::new();
    match wallet.consents.last().and_then(|latest| latest.end.as_ref()) {
        None => {
            tasks.push(Task::Mail(about_customer(MailKind::AutopayOn)));
            tasks.push(Task::FollowWallet { contact: wallet.contact.clone(), after: None });
        }
        Some(end) => {
            // The mail about the failed charge says so.
            if end.reason != EndReason::Declined {
                tasks.push(Task::Mail(about_customer(MailKind::AutopayOff)));
            }
            if end.audit.by.user().is_none() {
                let to = Some(tx.location(location).await?.email.clone());
                tasks.push(Task::Mail(MailOrder {
                    to,
                    ..about_customer(MailKind::AutopayOffNotice)
                }));
            }
        }
    }
    for task in tasks {
        tx.enqueue(location, audit.at, task);
    }
    Ok(())
}
