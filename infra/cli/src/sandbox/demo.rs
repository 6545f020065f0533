//! A year of a made-up design studio, lived day by day through the real use cases.

use std::time::Duration;

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::access::{Staff, authenticate};
use shared::accounts::contacts::{ContactRef, create_contact};
use shared::accounts::locations::{Merchant, create_merchant, edit_location};
use shared::domain::brand::Colour;
use shared::domain::calendar::add_days;
use shared::domain::contact::ContactDetails;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id, InvoiceId};
use shared::domain::invoice::Details;
use shared::domain::items::{Items, Line, Tax};
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::domain::numbering::NumberFormat;
use shared::domain::party::Address;
use shared::domain::recurring::{Interval, Recurring, Schedule};
use shared::domain::transaction::{Method, TransactionNotes};
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::invoices::{CreateInvoice, InvoiceForm, create_invoice, find_invoice};
use shared::jobs::Worker;
use shared::payments::sandbox_gateway::{PAYING_CARD, submit};
use shared::payments::{
    Ask, RecordPayment, RefundPayment, TransactionForm, record_payment, refund_payment,
    settle_attempt, start_payment,
};
use shared::ports::{Clock, Key};
use shared::recurring::create_recurring;
use shared::{Error, Given};
use tokio::sync::mpsc;
use tokio::time::Instant;
use web::input::readers::Figure;

use crate::runner::Timer;
use crate::sandbox::clock::SandboxClock;
use crate::sandbox::merchants::{DEVELOPER_ID, sample_merchant};

/// The file that says that a data folder has had its demo.
pub const DEMO_MARK: &str = "demo";

/// Each customer's name, town, and about how many days it takes to pay. The terms are 30 days.
const CUSTOMERS: [(&str, &str, i16); 9] = [
    ("Alder Street Bakery", "Portland", 6),
    ("Brightwater Dental", "Salem", 18),
    ("Copper Kettle Brewing", "Bend", 27),
    ("Driftwood Books", "Astoria", 12),
    ("Evergreen Cycle Works", "Eugene", 41),
    ("Foxglove Florists", "Ashland", 24),
    ("Granite Peak Outfitters", "Sisters", 64),
    ("Harbor Light Inn", "Newport", 33),
    ("Ironwood Furniture", "Medford", 105),
];
/// A title, with its lines: the words, the most units, and the price.
type Work = (&'static str, [(&'static str, i64, i64); 2]);
const WORK: [Work; 6] = [
    ("Brand refresh", [("Logo and colour study", 1, 1_400), ("Design hours", 12, 95)]),
    ("Website update", [("Design hours", 16, 95), ("Photo retouching", 10, 28)]),
    ("Seasonal campaign", [("Poster design", 3, 320), ("Social media set", 2, 240)]),
    ("Packaging", [("Label design", 4, 380), ("Printed proofs", 6, 22)]),
    ("Catalogue", [("Page layout", 24, 60), ("Copy editing", 6, 70)]),
    ("Shop signage", [("Sign design", 2, 450), ("Site visit", 1, 160)]),
];
const TERMS: i16 = 30;

enum Plan {
    /// By card, or by bank.
    Pay(Method),
    /// This percentage of what is left, by cheque.
    Cheque(i64),
    Credit,
    RefundPart,
}

struct Studio<'a> {
    worker: &'a Worker,
    owner: Staff,
    customers: Vec<ContactId>,
    dice: fastrand::Rng,
    plans: Vec<(Date, InvoiceId, Plan)>,
}

