//! One merchant's history: what has been done so far, and how each step reaches the model.

use jiff::ToSpan;
use jiff::civil::Date;

use super::closing::Filing;
use super::customers::Contact;
use super::holdings::Payment;
use super::model::{Charges, Invoice, Model, Reading, Terms};
use super::parts::{Plan, Schedule, Standing};
use super::sums::{Cents, cents, rows};
use crate::support::*;

/// The customers that have no contact.
pub const ADDRESSES: [&str; 3] = ["a@example.com", "b@example.com", "c@example.com"];
pub const ITEM_CODES: [&str; 3] = ["DESIGN", "FITTING", "TRAVEL"];
/// Before every entry.
pub const FIRST_DAY: &str = "2031-01-01";
/// The clock stays near 16:00 UTC, when the second is a day ahead and neither is near midnight.
pub const ZONES: [&str; 2] = ["America/New_York", "Pacific/Auckland"];
const START: &str = "2031-05-01T16:00:00Z";

pub struct History {
    pub world: World,
    pub shop: Shop,
    pub dice: fastrand::Rng,
    pub zone: &'static str,
    pub model: Model,
    /// In the order of the model's invoices.
    pub invoices: Vec<KnownInvoice>,
    pub payments: Vec<Payment>,
    pub contacts: Vec<Contact>,
    pub closed_through: Option<Date>,
    /// The latest day that has been closed, even if it was reopened.
    pub once_closed_through: Option<Date>,
    pub filings: Vec<Filing>,
    /// What was asked and answered, to be shown with a failure.
    pub log: Vec<String>,
    pub problems: Vec<String>,
}

pub struct KnownInvoice {
    pub bill: Bill,
    /// As it was last read.
    pub record: Value,
    pub is_deleted: bool,
    /// What an import brought in as owed.
    pub opening: Option<Cents>,
    /// That it was made with. It becomes its schedule when it is issued.
    plan: Option<Plan>,
    pub schedule: Option<Schedule>,
}

impl KnownInvoice {
    pub fn is(&self, state: &str) -> bool {
        !self.is_deleted && self.record["state"] == state
    }

    /// Issued, and neither void nor deleted.
    pub fn counts(&self) -> bool {
        self.is("open") || self.is("closed")
    }

    pub fn amount(&self, name: &str) -> Cents {
        cents(&self.record[name])
    }

    pub fn date(&self, name: &str) -> Option<Date> {
        self.record[name].as_str().map(|day| day.parse().unwrap())
    }
}

impl History {
    pub async fn start(seed: u64) -> Self {
        let (world, shop) = World::open_at(START).await;
        let mut history = Self {
            world,
            shop,
            dice: fastrand::Rng::with_seed(seed),
            zone: ZONES[0],
            model: Model::default(),
            invoices: Vec::new(),
            payments: Vec::new(),
            contacts: Vec::new(),
            closed_through: None,
            once_closed_through: None,
            filings: Vec::new(),
            log: Vec::new(),
            problems: Vec::new(),
        };
        history.add_contact().await;
        history.add_contact().await;
        for code in ITEM_CODES {
            let item = json!({"code": code, "description": "Saved work", "unit_price": "95.00"});
            history.shop.add("item", item).await;
        }
        history
    }

    pub fn today(&self) -> Date {
        self.world.now().in_tz(self.zone).unwrap().date()
    }

    pub fn day_within(&mut self, earliest: i64, latest: i64) -> Date {
        self.today() + self.dice.i64(earliest..=latest).days()
    }

    pub fn is_closed(&self, day: Date) -> bool {
        Some(day) <= self.closed_through
    }

    /// The day for what a gateway or a job books now.
    pub fn first_open_day(&self) -> Date {
        let after_closing = self.closed_through.map(|day| day + 1.day());
        self.today().max(after_closing.unwrap_or(Date::MIN))
    }

    pub fn pick_invoice(&mut self, is_wanted: impl Fn(&KnownInvoice) -> bool) -> Option<usize> {
        let places = (0..self.invoices.len()).filter(|place| is_wanted(&self.invoices[*place]));
        self.dice.choice(Vec::from_iter(places))
    }

    pub fn report(&mut self, problem: String) {
        self.log.push(format!("  PROBLEM: {problem}"));
        self.problems.push(problem);
    }

