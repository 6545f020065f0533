//! A table of invoices: where each stands, how far it has got to its customer, and the totals.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use jiff::civil::Date;
use maud::{Markup, html};
use render::status::{self, Badge};
use shared::domain::calendar::days_between;
use shared::domain::email::Email;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Lifecycle, Standing, Summary};
use shared::domain::language::Language::English;
use shared::domain::ledger::{Account, Progress};
use shared::domain::money::{Currency, Money};
use shared::reach::{Reach, reach_of};
use ui::components::{Column, Icon, Tone, status_badge, table_with_totals};

use super::due::{ageing_of, due_date, is_overdue, is_owed, overdue_amount};
use crate::charts::AGES;
use crate::error::Result;
use crate::payments::invoice_name;
use crate::request::DashboardRequest;

#[derive(Default)]
struct Sum {
    count: usize,
    total: Money,
    owed: Money,
    /// What of that is overdue, or has the age that the list is narrowed to.
    aged: Money,
    has_schedule: bool,
}

/// Of all the pages of a list, for each currency.
pub struct Totals {
    sums: BTreeMap<Currency, Sum>,
    age: Option<usize>,
}

/// `age` is a column of the ageing.
pub fn age_in_words(age: usize) -> String {
    if age == 0 { AGES[0].into() } else { format!("{} past due", AGES[age]) }
}

impl Totals {
    pub fn new(age: Option<usize>) -> Self {
        Self { sums: BTreeMap::new(), age }
    }

    pub fn add(&mut self, invoice: &Summary, today: Date) {
        let sum = self.sums.entry(invoice.currency).or_default();
        sum.count += 1;
        sum.total += invoice.account.total;
        if is_owed(invoice, today) {
            sum.owed += invoice.account.remaining();
            sum.aged += match self.age {
                Some(age) => ageing_of(invoice, today).buckets[age],
                None => overdue_amount(invoice, today),
            };
            sum.has_schedule |= invoice.has_schedule();
        }
    }

    fn rows(&self, request: &DashboardRequest) -> Markup {
        let mut sums: Vec<_> = self.sums.iter().collect();
        let age = self.age.map_or("Overdue".into(), age_in_words);
        sums.sort_by_key(|(currency, _)| **currency != request.who.location.currency);
        html! {
            @for (currency, sum) in sums {
                @let total = request.money(currency.of(sum.total));
                tr {
                    th scope="row" {
                        (request.count(sum.count, "invoice"))
                        div.narrow.small.muted { (total) }
                    }
                    td.wide colspan="5" {}
                    td.figure.wide { (total) }
                    td.figure {
                        (request.money(currency.of(sum.owed)))
                        @if sum.has_schedule && sum.aged.is_positive() && sum.aged != sum.owed {
                            div.small.muted.marks { (age) ": " span.whole { (request.money(currency.of(sum.aged))) } }
                        }
                    }
                }
            }
        }
    }
}

pub struct InvoiceTable<'a> {
    request: &'a DashboardRequest,
    invoices: &'a [Arc<Summary>],
    reach: HashMap<InvoiceId, Reach>,
    can_choose: bool,
    totals: Option<&'a Totals>,
}

impl<'a> InvoiceTable<'a> {
    pub async fn of(request: &'a DashboardRequest, invoices: &'a [Arc<Summary>]) -> Result<Self> {
        let today = request.today();
        // Nobody asks whether a paid invoice has arrived.
        let owed = invoices.iter().filter(|invoice| is_owed(invoice, today));
        let ids: Vec<_> = owed.map(|invoice| invoice.id.clone()).collect();
        let reach = reach_of(&request.app, request.location(), &ids).await?;
        Ok(Self { request, invoices, reach, can_choose: false, totals: None })
    }

    /// Gives a box to each that a bulk action could apply to.
    pub fn choosable(self, can_choose: bool) -> Self {
        Self { can_choose, ..self }
    }

    pub fn with_totals(self, totals: &'a Totals) -> Self {
        Self { totals: Some(totals), ..self }
    }

    pub fn markup(&self) -> Markup {
        let columns = [
            Column::text("Invoice"),
            Column::text("Customer").wide_only(),
            Column::text("Issued").wide_only(),
            Column::text("Due").wide_only(),
            Column::text("Status").wide_only(),
            Column::text("Email").wide_only(),
            Column::figure("Total").wide_only(),
            Column::figure("Balance"),
        ];
        let rows = html! { @for invoice in self.invoices { (self.row(invoice)) } };
        let totals = self.totals.map(|totals| totals.rows(self.request));
        table_with_totals("Table of invoices", &columns, rows, totals)
    }

