//! Whether a command on an account must succeed or be refused, and what it does.

use jiff::civil::DateTime;

use super::moves::{Cause, Move, share_in};
use super::{Allocate, Command, Ledger, Name, Row, Topic};
use crate::model::invoice::Standing;
use crate::model::payment::Reversal;
use crate::model::refusal::{Refusal, RowRefusal};
use crate::model::rules::{Decision, refuse_if};
use crate::model::{self, Cents, Lifecycle, Means, Message, Progress, ReversalKind};

/// One reason, or one for each wrong row of a list.
pub(super) struct Refusals(pub Vec<Refusal>);

impl From<Refusal> for Refusals {
    fn from(refusal: Refusal) -> Self {
        Self(vec![refusal])
    }
}

impl Ledger {
    /// The ledgers that may follow the command.
    pub(super) fn after(&self, command: &Command, now: DateTime) -> Result<Vec<Self>, Refusals> {
        let mut next = self.clone();
        match command {
            Command::ApplyCredit { invoice, amount } => return Ok(self.apply(*invoice, *amount)?),
            Command::PayInvoice { payment, invoice, amount } => {
                self.check_open(*invoice)?;
                next.receive_on_invoice(payment, *invoice, Means::Cash, *amount, now);
            }
            Command::PayOnAccount { payment, customer, amount, allocate } => {
                let money = model::Payment::new(Means::Cash, *amount, Progress::Done);
                next.receive(payment, self.survivor(*customer), money, now);
                next.allocate(payment, allocate)?;
            }
            Command::Reallocate { payment, allocate } => next.reallocate(payment, allocate)?,
            Command::CreditNote { invoice, amount } => next.add_credit_note(*invoice, *amount)?,
            Command::VoidInvoice { invoice } => next.void_invoice(*invoice)?,
            Command::Refund { payment, refund, amount } => next.refund(payment, refund, *amount)?,
            Command::VoidPayment { payment } => next.void_payment(payment)?,
            Command::Merge { kept, duplicate } => _ = next.merged_into.insert(*duplicate, *kept),
            Command::StartCardPayment { invoice, .. } => self.check_owed(*invoice)?,
            Command::Return { .. } => {}
        }
        Ok(vec![next])
    }

    /// How many steps the command may leave for later.
    pub fn steps_after(&self, command: &Command, now: DateTime) -> usize {
        let outcomes = self.after(command, now).unwrap_or_default();
        let steps = |ledger: &Self| ledger.moves_waiting() + ledger.records_to_merge();
        outcomes.first().map_or(0, steps).saturating_sub(steps(self))
    }

    fn check_open(&self, invoice: usize) -> Decision {
        let lifecycle = self.invoices[invoice].lifecycle;
        refuse_if(lifecycle == Lifecycle::Draft, Refusal::Is(Standing::Draft))?;
        refuse_if(lifecycle == Lifecycle::Void, Refusal::Is(Standing::Void))
    }

    fn check_owed(&self, invoice: usize) -> Decision {
        self.check_open(invoice)?;
        refuse_if(self.invoices[invoice].owed() == 0, Refusal::Is(Standing::Paid))
    }

    fn apply(&self, invoice: usize, amount: Option<Cents>) -> Result<Vec<Self>, Refusal> {
        self.check_owed(invoice)?;
        let owed = self.invoices[invoice].owed();
        let credit = self.credit_to_apply(self.invoices[invoice].customer);
        let amount = amount.unwrap_or(owed.min(credit));
        refuse_if(amount > owed, Refusal::MoreThanOwed)?;
        refuse_if(credit == 0, Refusal::NoCredit)?;
        refuse_if(amount > credit, Refusal::MoreThanCredit)?;
        Ok(self.after_applying(invoice, amount))
    }

    fn reallocate(&mut self, name: &Name, allocate: &Allocate) -> Result<(), Refusals> {
        if self.repeats(name, allocate) {
            return Ok(());
        }
        let payment = &self.payments[name];
        refuse_if(payment.money.is_void(), Refusal::NotReceived)?;
        refuse_if(payment.money.refundable() < payment.money.net(), Refusal::BeingRefunded)?;
        self.payment_mut(name).customer = self.survivor(payment.customer);
        self.allocate(name, allocate)
    }

    /// Whether the list is what the payment answers, or answered before a refund if it is whole.
    fn repeats(&self, name: &Name, allocate: &Allocate) -> bool {
        let Allocate::Rows(rows) = allocate else { return false };
        let payment = &self.payments[name];
        let plain = |row: &Row| (row.invoice, row.amount.filter(|_| !row.write_off));
        let rows = Vec::from_iter(rows.iter().map(plain));
        if let (Some(whole_on), [(invoice, Some(amount))]) = (payment.whole_on, &rows[..]) {
            let amounts = payment.money.net()..=payment.money.amount;
            return *invoice == whole_on && amounts.contains(amount);
        }
        let shares = payment.shown_shares().into_iter();
        shares.map(|share| (share.invoice, Some(share.amount))).eq(rows)
    }