pub async fn fill(
    worker: &Worker,
    clock: &SandboxClock,
    timer: &Timer,
    new_jobs: &mut mpsc::UnboundedReceiver<Key>,
) -> shared::Result<Merchant> {
    let (app, end, new) = (&worker.app, clock.now(), sample_merchant("Fieldnote Studio".into())?);
    let (zone, today) = (new.zone.clone(), new.zone.day(end));
    let first = add_days(today, -365);
    let year = async {
        clock.set(zone.start_of(first));
        let merchant = create_merchant(app, new).await?;
        let mut studio = Studio::open(worker, &merchant, first).await?;
        for day in (0..365).map(|count| add_days(first, count)) {
            let noon = zone.moment(day.at(11, studio.dice.i8(0..60), 0, 0));
            while let Some(due) = timer.take_next(noon) {
                clock.set(due.max(clock.now()));
                worker.drain(Instant::now() + Duration::from_secs(60)).await?;
            }
            clock.set(noon);
            studio.work(day).await?;
            let mut shift = worker.shift();
            while let Ok(key) = new_jobs.try_recv() {
                shift.run(&key).await?;
            }
            shift.end().await;
        }
        studio.bill(today, true).await.map(|()| merchant)
    };
    clock.after(year).await
}

fn taxed(description: &str, quantity: i64, price: i64) -> Line {
    let taxes = vec![Tax::new(None, Decimal::new(65, 1), Some("Sales tax".into()))];
    Line { quantity: quantity.into(), taxes, ..Line::flat(description.into(), price.into()) }
}

fn in_oregon(street: String, town: &str) -> Address {
    let (city, region, country) = (Some(town.into()), Some("OR".into()), Some("US".into()));
    Address { line1: Some(street), city, region, country, ..Address::default() }
}

impl<'a> Studio<'a> {
    async fn open(worker: &'a Worker, merchant: &Merchant, first: Date) -> shared::Result<Self> {
        let app = &worker.app;
        let sign_in = || authenticate(app, merchant.owner.id.as_str(), &merchant.key, DEVELOPER_ID);
        let settle_in = |location: &mut Location| {
            location.address = in_oregon("12 Example Lane".into(), "Portland");
            location.brand.colour = Colour::parse("#1f5c4d");
            location.numbering.invoices = NumberFormat::parse("FS-{year}-{seq:03}");
            location.default_allow_partial = true;
        };
        edit_location(app, &sign_in().await?.permit()?, &settle_in).await?;
        let (owner, mut customers): (Staff, _) = (sign_in().await?.permit()?, Vec::new());
        for (number, (name, town, _)) in (10..).step_by(37).zip(CUSTOMERS) {
            let write = |contact: &mut ContactDetails| {
                contact.company = Some(name.into());
                contact.last_name = Some("Accounts".into());
                let mailbox = name.to_lowercase().replace(' ', ".");
                contact.email = Email::parse(&format!("{mailbox}@example.com")).ok();
                contact.address = in_oregon(format!("{number} Main Street"), town);
            };
            customers.push(create_contact(app, &owner, &write, false).await?.id);
        }
        let write = |details: &mut Details| details.title = Some("Monthly retainer".into());
        let form = InvoiceForm {
            items: Some(Items::of(vec![taxed("Design support", 1, 600)])),
            contact: Given::Is(ContactRef::Id(customers[1].clone())),
            ..InvoiceForm::new(&write)
        };
        let start = add_days(first.last_of_month(), 1);
        let monthly = Schedule {
            interval: Interval::Month,
            count: 1,
            start,
            end: None,
            days_until_due: TERMS,
            paused: false,
        };
        create_recurring(app, &owner, monthly, form, true).await?;
        Ok(Self { worker, owner, customers, dice: fastrand::Rng::with_seed(7), plans: Vec::new() })
    }

    async fn work(&mut self, day: Date) -> shared::Result<()> {
        if day.weekday().to_monday_zero_offset() < 5 && self.dice.u8(0..10) < 3 {
            self.bill(day, false).await?;
        }
        if day.day() == 1 {
            let series = self.worker.app.rows::<Recurring>(&self.owner.location.id).await?;
            let retainers = series.iter().filter_map(|series| series.latest.clone());
            self.plans.extend(retainers.map(|id| (add_days(day, 9), id, Plan::Pay(Method::Bank))));
        }
        for (_, id, plan) in self.plans.extract_if(.., |plan| plan.0 <= day).collect::<Vec<_>>() {
            self.carry_out(&id, plan).await?;
        }
        Ok(())
    }

