//! A round: the workers, and a few operations beside them. Some wait for a charge, and race it.

use std::time::Duration;

use anyhow::Result;
use futures_util::future::{FutureExt, LocalBoxFuture, try_join_all};
use jiff::SignedDuration;
use tokio::time::{sleep, timeout};

use super::pauses::Paused;
use super::stripe::HABITS;
use super::{Episode, kinds};
use crate::episode::BETWEEN_ROUNDS;
use crate::world::Stage;

/// Seven minutes outlast a job's lease.
const JUMP_MINUTES: [i64; 6] = [7, 20, 900, 1_440, 1_440, 2_880];
/// How long an operation waits for a charge to race.
const PATIENCE: Duration = Duration::from_secs(3);
const MOST_SERIES: usize = 2;
const MOST_WEBHOOKS: usize = 4;

#[derive(Clone, Copy)]
enum Choice {
    Agree,
    Issue,
    Schedule,
    Series,
    Prepay,
    Lift,
    OldPage,
    AtStripe,
    Stream,
    OnBill,
}

const CHOICES: [(usize, Choice); 10] = [
    (10, Choice::Agree),
    (34, Choice::Issue),
    (10, Choice::Schedule),
    (2, Choice::Series),
    (2, Choice::Prepay),
    (5, Choice::Lift),
    (5, Choice::OldPage),
    (12, Choice::AtStripe),
    (8, Choice::Stream),
    (14, Choice::OnBill),
];

#[derive(Clone, Copy, Debug)]
pub enum Act {
    Stop,
    Replace,
    Cash,
    CreditNote,
    Void,
    Edit,
    Pause,
    PauseCustomer,
    ApplyCredit,
    PayPage,
    Portal,
    Transfer,
    Refund,
}

const ACTS: [(usize, Act); 13] = [
    (5, Act::Stop),
    (1, Act::Replace),
    (3, Act::Cash),
    (2, Act::CreditNote),
    (2, Act::Void),
    (3, Act::Edit),
    (2, Act::Pause),
    (2, Act::PauseCustomer),
    (2, Act::ApplyCredit),
    (3, Act::PayPage),
    (4, Act::Portal),
    (4, Act::Transfer),
    (4, Act::Refund),
];

impl Episode {
    pub(super) async fn round(&self) -> Result<()> {
        let (installation, random) = (&self.installation, &self.random);
        let minutes = random.pick(&JUMP_MINUTES).filter(|_| random.percent(85));
        installation.pass(minutes.map_or(BETWEEN_ROUNDS, SignedDuration::from_mins), "Round");

        let mut operations: Vec<LocalBoxFuture<'_, Result<()>>> = vec![
            installation.drain(self.new_caller(0)).boxed_local(),
            self.webhooks().boxed_local(),
        ];
        for _ in 0..random.between(3, 6) {
            operations.push(self.perform(random.weighted(&CHOICES)).boxed_local());
        }
        for _ in 0..random.between(2, 5) {
            operations.push(self.race().boxed_local());
        }
        installation.world.faults.switch(true);
        try_join_all(operations).await?;
        installation.world.faults.switch(false);