    /// Replaces the payment's shares. What leaves an invoice goes first.
    fn allocate(&mut self, name: &Name, allocate: &Allocate) -> Result<(), Refusals> {
        let wanted = self.wanted_shares(name, allocate)?;
        let before = self.payments[name].final_shares();
        let mut moves = Vec::new();
        for share in &before {
            if wanted.iter().all(|wanted| wanted.invoice != share.invoice) {
                moves.push(Move::allocation(share.invoice, -share.amount));
            }
        }
        for wanted in wanted {
            let amount = wanted.amount - share_in(&before, wanted.invoice);
            if amount != 0 || wanted.cause == Cause::AllocationWithWriteOff {
                moves.push(Move { amount, ..wanted });
            }
        }
        moves.sort_by_key(|planned| planned.amount > 0);
        self.start_moves(name, moves);
        Ok(())
    }

    /// Each with the whole amount that its invoice is to have.
    fn wanted_shares(&self, name: &Name, allocate: &Allocate) -> Result<Vec<Move>, Refusals> {
        let rows = match allocate {
            Allocate::Rows(rows) => rows.clone(),
            Allocate::OldestFirst => self.oldest_first(name),
        };
        let mut wanted = Vec::new();
        let mut wrong_rows = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            match (self.amount_of_row(name, row, &wanted), allocate) {
                (Ok(amount), _) => {
                    let cause = match row.write_off {
                        true => Cause::AllocationWithWriteOff,
                        false => Cause::Allocation,
                    };
                    wanted.push(Move { invoice: row.invoice, amount, cause });
                }
                (Err(_), Allocate::OldestFirst) => {}
                (Err(why), Allocate::Rows(_)) => wrong_rows.push(Refusal::Row(place + 1, why)),
            }
        }
        if wrong_rows.is_empty() { Ok(wanted) } else { Err(Refusals(wrong_rows)) }
    }

    /// The customer's open invoices, and those that the payment is on.
    fn oldest_first(&self, name: &Name) -> Vec<Row> {
        let payment = &self.payments[name];
        let shares = payment.shown_shares();
        let mut places = self.invoices_of(payment.customer);
        places.retain(|place| self.invoices[*place].owed() > 0 || share_in(&shares, *place) > 0);
        places.into_iter().map(Row::as_much_as_fits).collect()
    }

    fn amount_of_row(&self, name: &Name, row: &Row, earlier: &[Move]) -> Result<Cents, RowRefusal> {
        let payment = &self.payments[name];
        let invoice = &self.invoices[row.invoice];
        let own_share = share_in(&payment.final_shares(), row.invoice);
        let left = payment.money.net() - earlier.iter().map(|other| other.amount).sum::<Cents>();
        let most = own_share + invoice.owed() + invoice.written_off;
        let owed_without_it = most - invoice.overpaid();
        if earlier.iter().any(|other| other.invoice == row.invoice) {
            return Err(RowRefusal::NamedTwice);
        }
        match (invoice.lifecycle, row.amount) {
            (Lifecycle::Draft, _) => Err(RowRefusal::Draft),
            (Lifecycle::Void, _) if own_share == 0 => Err(RowRefusal::Void),
            _ if self.survivor(invoice.customer) != payment.customer => {
                Err(RowRefusal::OtherCustomer)
            }
            (_, Some(amount)) if amount > left => Err(RowRefusal::MoreThanLeft),
            (_, Some(amount)) if amount > most => Err(RowRefusal::MoreThanOwed),
            (_, Some(amount)) => Ok(amount),
            (_, None) if owed_without_it <= 0 => Err(RowRefusal::MoreThanOwed),
            (_, None) if left == 0 => Err(RowRefusal::MoreThanLeft),
            (_, None) => Ok(owed_without_it.min(left)),
        }
    }

    fn add_credit_note(&mut self, place: usize, amount: Cents) -> Decision {
        self.check_open(place)?;
        let invoice = &self.invoices[place];
        refuse_if(amount > invoice.total - invoice.credited, Refusal::CreditTooLarge)?;
        self.change_invoice(place, |invoice| invoice.credited += amount);
        self.expect(Message::CreditedWebhook, Topic::Invoice(place));
        Ok(())
    }

    fn void_invoice(&mut self, place: usize) -> Decision {
        if self.invoices[place].lifecycle == Lifecycle::Void {
            return Ok(());
        }
        refuse_if(self.invoices[place].paid != 0, Refusal::HasPayments)?;
        self.invoices[place].lifecycle = Lifecycle::Void;
        self.expect(Message::VoidedWebhook, Topic::Invoice(place));
        Ok(())
    }

    /// Cash goes back at once. A card's money is only reserved.
    fn refund(&mut self, name: &Name, refund: &str, amount: Cents) -> Decision {
        let money = &self.payments[name].money;
        refuse_if(amount > money.refundable(), Refusal::RefundTooLarge)?;
        let progress = if money.means == Means::Cash { Progress::Done } else { Progress::Pending };
        self.book_reversal(name, refund, Reversal { kind: ReversalKind::Refund, amount, progress });
        Ok(())
    }

    fn void_payment(&mut self, name: &Name) -> Decision {
        let money = &self.payments[name].money;
        if money.is_void() {
            return Ok(());
        }
        refuse_if(money.refundable() != money.amount, Refusal::VoidAfterRefund)?;
        let void =
            Reversal { kind: ReversalKind::Void, amount: money.amount, progress: Progress::Done };
        self.book_reversal(name, "void", void);
        Ok(())
    }
}
