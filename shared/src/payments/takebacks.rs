//! Books one step of a refund, void, dispute or return, whoever reported it.

use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::Money;
use domain::occasion::Occasion;
use domain::takeback::{Kind, State, Takeback};
use domain::transaction::{Status, Transaction, TransactionNotes};

use super::transactions::stage_transaction;
use crate::invoices::credit_notes::{Credit, Credited, commit_credit};
use crate::invoices::stage;
use crate::store::{Commit, Stored, keys};
use crate::{App, Result};

pub(super) struct Step<'a> {
    pub location: &'a Location,
    pub payment: &'a Stored<Transaction>,
    pub takeback: &'a Takeback,
    pub state: State,
    pub occasion: Occasion,
    /// Writes what more is known into a refund's own record.
    pub describe: &'a (dyn Fn(&mut Transaction) + Sync),
}

impl Step<'_> {
    /// Commits the step, after `first`, together with its credit note if it has one.
    pub async fn book(&self, app: &App, first: Commit) -> Result<()> {
        let work = async {
            // The credit comes first, so that the invoice is never owed again in between.
            let owed = self.credit(app).await?;
            app.store.commit(self.stage_within(app, first, owed).await?).await
        };
        app.store.as_one(work).await?
    }

    /// The commit is conditional on the payment as it was read.
    pub async fn stage(&self, app: &App, commit: Commit) -> Result<Commit> {
        self.stage_within(app, commit, None).await
    }

    async fn stage_within(
        &self,
        app: &App,
        mut commit: Commit,
        ceiling: Option<Money>,
    ) -> Result<Commit> {
        let (location, occasion, mut payment) =
            (self.location, &self.occasion, self.payment.value.clone());
        let Some(takeback) =
            payment.advance(self.takeback, self.state, location.zone.day(occasion.at))
        else {
            return Ok(commit);
        };
        payment.stamps.touch(occasion);
        if let Some(invoice) = self.invoice(app).await? {
            let moved = self.payment.net() - payment.net();
            let change =
                invoice.take_back((&payment, &takeback), (moved, ceiling), location, occasion);
            stage(app, &mut commit, Some(&invoice), change).await?;
        }
        if takeback.kind == Kind::Refund {
            self.stage_refund(app, &mut commit).await?;
        }
        stage_transaction(app, &mut commit, Some(self.payment), payment, None).await?;
        Ok(commit)
    }

    async fn invoice(&self, app: &App) -> Result<Option<Stored<Invoice>>> {
        let Some(id) = &self.payment.invoice else { return Ok(None) };
        app.store.must_get(keys::invoice(id)).await.map(Some)
    }

    async fn stage_refund(&self, app: &App, commit: &mut Commit) -> Result<()> {
        let (payment, Takeback { id, amount, .. }) = (self.payment, self.takeback);
        let before = app.store.get::<Transaction>(keys::transaction(&payment.location, id)).await?;
        let first = || Transaction {
            refund_of: Some(payment.id.clone()),
            invoice: payment.invoice.clone(),
            gateway: payment.gateway.clone(),
            notes: TransactionNotes {
                contact: payment.notes.contact.clone(),
                ..Default::default()
            },
            ..Transaction::new(
                id.clone(),
                self.location,
                payment.method,
                payment.currency.of(*amount),
                &self.occasion,
            )
        };
        let mut refund = before.as_ref().map_or_else(first, |it| it.value.clone());
        refund.status = match self.state {
            State::Pending => Status::Pending,
            State::Done => Status::Settled,
            State::Undone if payment.gateway.is_some() => Status::Failed,
            State::Undone => Status::Voided,
        };
        refund.stamps.touch(&self.occasion);
        (self.describe)(&mut refund);
        stage_transaction(app, commit, before.as_ref(), refund, None).await.map(drop)
    }

    /// Only for what the refund would make owed again: an overpayment needs no credit.
    /// Returns what was owed before, which the refund must not raise.
    async fn credit(&self, app: &App) -> Result<Option<Money>> {
        if !self.takeback.with_credit || self.state != State::Done {
            return Ok(None);
        }
        let Some(invoice) = self.invoice(app).await? else { return Ok(None) };
        let amount = (self.takeback.amount - invoice.account.overpaid()).min(invoice.creditable());
        if amount.is_positive() {
            let credit = Credit { what: Credited::Amount(amount), reason: None, send: false };
            commit_credit(app, self.location, &invoice, &credit, &self.occasion).await?;
        }
        Ok(Some(invoice.account.remaining()))
    }
}
