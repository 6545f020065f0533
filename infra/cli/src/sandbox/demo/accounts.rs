//! What the studio enters on its customers' accounts on the last day of its year.

use jiff::civil::Date;
use shared::access::Staff;
use shared::accounts::contacts::edit_contact;
use shared::customers::add_note;
use shared::domain::allocation::Allocate;
use shared::domain::amount_text::RawAmount;
use shared::domain::calendar::add_days;
use shared::domain::contact::{ContactPatch, ContactRef};
use shared::domain::customer_statement::Customer;
use shared::domain::ids::ContactId;
use shared::domain::money::Money;
use shared::invoices::customer_books;
use shared::payments::{RecordPayment, record_payment};
use shared::{App, Given, Result};

use super::follow_up::cheque_notes;

const INVOICES_ON_CHEQUE: usize = 2;
const PREPAYMENT: Money = Money(50_000);
const DAYS_PROMISED: i16 = 10;

/// The customer with the most open invoices pays their oldest with one cheque.
pub async fn receive_joint_cheque(
    app: &App,
    staff: &Staff,
    contacts: &[ContactId],
    today: Date,
) -> Result<()> {
    let mut debts = Vec::new();
    for contact in contacts {
        let customer = Customer::Contact(contact.clone());
        let books = customer_books(app, &staff.location.id, &customer).await?;
        let open = books.open_invoices(today);
        let payable = open.iter().map(|invoice| invoice.payable());
        let owed: Vec<Money> = payable.filter(|amount| amount.is_positive()).collect();
        debts.push((contact, owed));
    }
    let Some((contact, owed)) = debts.into_iter().max_by_key(|(_, owed)| owed.len()) else {
        return Ok(());
    };
    let cheque = Cheque { number: 4_120, amount: owed.into_iter().take(INVOICES_ON_CHEQUE).sum() };
    receive(app, staff, contact, cheque, Allocate::OldestFirst).await
}

pub async fn receive_prepayment(app: &App, staff: &Staff, contact: &ContactId) -> Result<()> {
    let cheque = Cheque { number: 733, amount: PREPAYMENT };
    receive(app, staff, contact, cheque, Allocate::Rows(Vec::new())).await
}

/// It pauses their reminders.
pub async fn note_promise(
    app: &App,
    staff: &Staff,
    contact: &ContactId,
    today: Date,
) -> Result<()> {
    let mut patch = ContactPatch::default();
    patch.pause.until = Given::Is(add_days(today, DAYS_PROMISED));
    app.transact(|tx| Box::pin(edit_contact(tx, staff, contact, &patch))).await?;
    let note = "Called their office. They will pay with their next run of checks.";
    app.transact(|tx| Box::pin(add_note(tx, staff, contact, note))).await?;
    Ok(())
}

struct Cheque {
    number: u16,
    amount: Money,
}

async fn receive(
    app: &App,
    staff: &Staff,
    contact: &ContactId,
    cheque: Cheque,
    allocate: Allocate,
) -> Result<()> {
    let amount = staff.location.currency.of(cheque.amount);
    let mut command = RecordPayment::new(None, RawAmount::Number(amount.decimal().to_string()));
    command.allocate = Some(allocate);
    command.notes = cheque_notes(cheque.number);
    command.notes.contact = Given::Is(ContactRef::Id(contact.clone()));
    app.transact(|tx| Box::pin(record_payment(tx, staff, &command))).await?;
    Ok(())
}
