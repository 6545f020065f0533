//! Draws commands on an invoice, whether or not it can take them.

use anyhow::Result;

use super::{Action, Planner};
use crate::http::{Request, Target, rows};
use crate::model::{Command, Door, Edit, Lifecycle, Line, Means, Payment};

/// The orders to try grow with the factorial of this.
const MOST_ON_ONE_INVOICE: usize = 5;
const INVOICES_TRIED: usize = 6;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Read,
    Edit,
    Issue,
    Resend,
    Close,
    Reopen,
    Void,
    WriteOff,
    Delete,
    Credit,
    RecordPayment,
    MarkPaid,
    Refund,
    VoidPayment,
    Unlink,
    Link,
    StartPayment,
}

const KINDS: [(usize, Kind); 17] = [
    (5, Kind::Read),
    (10, Kind::Edit),
    (1, Kind::Issue),
    (4, Kind::Resend),
    (2, Kind::Close),
    (2, Kind::Reopen),
    (3, Kind::Void),
    (3, Kind::WriteOff),
    (1, Kind::Delete),
    (4, Kind::Credit),
    (10, Kind::RecordPayment),
    (2, Kind::MarkPaid),
    (13, Kind::Refund),
    (2, Kind::VoidPayment),
    (5, Kind::Unlink),
    (7, Kind::Link),
    (22, Kind::StartPayment),
];

