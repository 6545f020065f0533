//! The studio's latest bank statement. Some of its transfers are certain, and some wait.

use jiff::civil::Date;
use shared::access::Staff;
use shared::bank::{StatementFile, start_statement};
use shared::domain::bank::entry::{Entry, EntryState};
use shared::domain::calendar::add_days;
use shared::domain::invoice::{Standing, Summary};
use shared::domain::money::Money;
use shared::{App, Result};

const DAYS_COVERED: i16 = 5;
const BANK_FEE: Money = Money(1_250);

/// How a customer pays an invoice.
#[derive(Clone, Copy)]
enum Habit {
    Exactly,
    LessFee,
    WithoutNumber,
    Half,
}

const HABITS: [Habit; 5] =
    [Habit::Exactly, Habit::LessFee, Habit::WithoutNumber, Habit::Exactly, Habit::Half];

pub async fn import_statement(app: &App, staff: &Staff, today: Date) -> Result<()> {
    let first_day = add_days(today, -DAYS_COVERED);
    let entry = |date, amount, text: &str, payer: Option<&str>| Entry {
        date,
        currency: staff.location.currency,
        amount,
        state: EntryState::Booked,
        account: None,
        bank_id: None,
        text: text.into(),
        references: Vec::new(),
        payer: payer.map(str::to_uppercase),
        payer_account: None,
        is_batch: false,
    };
    let mut entries = vec![
        entry(first_day, Money(-240_000), "Studio rent", Some("Harbor Lofts")),
        entry(first_day, Money(1_873), "Interest", None),
    ];

    let all = app.rows::<Summary>(&staff.location.id).await?;
    let is_expected = |invoice: &&Summary| {
        invoice.standing(today).is_open()
            && invoice.issued < Some(first_day)
            && invoice.payable() > BANK_FEE
            && !invoice.has_schedule()
    };
    let mut open: Vec<&Summary> = all.iter().map(|row| &**row).filter(is_expected).collect();
    open.sort_by(|one, other| other.number.cmp(&one.number));
    for (days, (invoice, habit)) in (0..).zip(open.into_iter().zip(HABITS)) {
        let number = invoice.number.as_deref().unwrap_or_default();
        let owed = invoice.payable();
        // What is overdue stays so, for the screens that show it.
        let habit = if invoice.standing(today) == Standing::Late { Habit::Half } else { habit };
        let (amount, text) = match habit {
            Habit::Exactly => (owed, format!("Invoice {number}")),
            Habit::LessFee => (owed - BANK_FEE, format!("Wire ref {number} less charges")),
            Habit::WithoutNumber => (owed, "Design work, thank you".into()),
            Habit::Half => (Money(owed.0 / 2), format!("First half of {number}")),
        };
        entries.push(entry(
            add_days(first_day, days),
            amount,
            &text,
            invoice.customer_name.as_deref(),
        ));
    }
    let file = StatementFile { format: "ofx", entries: &entries };
    app.transact(|tx| Box::pin(start_statement(tx, staff, &file))).await?;
    Ok(())
}