    fn row(&self, invoice: &Summary) -> Markup {
        let request = self.request;
        let today = request.today();
        let name = invoice_name(invoice);
        let title = invoice.title.as_ref().filter(|_| invoice.shown_number().is_some());
        let customer = customer_of(invoice);
        let day = |day: Option<_>| day.map_or("—".into(), |day| request.day(day));
        let reach = self
            .reach
            .get(&invoice.id)
            .map(|reach| reach_mark(request, *reach))
            .unwrap_or_default();
        let marks = standing_marks(request, invoice);
        let total = request.money(invoice.currency.of(invoice.account.total));
        // A draft's days to pay count from the day on which it is issued.
        let due = due_date(invoice)
            .filter(|_| invoice.issued.is_some() || invoice.lifecycle != Lifecycle::Draft);
        let days_late =
            due.filter(|_| is_overdue(invoice, today)).map(|due| days_between(due, today));
        html! {
            tr {
                th scope="row" {
                    div.chosen {
                        @if self.can_choose && can_be_chosen(request, invoice) {
                            input type="checkbox" name="ids" value=(invoice.id) aria-label={ "Select " (name) };
                        } @else if self.can_choose { span {} }
                        div {
                            a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (name) } }
                            @if let Some(title) = title { div.small.muted { bdi { (title) } } }
                            div.narrow.small.muted { bdi { (customer.unwrap_or_default()) } }
                        }
                    }
                }
                td.wide { bdi { (customer.unwrap_or("—")) } }
                td.wide.whole { (day(invoice.issued)) }
                td.wide.whole {
                    (day(due))
                    @if let Some(days) = days_late { div.small.wrong { (request.count(days.unsigned_abs() as usize, "day")) " overdue" } }
                }
                td.wide { (marks) }
                td.wide { (reach) }
                td.figure.wide { (total) }
                td.figure {
                    @if is_owed(invoice, today) { (request.money(invoice.currency.of(invoice.account.remaining()))) (part_of_balance(request, invoice)) }
                    @else { div.narrow.small.muted { "Total " (total) } span.no-balance.muted { "—" } }
                    div.narrow.marks { (marks) div { (reach) } }
                }
            }
        }
    }
}

/// For an invoice with a schedule: what of its balance is overdue, or else is due next.
pub fn part_of_balance(request: &DashboardRequest, invoice: &Summary) -> Markup {
    let today = request.today();
    if !invoice.has_schedule() || !is_owed(invoice, today) {
        return html! {};
    }
    let overdue = overdue_amount(invoice, today);
    let is_late = overdue.is_positive();
    let part = if is_late { overdue } else { invoice.parts().due_now(today) };
    html! {
        @if part.is_positive() && part != invoice.account.remaining() {
            div.small.wrong[is_late].muted[!is_late] {
                (request.money(invoice.currency.of(part))) @if is_late { " overdue" } @else { " due next" }
            }
        }
    }
}

pub fn can_be_chosen(request: &DashboardRequest, invoice: &Summary) -> bool {
    let standing = invoice.standing(request.today());
    standing.is_payable() || standing == Standing::Draft
}

/// Their name, or else their address.
pub fn customer_of(invoice: &Summary) -> Option<&str> {
    invoice.customer_name.as_deref().or(invoice.delivery.email.as_ref().map(Email::as_str))
}

/// The customer's pages have the same in their own words.
pub fn standing_badge(standing: Standing, account: &Account) -> Markup {
    let Badge { word, tone } = status::of_invoice(standing, account, English);
    let is_credited =
        standing == Standing::Paid && account.credited == account.total + account.fees;
    let word = match standing {
        Standing::Late => "Overdue",
        Standing::Expired => "Link expired",
        _ if is_credited && account.credited.is_positive() => "Credited",
        _ => word,
    };
    status_badge(if standing == Standing::Expired { Tone::Warn } else { tone }, word)
}

/// Its badge, and what that does not say.
fn standing_marks(request: &DashboardRequest, invoice: &Summary) -> Markup {
    let today = request.today();
    let standing = invoice.standing(today);
    let rare = invoice.rare();
    let is_partly_paid = standing != Standing::Due
        && is_owed(invoice, today)
        && invoice.account.progress() == Progress::Partial;
    let pause = (standing.is_open() && rare.pause.holds_on(today)).then(|| {
        let promised = rare.pause.until.filter(|_| !rare.pause.is_disputed);
        promised.map_or("Disputed".into(), |until| format!("Promised by {}", request.day(until)))
    });
    let remarks = [
        (invoice.has_schedule() && is_owed(invoice, today)).then(|| "Payment plan".to_owned()),
        is_partly_paid.then(|| "Partially paid".to_owned()),
        (invoice.payment_failed && standing.is_open()).then(|| "Payment failed".into()),
        rare.send_on
            .filter(|_| standing != Standing::Void)
            .map(|day| format!("Sends {}", request.day(day))),
        pause,
    ];
    html! {
        (standing_badge(standing, &invoice.account))
        @for remark in remarks.into_iter().flatten() { div.small.muted { (remark) } }
    }
}

pub fn reach_mark(request: &DashboardRequest, reach: Reach) -> Markup {
    html! {
        @match reach {
            Reach::NotSent => span.reach.small.muted { "Not sent" },
            Reach::Delayed => (status_badge(Tone::Warn, "Delayed")),
            Reach::Sent(at) => span.reach.small.muted title=(request.when(at)) { (Icon::Send) "Sent" },
            Reach::Viewed(at) => span.reach.small.seen title=(request.when(at)) { (Icon::Eye) "Viewed" },
            Reach::Bounced(at) => span.reach.small.wrong title=(request.when(at)) { (Icon::Alert) "Bounced" },
        }
    }
}