    async fn bill(&mut self, day: Date, draft: bool) -> shared::Result<()> {
        let dice = &mut self.dice;
        let (who, (title, lines)) = (dice.usize(..CUSTOMERS.len()), WORK[dice.usize(..WORK.len())]);
        let lines = lines.map(|(words, most, price)| taxed(words, dice.i64(1..=most), price));
        let write = |details: &mut Details| {
            (details.title, details.due) = (Some(title.into()), Some(add_days(day, TERMS)));
        };
        let form = InvoiceForm {
            items: Some(Items::of(lines.into())),
            contact: Given::Is(ContactRef::Id(self.customers[who].clone())),
            ..InvoiceForm::new(&write)
        };
        let command = CreateInvoice { send: !draft, draft, ..CreateInvoice::new(form) };
        let id = create_invoice(&self.worker.app, &self.owner, &command).await?.id;
        let wait = CUSTOMERS[who].2 + dice.i16(-4..12);
        let plans = match dice.u8(0..20) {
            0 => vec![(1, Plan::Credit), (wait, Plan::Pay(Method::Card))],
            1 => vec![(wait, Plan::Pay(Method::Card)), (wait + 6, Plan::RefundPart)],
            2..5 => vec![(wait / 2, Plan::Cheque(50)), (wait + 14, Plan::Cheque(100))],
            5..8 => vec![(wait, Plan::Cheque(100))],
            8..11 => vec![(wait, Plan::Pay(Method::Bank))],
            _ => vec![(wait, Plan::Pay(Method::Card))],
        };
        self.plans
            .extend(plans.into_iter().map(|(days, plan)| (add_days(day, days), id.clone(), plan)));
        Ok(())
    }

    async fn carry_out(&self, id: &InvoiceId, plan: Plan) -> shared::Result<()> {
        let (app, staff) = (&self.worker.app, &self.owner);
        let invoice = find_invoice(app, &staff.location.id, id).await?;
        let left = invoice.payable().money;
        let figure = |money| Figure::Number(invoice.currency.of(money).decimal().to_string());
        match plan {
            Plan::Pay(method) => {
                let page = start_payment(app, &self.worker.urls, id, left, method).await?;
                let session = page.rsplit('/').next().unwrap_or_default();
                let number = if method == Method::Card { PAYING_CARD } else { "000123456789" };
                submit(app, session, number, false).await?;
                settle_attempt(
                    app,
                    &Id::parse(session).ok_or(Error::NotFound("Attempt"))?,
                    Ask::LookUp,
                )
                .await
                .map(drop)
            }
            Plan::Cheque(share) => {
                let write =
                    |notes: &mut TransactionNotes| notes.description = Some("Cheque".into());
                record_payment(
                    app,
                    staff,
                    &RecordPayment::new(id, figure(Money(left.0 * share / 100)), &write),
                )
                .await
                .map(drop)
            }
            Plan::Credit => {
                let (what, reason) = (Credited::Amount(Money(5_000)), Some("Late delivery".into()));
                credit_invoice(app, staff, id, &Credit { what, reason, send: true }).await.map(drop)
            }
            Plan::RefundPart => {
                let payment = invoice
                    .account
                    .transactions
                    .first()
                    .cloned()
                    .ok_or(Error::NotFound("Payment"))?;
                let (amount, form) = (Some(figure(Money(7_500))), TransactionForm::new(&|_| {}));
                refund_payment(
                    app,
                    staff,
                    &RefundPayment { payment, amount, with_credit: true, own_key: None, form },
                )
                .await
                .map(drop)
            }
        }
    }
}
