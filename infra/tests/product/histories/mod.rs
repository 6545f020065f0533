//! Random histories, after which all reports must tell one story, and the same as a naive model.
//!
//! `DUEBOOK_HISTORIES=20` runs more of them.

mod agreement;
mod cases;
mod closing;
mod credit;
mod customers;
mod history;
mod holdings;
mod invoices;
mod model;
mod parts;
mod payments;
mod schedules;
mod sums;

use std::collections::{BTreeMap, VecDeque};

use futures_util::{StreamExt, stream};

use self::history::History;

const HISTORIES: u64 = 2;
const AT_ONCE: usize = 2;
/// How often each history goes through all of [`STEPS`].
const ROUNDS: usize = 2;
/// A step that fails is tried again so many steps later, when it may find more to act on.
const RETRY_AFTER: usize = 8;
const MOST_TRIES: usize = 4;
const LEAST_SUCCESSES: usize = 2;
const PROBLEMS_SHOWN: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Draft,
    Issue,
    Invoice,
    BackdatedInvoice,
    FutureInvoice,
    InvoicesOfContact,
    InvoiceInParts,
    Import,
    AgreeSchedule,
    AgreeScheduleAfterPayment,
    ChangeSchedule,
    RemoveSchedule,
    ChangeIssueDate,
    ChangeAmounts,
    ChangeRates,
    ChangeDueDate,
    ChangeCustomer,
    ChangeTitle,
    Payment,
    BackdatedPayment,
    Overpayment,
    PaymentWithoutInvoice,
    CardPayment,
    Link,
    Unlink,
    Refund,
    RefundWithCredit,
    VoidPayment,
    AllocatedPayment,
    BackdatedAllocatedPayment,
    Prepayment,
    ApplyCredit,
    MoveAllocations,
    GiveCreditAway,
    RefundSplitPayment,
    RenameContact,
    MergeContacts,
    CreditByAmount,
    CreditByLine,
    CreditByNewLine,
    WriteOff,
    CloseInvoice,
    ReopenInvoice,
    Void,
    Delete,
    ChangeZone,
    CloseBooks,
    CloseBooksThroughToday,
    ReopenBooks,
    PassDays,
}

/// Each with how often it is in a round.
const STEPS: [(usize, Step); 50] = [
    (1, Step::Draft),
    (1, Step::Issue),
    (1, Step::Invoice),
    (2, Step::BackdatedInvoice),
    (1, Step::FutureInvoice),
    (2, Step::InvoicesOfContact),
    (1, Step::InvoiceInParts),
    (1, Step::Import),
    (1, Step::AgreeSchedule),
    (1, Step::AgreeScheduleAfterPayment),
    (1, Step::ChangeSchedule),
    (1, Step::RemoveSchedule),
    (3, Step::ChangeIssueDate),
    (2, Step::ChangeAmounts),
    (2, Step::ChangeRates),
    (1, Step::ChangeDueDate),
    (1, Step::ChangeCustomer),
    (1, Step::ChangeTitle),
    (1, Step::Payment),
    (3, Step::BackdatedPayment),
    (1, Step::Overpayment),
    (1, Step::PaymentWithoutInvoice),
    (2, Step::CardPayment),
    (2, Step::Link),
    (1, Step::Unlink),
    (1, Step::Refund),
    (2, Step::RefundWithCredit),
    (1, Step::VoidPayment),
    (1, Step::AllocatedPayment),
    (2, Step::BackdatedAllocatedPayment),
    (2, Step::Prepayment),
    (3, Step::ApplyCredit),
    (2, Step::MoveAllocations),
    (2, Step::GiveCreditAway),
    (2, Step::RefundSplitPayment),
    (1, Step::RenameContact),
    (1, Step::MergeContacts),
    (2, Step::CreditByAmount),
    (1, Step::CreditByLine),
    (1, Step::CreditByNewLine),
    (1, Step::WriteOff),
    (2, Step::CloseInvoice),
    (2, Step::ReopenInvoice),
    (1, Step::Void),
    (1, Step::Delete),
    (1, Step::ChangeZone),
    (2, Step::CloseBooks),
    (1, Step::CloseBooksThroughToday),
    (1, Step::ReopenBooks),
    (7, Step::PassDays),
];

struct PlannedStep {
    step: Step,
    tries: usize,
}

impl History {
    /// Returns the steps that succeeded.
    async fn live(&mut self) -> Vec<Step> {
        let steps = self.draw_steps().into_iter().map(|step| PlannedStep { step, tries: 1 });
        let mut plan = VecDeque::from_iter(steps);
        let mut successes = Vec::new();
        while let Some(PlannedStep { step, tries }) = plan.pop_front() {
            if Box::pin(self.take(step)).await.is_some() {
                successes.push(step);
                // No job is left to run at some time during a later step.
                self.world.settle().await;
                self.check_accounts().await;
            } else if tries < MOST_TRIES {
                plan.insert(RETRY_AFTER.min(plan.len()), PlannedStep { step, tries: tries + 1 });
            }
        }
        successes
    }

