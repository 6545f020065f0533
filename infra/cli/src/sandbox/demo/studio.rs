//! The studio's working day: it may bill a project, and it follows up on earlier invoices.

use jiff::civil::{Date, DateTime, Weekday};
use shared::access::{Owner, Staff, authenticate};
use shared::accounts::locations::Merchant;
use shared::domain::calendar::add_days;
use shared::domain::ids::{ContactId, Id, InvoiceId};
use shared::domain::invoice::InvoicePatch;
use shared::domain::recurring::Recurring;
use shared::domain::transaction::Method;
use shared::invoices::{CreateInvoice, create_invoice};
use shared::jobs::Worker;
use shared::{Given, Result};

use super::catalogue::{CUSTOMERS, Customer, DAYS_UNTIL_DUE, PROJECTS, invoice_for};
use super::follow_up::FollowUp;
use super::quotes::Quotes;
use super::{accounts, bank, setup};
use crate::sandbox::merchants::DEVELOPER_ID;

/// Fixed, so that demos made on the same day show the same year.
const SEED: u64 = 7;
const DAYS_TO_PAY_RETAINER: i16 = 9;
const DAYS_BEFORE_FIRST_CLOSING: i16 = 62;
/// Each rare event comes once in so many projects, so that every year has all of them.
const PROJECTS_IN_CYCLE: u16 = 36;
/// Places in [`CUSTOMERS`].
const QUICKEST_PAYER: usize = 0;
const SLOWEST_PAYER: usize = 8;

pub struct Studio<'a> {
    worker: &'a Worker,
    owner: Owner,
    staff: Staff,
    /// In the order of [`CUSTOMERS`].
    contacts: Vec<ContactId>,
    random: fastrand::Rng,
    agenda: Vec<AgendaEntry>,
    quotes: Quotes,
    first_day: Date,
    projects_billed: u16,
}

struct AgendaEntry {
    day: Date,
    invoice: InvoiceId,
    follow_up: FollowUp,
}

impl<'a> Studio<'a> {
    pub async fn open(worker: &'a Worker, merchant: &Merchant, today: Date) -> Result<Self> {
        let app = &worker.app;
        let sign_in = || authenticate(app, merchant.owner.id.as_str(), &merchant.key, DEVELOPER_ID);
        setup::save_settings(app, &sign_in().await?.permit()?).await?;
        // A caller carries the settings as they were at sign-in.
        let staff: Staff = sign_in().await?.permit()?;
        let owner: Owner = sign_in().await?.permit()?;
        let contacts = setup::add_customers(app, &staff).await?;
        setup::save_items(app, &staff).await?;
        setup::start_retainer(app, &staff, &contacts[1], today).await?;
        let random = fastrand::Rng::with_seed(SEED);
        Ok(Self {
            worker,
            owner,
            staff,
            contacts,
            random,
            agenda: Vec::new(),
            quotes: Quotes::default(),
            first_day: today,
            projects_billed: 0,
        })
    }

    /// When the paperwork of that day is done.
    pub fn office_hour(&mut self, day: Date) -> DateTime {
        day.at(11, self.random.i8(0..60), 0, 0)
    }

    pub async fn work(&mut self, today: Date) -> Result<()> {
        let is_weekend = matches!(today.weekday(), Weekday::Saturday | Weekday::Sunday);
        let finishes_project = !is_weekend && self.random.u8(0..10) < 3;
        if finishes_project {
            self.bill_project(today).await?;
        }
        if today.day() == 1 {
            self.expect_retainer(today).await?;
        }
        let due: Vec<_> = self.agenda.extract_if(.., |entry| entry.day <= today).collect();
        for entry in due {
            entry.follow_up.carry_out(self.worker, &self.staff, &entry.invoice).await?;
        }
        Ok(())
    }

    pub async fn work_on_quotes(&mut self, days_ago: i16) -> Result<()> {
        self.quotes.work(self.worker, &self.staff, &self.contacts, days_ago).await
    }

    /// On the first of a month, once the studio has a whole month behind the last one.
    pub async fn close_books_if_due(&self, today: Date) -> Result<()> {
        let has_month_to_close = today >= add_days(self.first_day, DAYS_BEFORE_FIRST_CLOSING);
        if today.day() == 1 && has_month_to_close {
            setup::close_books(&self.worker.app, &self.owner, today).await?;
        }
        Ok(())
    }

