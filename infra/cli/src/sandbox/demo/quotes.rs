//! The quotes of the studio's last weeks. One becomes an invoice with a deposit and instalments.

use jiff::civil::Date;
use shared::access::Staff;
use shared::domain::calendar::add_days;
use shared::domain::ids::{ContactId, QuoteId};
use shared::domain::installments::{PartDue, Plan, PlannedPart, Share};
use shared::domain::quote::{Quote, QuotePatch, Reply};
use shared::domain::transaction::Method;
use shared::jobs::Worker;
use shared::quotes::{CreateQuote, accept_quote, create_quote, decline_quote};
use shared::{App, Given, Result};

use super::catalogue::{PROJECTS, invoice_for};
use super::follow_up::FollowUp;

const DAYS_VALID: i16 = 21;
const DAYS_TO_ANSWER: i16 = 3;

struct Offer {
    /// Before the demo's present.
    days_ago: i16,
    /// Places in the catalogue's lists.
    project: usize,
    customer: usize,
    fate: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Draft,
    Unanswered,
    Declined,
    /// The customer pays the deposit at once.
    Accepted,
}

const OFFERS: [Offer; 6] = [
    Offer { days_ago: 50, project: 5, customer: 4, fate: Fate::Unanswered },
    Offer { days_ago: 40, project: 0, customer: 7, fate: Fate::Accepted },
    Offer { days_ago: 17, project: 4, customer: 3, fate: Fate::Unanswered },
    Offer { days_ago: 6, project: 2, customer: 5, fate: Fate::Declined },
    Offer { days_ago: 2, project: 3, customer: 2, fate: Fate::Unanswered },
    Offer { days_ago: 1, project: 1, customer: 1, fate: Fate::Draft },
];

/// The quotes that have been written, in the order of [`OFFERS`].
#[derive(Default)]
pub struct Quotes(Vec<QuoteId>);

impl Quotes {
    pub async fn work(
        &mut self,
        worker: &Worker,
        staff: &Staff,
        contacts: &[ContactId],
        days_ago: i16,
    ) -> Result<()> {
        let app = &worker.app;
        for offer in OFFERS.iter().filter(|offer| offer.days_ago == days_ago) {
            let command = offer.command(&contacts[offer.customer], staff.today(app));
            let quote = app.transact(|tx| Box::pin(create_quote(tx, staff, &command))).await?;
            self.0.push(quote.id);
        }
        let written = OFFERS.iter().zip(&self.0);
        for (offer, id) in written.filter(|(offer, _)| offer.days_ago - DAYS_TO_ANSWER == days_ago)
        {
            match offer.fate {
                Fate::Draft | Fate::Unanswered => {}
                Fate::Declined => decline(app, id).await?,
                Fate::Accepted => {
                    if let Some(invoice) = &accept(app, id).await?.invoice {
                        FollowUp::PayOnline(Method::Card).carry_out(worker, staff, invoice).await?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Offer {
    fn command(&self, customer: &ContactId, today: Date) -> CreateQuote {
        let project = &PROJECTS[self.project];
        let lines = project.services.iter().map(|service| service.line(service.most_units));
        let mut invoice = invoice_for(customer, project.title, lines.collect());
        invoice.plan = Some(deposit_and_instalments());
        let valid_until = Given::Is(add_days(today, DAYS_VALID));
        let patch = QuotePatch { invoice, valid_until, ..QuotePatch::default() };
        CreateQuote { patch, draft: self.fate == Fate::Draft, send: true }
    }
}

fn deposit_and_instalments() -> Plan {
    let after =
        |days| PlannedPart { due: PartDue::DaysAfter(days), share: Share::Rest, is_deposit: false };
    let deposit = PlannedPart { share: Share::Percent(30.into()), is_deposit: true, ..after(0) };
    Plan(vec![deposit, after(30), after(60), after(90)])
}

async fn accept(app: &App, id: &QuoteId) -> Result<Quote> {
    let reply = Reply { revision: Some(1), ..Reply::typed("Maya Lindqvist", "") };
    app.transact(|tx| Box::pin(accept_quote(tx, id, &reply))).await
}

async fn decline(app: &App, id: &QuoteId) -> Result<()> {
    let reason = "It is more than we can spend this season. Could you do the posters alone?";
    let reply = Reply { revision: Some(1), ..Reply::typed("", reason) };
    app.transact(|tx| Box::pin(decline_quote(tx, id, &reply))).await.map(drop)
}
