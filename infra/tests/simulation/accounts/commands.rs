//! Draws commands on accounts, whether or not they can be taken.

use super::plan::PAYMENT_PREFIX;
use crate::model::accounts::{Allocate, Command, Ledger, MOVES_AT_ONCE, Name, Payment, Row};
use crate::model::{Cents, Lifecycle, Means};
use crate::plan::{Action, Planner};
use crate::stripe::StripeChange;

#[derive(Clone, Copy)]
enum Kind {
    PayInvoice,
    PayByCard,
    PayList,
    PayEverything,
    PayOldestFirst,
    Prepay,
    Reallocate,
    ApplyCredit,
    CreditRace,
    CreditNote,
    VoidInvoice,
    Refund,
    VoidPayment,
    Dispute,
    Merge,
}

const KINDS: [(usize, Kind); 15] = [
    (4, Kind::PayInvoice),
    (9, Kind::PayByCard),
    (9, Kind::PayList),
    (5, Kind::PayEverything),
    (4, Kind::PayOldestFirst),
    (7, Kind::Prepay),
    (9, Kind::Reallocate),
    (6, Kind::ApplyCredit),
    (18, Kind::CreditRace),
    (4, Kind::CreditNote),
    (2, Kind::VoidInvoice),
    (12, Kind::Refund),
    (4, Kind::VoidPayment),
    (10, Kind::Dispute),
    (4, Kind::Merge),
];