    /// The record that was answered, or `None` after a refusal. `days` are the dates that the
    /// request names or takes away. If one is closed, the request must be refused.
    pub fn outcome(&mut self, request: String, reply: Reply, days: &[Date]) -> Option<Value> {
        let names_closed_day = days.iter().any(|day| self.is_closed(*day));
        if reply.status < 300 {
            self.log.push(format!("  {request}"));
            if names_closed_day {
                self.report(format!("a closed period took {request}"));
            }
            let status = reply.status;
            return Some(if status == 204 { Value::Null } else { reply.root(status) });
        }
        let refusal = format!("{request}: {} {}", reply.status, reply.text());
        self.log.push(format!("  refused {refusal}"));
        let blames_closing = reply.text().contains("closed through");
        let meets_closing = names_closed_day || self.is_closed(self.today());
        if reply.status != 422 || (blames_closing && !meets_closing) {
            self.report(format!("wrongly refused: {refusal}"));
        }
        None
    }

    pub async fn add_invoice(&mut self, record: Value, opening: Option<Cents>, plan: Option<Plan>) {
        let currency = text(&record["currency"]);
        let bill = self.shop.bill(&record);
        self.log.push(format!("  it is invoice {}, {}", self.invoices.len(), bill.id));
        self.model.invoices.push(Invoice { currency, issued: None, readings: Vec::new() });
        self.invoices.push(KnownInvoice {
            bill,
            record,
            is_deleted: false,
            opening,
            plan,
            schedule: None,
        });
        self.read_again(self.invoices.len() - 1, self.today()).await;
    }

    /// Tells the model what a step on that day has made of the invoice.
    pub async fn read_again(&mut self, place: usize, made: Date) {
        let known = &mut self.invoices[place];
        if !known.is_deleted {
            known.record = known.bill.read("").await;
        }
        let was_issued = self.model.invoices[place].issued.is_some();
        if !was_issued && !self.invoices[place].counts() {
            return;
        }
        let known = &mut self.invoices[place];
        if let Some(plan) = known.plan.take() {
            let standing = Standing { owed: known.amount("amount_due"), ..Standing::default() };
            known.schedule = Some(Schedule::agreed(&plan, standing, made));
        }
        let known = &self.invoices[place];
        let due = known.date("due_date").unwrap();
        let terms = Terms {
            charges: self.charges_of(known).await,
            due,
            schedule: known.schedule.clone().map(|schedule| schedule.ending_on(due)),
            is_closed: known.is("closed"),
        };
        let issued = known.date("issue_date").unwrap();
        let invoice = &mut self.model.invoices[place];
        invoice.issued = Some(issued);
        if invoice.readings.last().is_some_and(|last| last.terms == terms) {
            return;
        }
        invoice.readings.push(Reading { made, terms: terms.clone() });
        self.log.push(format!("  invoice {place} of {issued} is now {terms:?}"));

        let day = if was_issued { made.max(issued) } else { issued };
        if self.is_closed(day) {
            self.report(format!("invoice {place} changed on {day}, which is closed"));
        }
        let by_rate = terms.charges.tax_by_rate.iter().chain(terms.charges.net_by_rate.iter());
        for (rate, _) in by_rate.filter(|(_, amount)| *amount < 0) {
            self.report(format!("invoice {place} is credited more at {rate} than it charges"));
        }
    }

    async fn charges_of(&self, known: &KnownInvoice) -> Charges {
        let mut charges = Charges::default();
        if !known.counts() {
            return charges;
        }
        match known.opening {
            Some(opening) => charges.accounts.add("opening", opening),
            None => charges = Charges::of_document(&known.record),
        }
        charges.accounts.add("late_fees", known.amount("late_fee_charged"));
        charges.accounts.add("bad_debts", -known.amount("written_off_amount"));
        if known.amount("credited_amount") > 0 {
            let path = format!("quickinvoices/{}/creditnotes?page_size=99", known.bill.id);
            for note in rows(&self.shop.list(&path).await) {
                charges = charges.minus(&Charges::of_document(note));
            }
        }
        charges
    }

    /// Jobs may charge late fees meanwhile.
    pub async fn pass_days(&mut self, days: i64) {
        self.world.skip_minutes(days * 24 * 60).await;
        self.log.push(format!("{}", self.today()));
        self.read_late_fees().await;
    }

    pub async fn read_late_fees(&mut self) {
        for place in 0..self.invoices.len() {
            let known = &self.invoices[place];
            if known.is("open") && known.amount("late_fee") > known.amount("late_fee_charged") {
                self.read_again(place, self.first_open_day()).await;
            }
        }
    }

    pub fn late_fees_charged(&self) -> usize {
        let has_fee = |reading: &Reading| reading.terms.charges.accounts.get("late_fees") > 0;
        self.model.invoices.iter().filter(|invoice| invoice.readings.iter().any(has_fee)).count()
    }
}