        self.record.borrow_mut().end_decisions();
        self.check_round().await
    }

    async fn wait_up_to(&self, milliseconds: usize) {
        sleep(Duration::from_millis(self.random.index(milliseconds) as u64)).await;
    }

    /// Some of those that wait, in any order. The others come late or never.
    async fn webhooks(&self) -> Result<()> {
        for _ in 0..self.random.index(MOST_WEBHOOKS + 1) {
            self.wait_up_to(400).await;
            let event = {
                let outbox = &mut self.installation.world.stripe.books().outbox;
                let place = self.random.recent(&Vec::from_iter(0..outbox.len()));
                place.map(|place| outbox.remove(place))
            };
            let Some(event) = event else { break };
            self.installation.stripe_webhook(self.reader(0), event).await?;
        }
        Ok(())
    }

    async fn perform(&self, choice: Choice) -> Result<()> {
        self.wait_up_to(500).await;
        let random = &self.random;
        let customer = self.draw_customer(true);
        match choice {
            Choice::Agree => self.agree_anyhow(self.draw_customer(false)).await,
            Choice::Issue | Choice::Schedule if !self.pays_automatically(customer) => {
                self.agree_anyhow(customer).await
            }
            Choice::Issue => {
                self.issue(customer, &[random.between(0, 2)], random.percent(50)).await.map(drop)
            }
            Choice::Schedule => {
                let days = [random.between(0, 1), random.between(2, 3), random.between(4, 6)];
                self.issue(customer, &days, random.percent(50)).await.map(drop)
            }
            Choice::Series if self.record.borrow().series.len() >= MOST_SERIES => Ok(()),
            Choice::Series => self.start_series(customer).await,
            Choice::Prepay => self.prepay(customer).await,
            Choice::Lift => {
                let disputes = self.record.borrow().disputes();
                let Some(paused) = random.pick(&disputes) else { return Ok(()) };
                self.lift(paused).await
            }
            Choice::OldPage => self.pay_on_old_page().await,
            Choice::AtStripe => {
                self.let_banks_answer(60);
                Ok(())
            }
            Choice::Stream => {
                self.installation.stream(self.new_caller(0), 1 + random.index(2)).await
            }
            Choice::OnBill => {
                let bills = self.record.borrow().bills.len();
                let Some(bill) = random.recent(&Vec::from_iter(0..bills)) else { return Ok(()) };
                self.act_on(bill, self.random.weighted(&ACTS)).await
            }
        }
    }

    fn pays_automatically(&self, customer: usize) -> bool {
        let record = self.record.borrow();
        record.latest_consent(customer).is_some_and(|consent| consent.ended.is_none())
    }

    /// Mostly one who does, or does not, pay automatically.
    fn draw_customer(&self, is_automatic: bool) -> usize {
        let customers = self.record.borrow().customers.len();
        let draws = [(); 2].map(|()| self.random.index(customers));
        let fitting = draws.into_iter().find(|own| self.pays_automatically(*own) == is_automatic);
        fitting.unwrap_or(draws[0])
    }

    pub(super) async fn agree_anyhow(&self, customer: usize) -> Result<()> {
        self.agree(customer, self.random.weighted(&HABITS), self.random.percent(80)).await
    }

    async fn race(&self) -> Result<()> {
        let witness = &self.installation.world.witness;
        let stage = if self.random.percent(35) { Stage::Prepare } else { Stage::Confirm };
        // So that it is not always the round's first charge.
        self.wait_up_to(900).await;
        let invoice = timeout(PATIENCE, witness.next_charge(stage)).await.ok();
        let bill = invoice.and_then(|id| self.record.borrow().bill_with_id(&id));
        let Some(bill) = bill else { return Ok(()) };
        self.wait_up_to(if stage == Stage::Prepare { 400 } else { 150 }).await;
        self.act_on(bill, self.random.weighted(&ACTS)).await?;
        if witness.is_confirming(&self.bill(bill).id) {
            self.count(kinds::OVERTAKEN);
        }
        Ok(())
    }

    pub(super) async fn act_on(&self, bill: usize, act: Act) -> Result<()> {
        let customer = self.bill(bill).customer;
        match act {
            Act::Stop => self.stop(customer).await,
            Act::Replace => self.agree(customer, self.random.weighted(&HABITS), true).await,
            Act::Cash => self.record_cash(bill, self.draw_share(bill)).await,
            Act::CreditNote => self.add_credit_note(bill).await,
            Act::Void => self.void(bill).await,
            Act::Edit => self.edit(bill).await,
            Act::Pause => self.pause(Paused::Bill(bill)).await,
            Act::PauseCustomer => self.pause(Paused::Customer(customer)).await,
            Act::ApplyCredit => self.apply_credit(bill).await,
            Act::PayPage => self.open_pay_page(bill).await,
            Act::Portal => self.pay_in_portal(bill).await,
            Act::Transfer => self.transfer(bill).await,
            Act::Refund => self.refund(bill).await,
        }
    }
}