    pub async fn leave_draft(&mut self, today: Date) -> Result<()> {
        let customer = self.random.usize(..CUSTOMERS.len());
        let patch = self.some_project(customer, today);
        self.create(CreateInvoice { patch, draft: true, ..CreateInvoice::default() }).await?;
        Ok(())
    }

    /// Only on the last day, since the follow-ups on the agenda expect their invoices unpaid.
    pub async fn tend_accounts(&self, today: Date) -> Result<()> {
        let app = &self.worker.app;
        let staff = &self.staff;
        accounts::receive_joint_cheque(app, staff, &self.contacts, today).await?;
        accounts::receive_prepayment(app, staff, &self.contacts[QUICKEST_PAYER]).await?;
        bank::import_statement(app, staff, today).await?;
        accounts::note_promise(app, staff, &self.contacts[SLOWEST_PAYER], today).await
    }

    async fn bill_project(&mut self, today: Date) -> Result<()> {
        let customer = self.random.usize(..CUSTOMERS.len());
        let patch = self.some_project(customer, today);
        let command = CreateInvoice { patch, send: true, ..CreateInvoice::default() };
        let invoice = self.create(command).await?;
        self.projects_billed += 1;
        for (days, follow_up) in self.some_follow_ups(&CUSTOMERS[customer]) {
            let day = add_days(today, days);
            self.agenda.push(AgendaEntry { day, invoice: invoice.clone(), follow_up });
        }
        Ok(())
    }

    async fn create(&self, command: CreateInvoice) -> Result<InvoiceId> {
        let app = &self.worker.app;
        let invoice =
            app.transact(|tx| Box::pin(create_invoice(tx, &self.staff, &command))).await?;
        Ok(invoice.id)
    }

    /// `customer` is a place in [`CUSTOMERS`].
    fn some_project(&mut self, customer: usize, today: Date) -> InvoicePatch {
        let project = &PROJECTS[self.random.usize(..PROJECTS.len())];
        let mut lines = Vec::new();
        for service in &project.services {
            lines.push(service.line(self.random.i64(1..=service.most_units)));
        }
        let mut patch = invoice_for(&self.contacts[customer], project.title, lines);
        patch.dates.due = Given::Is(add_days(today, DAYS_UNTIL_DUE));
        patch
    }

    /// What becomes of an invoice, and how many days after it was sent.
    fn some_follow_ups(&mut self, customer: &Customer) -> Vec<(i16, FollowUp)> {
        let days = customer.usual_days_to_pay + self.random.i16(-4..12);
        let by_card = FollowUp::PayOnline(Method::Card);
        let number = 1_000 + 17 * self.projects_billed;
        let half_by_cheque = FollowUp::Cheque { percent: 50, number };
        let rest_by_cheque = FollowUp::Cheque { percent: 100, number: number + 9 };
        match self.projects_billed % PROJECTS_IN_CYCLE {
            8 => return vec![(1, FollowUp::AddLine), (days, FollowUp::Wire)],
            15 => return vec![(45, half_by_cheque), (150, FollowUp::WriteOff)],
            22 => return vec![(1, FollowUp::CreditLine), (days, by_card)],
            // More than a month, so that the void falls in a later one.
            29 => return vec![(33, FollowUp::Void)],
            _ => {}
        }
        match self.random.u8(0..20) {
            0 => vec![(1, FollowUp::CreditAmount), (days, by_card)],
            1 => vec![(days, by_card), (days + 6, FollowUp::PartRefund)],
            2..5 => vec![(days / 2, half_by_cheque), (days + 14, rest_by_cheque)],
            5..8 => vec![(days, rest_by_cheque)],
            8..11 => vec![(days, FollowUp::PayOnline(Method::Bank))],
            11..14 => vec![(days, FollowUp::Wire)],
            _ => vec![(days, by_card)],
        }
    }

    /// The series has issued this month's invoice by now.
    async fn expect_retainer(&mut self, today: Date) -> Result<()> {
        let all_series = self.worker.app.rows::<Recurring>(&self.staff.location.id).await?;
        for invoice in all_series.iter().filter_map(|series| series.latest.clone()) {
            let day = add_days(today, DAYS_TO_PAY_RETAINER);
            let follow_up = FollowUp::PayOnline(Method::Bank);
            self.agenda.push(AgendaEntry { day, invoice, follow_up });
        }
        Ok(())
    }
}