    /// `None` if the step was refused, or had nothing to act on.
    async fn take(&mut self, step: Step) -> Option<()> {
        match step {
            Step::Draft => self.draft().await,
            Step::Issue => self.issue().await,
            Step::Invoice => self.invoice_dated(0, 0).await,
            Step::BackdatedInvoice => self.invoice_dated(-5, -1).await,
            Step::FutureInvoice => self.invoice_dated(1, 5).await,
            Step::InvoicesOfContact => self.invoices_of_contact().await,
            Step::InvoiceInParts => self.invoice_in_parts().await,
            Step::Import => self.import().await,
            Step::AgreeSchedule => self.agree_schedule().await,
            Step::AgreeScheduleAfterPayment => self.agree_schedule_after_payment().await,
            Step::ChangeSchedule => self.change_schedule().await,
            Step::RemoveSchedule => self.remove_schedule().await,
            Step::ChangeIssueDate => self.change_issue_date().await,
            Step::ChangeAmounts => self.change_amounts().await,
            Step::ChangeRates => self.change_rates().await,
            Step::ChangeDueDate => self.change_due_date().await,
            Step::ChangeCustomer => self.change_customer().await,
            Step::ChangeTitle => self.change_title().await,
            Step::Payment => self.pay_dated(0, 0).await,
            Step::BackdatedPayment => self.pay_dated(-5, -1).await,
            Step::Overpayment => self.overpay().await,
            Step::PaymentWithoutInvoice => self.pay_without_invoice().await,
            Step::CardPayment => self.pay_by_card().await,
            Step::Link => self.link().await,
            Step::Unlink => self.unlink().await,
            Step::Refund => self.refund(false).await,
            Step::RefundWithCredit => self.refund(true).await,
            Step::VoidPayment => self.void_payment().await,
            Step::AllocatedPayment => self.pay_several(0, 0).await,
            Step::BackdatedAllocatedPayment => self.pay_several(-5, -1).await,
            Step::Prepayment => self.prepay().await,
            Step::ApplyCredit => self.apply_credit().await,
            Step::MoveAllocations => self.move_allocations().await,
            Step::GiveCreditAway => self.give_credit_away().await,
            Step::RefundSplitPayment => self.refund_split_payment().await,
            Step::RenameContact => self.rename_contact().await,
            Step::MergeContacts => self.merge_contacts().await,
            Step::CreditByAmount => self.credit_by_amount().await,
            Step::CreditByLine => self.credit_by_line().await,
            Step::CreditByNewLine => self.credit_by_new_line().await,
            Step::WriteOff => self.write_off().await,
            Step::CloseInvoice => self.close_invoice().await,
            Step::ReopenInvoice => self.reopen_invoice().await,
            Step::Void => self.void().await,
            Step::Delete => self.delete().await,
            Step::ChangeZone => self.change_zone().await,
            Step::CloseBooks => self.close_books(-5, -1).await,
            Step::CloseBooksThroughToday => self.close_books(0, 0).await,
            Step::ReopenBooks => self.reopen_books().await,
            Step::PassDays => {
                let days = self.dice.i64(1..3);
                self.pass_days(days).await;
                Some(())
            }
        }
    }

    fn draw_steps(&mut self) -> Vec<Step> {
        let mut steps =
            vec![Step::Invoice, Step::BackdatedInvoice, Step::FutureInvoice, Step::Draft];
        for _ in 0..ROUNDS {
            let mut round =
                Vec::from_iter(STEPS.iter().flat_map(|(count, step)| vec![*step; *count]));
            self.dice.shuffle(&mut round);
            steps.append(&mut round);
        }
        steps
    }
}

/// What came of one history.
struct Verdict {
    successes: Vec<Step>,
    late_fees: usize,
    problems: Vec<String>,
}

async fn live_and_check(seed: u64) -> Verdict {
    let mut history = History::start(seed).await;
    let successes = history.live().await;
    history.pay_everything().await;
    history.check_cash_equals_accrual().await;
    history.check_filings_after(None).await;
    let days = history.check_every_day().await;
    assert!(days > 20, "seed {seed} has entries on only {days} days");
    assert!(history.model.has_sold_items(), "seed {seed} sold no saved item");

    let late_fees = history.late_fees_charged();
    let shown = history.problems.iter().take(PROBLEMS_SHOWN);
    let problems = Vec::from_iter(shown.map(|problem| format!("seed {seed}: {problem}")));
    if !problems.is_empty() {
        println!("Seed {seed}:\n{}\n", history.log.join("\n"));
        history.world.stop_unchecked().await;
    }
    Verdict { successes, late_fees, problems }
}

#[tokio::test]
async fn all_reports_agree_on_every_day_and_a_closed_period_never_moves() {
    let asked_for = std::env::var("DUEBOOK_HISTORIES").map(|count| count.parse().unwrap());
    let seeds = stream::iter(1..=asked_for.unwrap_or(HISTORIES).max(HISTORIES));
    let verdicts: Vec<Verdict> =
        seeds.map(|seed| Box::pin(live_and_check(seed))).buffered(AT_ONCE).collect().await;
    let problems = Vec::from_iter(verdicts.iter().flat_map(|verdict| verdict.problems.clone()));
    assert!(problems.is_empty(), "{}", problems.join("\n"));

    let successes = Vec::from_iter(verdicts.iter().flat_map(|verdict| &verdict.successes));
    let count_of = |step: Step| successes.iter().filter(|success| ***success == step).count();
    let mut counts = BTreeMap::from(STEPS.map(|(_, step)| (step, count_of(step))));
    let late_fees: usize = verdicts.iter().map(|verdict| verdict.late_fees).sum();
    println!("{counts:?}, and {late_fees} late fees");
    counts.retain(|_, count| *count < LEAST_SUCCESSES);
    assert!(counts.is_empty(), "these steps succeeded too rarely: {counts:?}");
    assert!(late_fees >= LEAST_SUCCESSES, "only {late_fees} late fees were charged");
}