impl Planner<'_> {
    pub(super) fn commands_on(&self, wanted: usize) -> Vec<&Command> {
        let commands = self.planned.iter().filter_map(|operation| match &operation.action {
            Action::Command { invoice, command, .. } if *invoice == wanted => Some(command),
            _ => None,
        });
        commands.collect()
    }

    /// Whether a planned refusal rests on one of its payments staying where it is.
    fn is_held(&self, invoice: usize) -> bool {
        let payments = &self.records.invoices[invoice].state().payments;
        self.has_planned(|action| match action {
            Action::Command { command: Command::LinkTaken { payment }, .. } => {
                payments.contains_key(payment)
            }
            _ => false,
        })
    }

    fn pick_invoice(&self) -> Option<usize> {
        self.random.recent(&self.available_invoices())
    }

    /// Those that can take one more command in this round.
    pub(super) fn available_invoices(&self) -> Vec<usize> {
        let wants_any = self.random.percent(15);
        let places = (0..self.records.invoices.len()).filter(|place| {
            let state = self.records.invoices[*place].state();
            let has_ended = state.is_deleted || state.lifecycle == Lifecycle::Void;
            let has_room = self.commands_on(*place).len() < MOST_ON_ONE_INVOICE;
            (wants_any || !has_ended) && has_room && !self.is_held(*place)
        });
        places.collect()
    }

    /// Few invoices have a payment to act on, so a kind of command gets several tries.
    pub(super) async fn plan_command(&mut self) -> Result<()> {
        let kind = self.random.weighted(&KINDS);
        for _ in 0..INVOICES_TRIED {
            let Some(invoice) = self.pick_invoice() else { break };
            if let Some(command) = self.command(invoice, kind) {
                return self.add_command(invoice, command).await;
            }
        }
        Ok(())
    }

    pub(super) async fn plan_concurrent_edits(&mut self) -> Result<()> {
        let Some(invoice) = self.pick_invoice() else { return Ok(()) };
        let room = MOST_ON_ONE_INVOICE - self.commands_on(invoice).len();
        for _ in 0..room.min(2 + self.random.index(3)) {
            if let Some(edit) = self.edit(invoice) {
                self.add_command(invoice, Command::Edit(edit)).await?;
            }
        }
        Ok(())
    }

    pub(super) async fn add_command(&mut self, invoice: usize, command: Command) -> Result<()> {
        let record = &self.records.invoices[invoice];
        let door = match &command {
            // Simplify answers a refund that Stripe refuses as if it had never been made.
            Command::Refund { payment, with_credit: false, .. }
                if record.state().payments[payment].means == Means::Cash
                    && self.random.percent(40) =>
            {
                Door::Simplify
            }
            _ => self.random.pick(command.doors()).expect("every command has a door"),
        };
        let is_by_stranger = door != Door::PayPage && self.random.percent(5);
        let merchant = if is_by_stranger { 1 - record.merchant } else { record.merchant };
        let line = match &command {
            Command::Edit(
                Edit::RepriceLine(Line { description, .. }) | Edit::RemoveLine(description),
            ) => self.line_id(invoice, description).await?,
            _ => None,
        };
        let target = Target {
            operation: self.number(),
            door,
            merchant: &self.installation.merchants[merchant],
            invoice: &record.id,
            line,
            transactions: &self.records.transactions,
        };
        let request = target.request(&command);
        self.add(merchant, Action::Command { invoice, command, request });
        Ok(())
    }

    async fn line_id(&self, invoice: usize, description: &str) -> Result<Option<u64>> {
        let record = &self.records.invoices[invoice];
        let request = Request::get(format!("/api/invoices/{}", record.id)).through(Door::Quaderno);
        let shown =
            self.installation.fetch(&self.installation.merchants[record.merchant], request).await?;
        let item = rows(&shown["items"])?.iter().find(|item| item["description"] == description);
        Ok(item.and_then(|item| item["id"].as_u64()))
    }

    pub(super) fn command(&mut self, invoice: usize, kind: Kind) -> Option<Command> {
        let record = &self.records.invoices[invoice];
        let state = record.state();
        let new_name = format!("transaction-{}", self.number());
        let has_own_payer = !record.is_of_series;
        if state.lifecycle == Lifecycle::Draft && self.random.percent(30) {
            return Some(Command::Issue);
        }
        Some(match kind {
            Kind::Read => Command::Read,
            Kind::Edit => Command::Edit(self.edit(invoice)?),
            Kind::Issue => Command::Issue,
            Kind::Resend => Command::Resend,
            Kind::Close => Command::Close,
            Kind::Reopen => Command::Reopen,
            Kind::Void => Command::Void,
            Kind::WriteOff => Command::WriteOff,
            // Accepting a quote again must lead to its invoice.
            Kind::Delete if self.records.is_of_quote(invoice) => return None,
            // The mails of a deleted invoice's payments are known only by their address.
            Kind::Delete => has_own_payer.then_some(Command::Delete)?,
            Kind::Credit => Command::Credit(self.tens_of_dollars(3)),
            Kind::RecordPayment => {
                let is_backdated = self.random.percent(40);
                let received = is_backdated.then(|| self.day_within(record.merchant, -3, -1));
                Command::RecordPayment {
                    payment: new_name,
                    amount: self.tens_of_dollars(3),
                    received,
                }
            }
            Kind::MarkPaid => Command::MarkPaid { payment: new_name },
            Kind::Refund => {
                let (payment, paid) = self.pick_payment(invoice, |_| true)?;
                let amount =
                    if self.random.percent(40) { paid.amount } else { self.tens_of_dollars(3) / 2 };
                Command::Refund {
                    payment,
                    refund: new_name,
                    amount,
                    with_credit: self.random.percent(40),
                }
            }
            Kind::VoidPayment => Command::VoidPayment { payment: self.pick_cash(invoice)?.0 },
            Kind::Unlink => {
                Command::Unlink { payment: self.pick_cash(invoice).filter(|_| has_own_payer)?.0 }
            }
            Kind::Link => has_own_payer.then(|| self.link(invoice))??,
            Kind::StartPayment => {
                let pays_all = state.payable() > 0 && self.random.percent(40);
                let amount = if pays_all { state.payable() } else { self.tens_of_dollars(2) };
                let means = if self.random.percent(65) { Means::Card } else { Means::Bank };
                Command::StartPayment { amount, means }
            }
        })
    }

    /// One whose id is known.
    fn pick_payment(
        &self,
        invoice: usize,
        is_wanted: impl Fn(&Payment) -> bool,
    ) -> Option<(String, Payment)> {
        let mut payments = Vec::from_iter(self.records.invoices[invoice].state().payments.clone());
        payments.retain(|(name, payment)| {
            self.records.transactions.contains_key(name) && is_wanted(payment)
        });
        self.random.pick(&payments)
    }

    fn pick_cash(&self, invoice: usize) -> Option<(String, Payment)> {
        self.pick_payment(invoice, |payment| payment.means == Means::Cash)
    }

    /// The model checks each invoice by itself, so a loose payment is handed to its new invoice
    /// before the round, and nothing else is asked of its old one.
    fn link(&mut self, invoice: usize) -> Option<Command> {
        let invoices = &self.records.invoices;
        let wants_loose = self.random.percent(85);
        let offers = (0..invoices.len()).filter_map(|source| {
            let is_wanted = |payment: &Payment| {
                payment.means == Means::Cash && payment.is_linked != wants_loose
            };
            let is_same_merchant = invoices[source].merchant == invoices[invoice].merchant;
            Some((source, self.pick_payment(source, is_wanted).filter(|_| is_same_merchant)?))
        });
        let (source, (name, payment)) = self.random.pick(&Vec::from_iter(offers))?;
        if source == invoice {
            return Some(Command::Link { payment: name });
        }
        let is_certain = invoices[source]
            .candidates
            .iter()
            .all(|state| state.payments.get(&name) == Some(&payment));
        if !is_certain || !self.commands_on(source).is_empty() {
            return None;
        }
        if payment.is_linked {
            return (!invoices[source].state().is_deleted)
                .then_some(Command::LinkTaken { payment: name });
        }
        let invoices = &mut self.records.invoices;
        invoices[source].update_candidates(|state| _ = state.payments.remove(&name));
        invoices[invoice]
            .update_candidates(|state| _ = state.payments.insert(name.clone(), payment.clone()));
        Some(Command::Link { payment: name })
    }
}