impl Planner<'_> {
    fn ledger(&self) -> &Ledger {
        self.accounts().ledger()
    }

    pub fn plan_on_accounts(&mut self) {
        match self.random.weighted(&KINDS) {
            Kind::CreditRace => _ = self.plan_credit_race(),
            Kind::Dispute => _ = self.plan_dispute(),
            kind => _ = self.account_command(kind).map(|command| self.add_on_account(command)),
        }
    }

    fn account_command(&self, kind: Kind) -> Option<Command> {
        let customer = self.random.pick(&self.accounts().live_customers())?;
        let payment = Name::from(format!("{PAYMENT_PREFIX}{}", self.number()));
        let amount = self.tens_of_dollars(8);
        let pay = |allocate| {
            let customer = self.any_name_of(customer);
            Command::PayOnAccount { payment: payment.clone(), customer, amount, allocate }
        };
        Some(match kind {
            Kind::PayInvoice => {
                Command::PayInvoice { payment, invoice: self.invoice_of(customer)?, amount }
            }
            Kind::PayByCard => self.overpay_by_card(customer)?,
            Kind::PayList => pay(Allocate::Rows(self.rows(customer))),
            Kind::PayEverything => self.pay_everything(payment)?,
            Kind::PayOldestFirst => pay(Allocate::OldestFirst),
            Kind::Prepay => pay(Allocate::Rows(Vec::new())),
            Kind::Reallocate => self.reallocate()?,
            Kind::ApplyCredit => {
                let customer = self.customer_with_credit().unwrap_or(customer);
                self.apply_credit(self.invoice_of(customer)?)
            }
            Kind::CreditNote => {
                let invoice = self.random.pick(&self.ledger().invoices_of(customer))?;
                Command::CreditNote { invoice, amount: self.tens_of_dollars(2) }
            }
            Kind::VoidInvoice => Command::VoidInvoice { invoice: self.invoice_of(customer)? },
            Kind::Refund => self.refund()?,
            Kind::VoidPayment => {
                let payment = self.payment_where(|payment| payment.money.means == Means::Cash)?;
                Command::VoidPayment { payment }
            }
            Kind::Merge => self.merge(customer)?,
            Kind::CreditRace | Kind::Dispute => unreachable!("they are no single command"),
        })
    }

    /// The customer, or one that was merged into it.
    fn any_name_of(&self, customer: usize) -> usize {
        let mut names = Vec::from_iter(0..self.accounts().customers.len());
        names.retain(|name| self.ledger().survivor(*name) == customer);
        self.random.pick(&names).unwrap_or(customer)
    }

    /// The one that is due first comes first.
    fn owed_by(&self, customer: usize) -> Vec<usize> {
        let mut places = self.ledger().invoices_of(customer);
        places.retain(|place| self.ledger().invoices[*place].owed() > 0);
        places
    }

    /// Mostly one of the first few that the customer owes, so that commands meet. Now and then anyone's.
    fn invoice_of(&self, customer: usize) -> Option<usize> {
        let owed = self.owed_by(customer);
        match self.random.index(20) {
            0 => self.random.pick(&Vec::from_iter(0..self.ledger().invoices.len())),
            1 | 2 => self.random.pick(&self.ledger().invoices_of(customer)),
            _ => self.random.pick(&owed[..owed.len().min(3)]),
        }
    }

    /// Mostly one that is on many invoices, or whose credit was spent.
    fn payment_where(&self, is_wanted: impl Fn(&Payment) -> bool) -> Option<Name> {
        let mut choices = Vec::new();
        for (name, payment) in self.ledger().payments.iter().filter(|(_, each)| is_wanted(each)) {
            let weight = match payment {
                _ if payment.money.net() == 0 => 1,
                _ if payment.shares.len() > MOVES_AT_ONCE || payment.is_unfinished() => 30,
                _ if payment.was_spent => 15,
                _ => 5,
            };
            choices.push((weight, name));
        }
        (!choices.is_empty()).then(|| self.random.weighted(&choices).clone())
    }

    fn customer_with_credit(&self) -> Option<usize> {
        let mut customers = self.accounts().live_customers();
        customers.retain(|customer| self.ledger().credit_to_apply(*customer) > 0);
        self.random.pick(&customers)
    }

    fn amount_or_none(&self) -> Option<Cents> {
        self.random.percent(40).then(|| self.tens_of_dollars(2))
    }

    fn rows(&self, customer: usize) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        for _ in 0..=self.random.index(3) {
            let Some(invoice) = self.invoice_of(customer) else { continue };
            if rows.iter().all(|row| row.invoice != invoice) || self.random.percent(10) {
                let write_off = self.random.percent(15);
                rows.push(Row { invoice, amount: self.amount_or_none(), write_off });
            }
        }
        rows
    }

    /// For the customer with the most invoices, by a list or oldest first.
    fn pay_everything(&self, payment: Name) -> Option<Command> {
        let customers = self.accounts().live_customers().into_iter();
        let customer = customers.max_by_key(|customer| self.owed_by(*customer).len())?;
        let invoices = Some(self.owed_by(customer)).filter(|owed| owed.len() > MOVES_AT_ONCE)?;
        let owed: Cents = invoices.iter().map(|place| self.ledger().invoices[*place].owed()).sum();
        let allocate = match self.random.percent(50) {
            true => Allocate::Rows(invoices.into_iter().map(Row::as_much_as_fits).collect()),
            false => Allocate::OldestFirst,
        };
        let amount = owed + self.amount_or_none().unwrap_or(0);
        Some(Command::PayOnAccount { payment, customer, amount, allocate })
    }

    /// A draft has no pay page.
    fn overpay_by_card(&self, customer: usize) -> Option<Command> {
        let place = self.invoice_of(customer)?;
        let invoice = &self.ledger().invoices[place];
        let amount = invoice.owed() + self.tens_of_dollars(4);
        let command = Command::StartCardPayment { invoice: place, amount };
        (invoice.lifecycle == Lifecycle::Open).then_some(command)
    }

    fn reallocate(&self) -> Option<Command> {
        let name = self.payment_where(|_| true)?;
        let shown = self.ledger().payments[&name].view();
        let present = shown.allocations.iter().map(|share| Row {
            invoice: share.invoice,
            amount: Some(share.amount),
            write_off: false,
        });
        let allocate = match self.random.index(8) {
            0 => Allocate::Rows(present.collect()),
            1 => Allocate::Rows(Vec::new()),
            2 | 3 => Allocate::OldestFirst,
            4 => Allocate::Rows(present.skip(1).chain(self.rows(shown.customer)).collect()),
            _ => Allocate::Rows(self.rows(shown.customer)),
        };
        Some(Command::Reallocate { payment: name, allocate })
    }

    fn apply_credit(&self, invoice: usize) -> Command {
        Command::ApplyCredit { invoice, amount: self.amount_or_none() }
    }

    fn refund(&self) -> Option<Command> {
        let payment = self.payment_where(|_| true)?;
        let left = self.ledger().payments[&payment].money.refundable();
        let is_whole = left > 0 && self.random.percent(40);
        let amount = if is_whole { left } else { self.tens_of_dollars(4) };
        Some(Command::Refund { payment, refund: format!("refund-{}", self.number()), amount })
    }

    /// One at a time.
    fn merge(&self, kept: usize) -> Option<Command> {
        let duplicate = self.random.pick(&self.accounts().live_customers())?;
        let is_merge = |command: &Command| matches!(command, Command::Merge { .. });
        let is_busy = self.ledger().is_merging() || self.planned_on_accounts().any(is_merge);
        (kept != duplicate && !is_busy).then_some(Command::Merge { kept, duplicate })
    }

    /// Two people apply one customer's credit to different invoices, each through another process.
    fn plan_credit_race(&mut self) -> Option<()> {
        let owed = self.owed_by(self.customer_with_credit()?);
        for invoice in owed.get(..2)? {
            self.add_on_account(self.apply_credit(*invoice)).then_some(())?;
        }
        if let [.., first, second] = &mut self.planned[..] {
            second.caller.process = 1 - first.caller.process;
            second.delay = first.delay;
        }
        Some(())
    }

    /// Of a card payment whose excess was applied elsewhere.
    fn plan_dispute(&mut self) -> Option<()> {
        let is_wanted = |payment: &Payment| {
            payment.money.means == Means::Card && payment.was_spent && payment.money.net() > 0
        };
        let payment = self.payment_where(is_wanted)?.to_string();
        let change = StripeChange::Dispute { payment, reason: "fraudulent" };
        self.add(self.accounts().merchant, Action::ChangeAtStripeAndTell(change));
        Some(())
    }
}
