//! The test invoice that a new merchant sends to itself. A location has one at most.

use domain::Given;
use domain::email::Email;
use domain::ids::LocationId;
use domain::invoice::patch::{Recipient, ReminderPlanPatch};
use domain::invoice::{Action, Invoice, InvoicePatch};
use domain::items::{LineEdit, LinePatch, LinesPatch};
use domain::money::{Amount, Currency, Money};

use super::create::OWN_KEYS;
use super::numbers::INVOICE_NUMBERS;
use super::{
    CreateInvoice, create_invoice, delete_invoice, issue_and_send, load_invoice, void_invoice,
};
use crate::access::Staff;
use crate::accounts::locations::{TEST_INVOICE_KEY, find_location};
use crate::{App, Error, Missing, Result, Tx};

/// With no digit in them, no sequence can give these.
const NUMBERS: [&str; 2] = ["TEST", "TEST-INVOICE"];

/// Also one that has been removed.
pub async fn find_test_invoice(app: &App, location: &LocationId) -> Result<Option<Invoice>> {
    let Some(id) = OWN_KEYS.holder(app, location, TEST_INVOICE_KEY).await? else { return Ok(None) };
    Ok(Some(load_invoice(app, &id).await?.value))
}

/// False once someone has edited it into a real invoice.
pub fn is_still_a_test(invoice: &Invoice) -> bool {
    invoice.details.parties.contact.is_none()
        && invoice.total() == test_invoice_amount(invoice.currency)
}

/// Little enough to pay for real.
pub fn test_invoice_amount(currency: Currency) -> Amount {
    currency.of(Money(10_i64.pow(currency.decimals().max(2))))
}

/// The user's own address, or else the business's.
pub fn test_invoice_address(staff: &Staff) -> &Email {
    staff.user.sign_in_email.as_ref().unwrap_or(&staff.location.email)
}

/// It has no tax, no due date and no reminders, and nobody gets a copy. A repeat does nothing.
pub async fn send_test_invoice(tx: &mut Tx, staff: &Staff) -> Result<Invoice> {
    let location = &find_location(tx, &staff.location.id).await?;
    if let Some(sent) = find_test_invoice(tx, &location.id).await? {
        return Ok(sent);
    }
    let is_taken = !INVOICE_NUMBERS.holders(tx, &location.id, NUMBERS[0]).await?.is_empty();
    let line = LinePatch {
        description: Given::Is("A test of how your invoices look".into()),
        unit_price: Given::Is(test_invoice_amount(location.currency).decimal()),
        ..LinePatch::default()
    };
    let mut patch = InvoicePatch {
        title: Given::Is("Test invoice".into()),
        number: Given::Is(NUMBERS[usize::from(is_taken)].into()),
        own_key: Given::Is(TEST_INVOICE_KEY.into()),
        currency: Some(location.currency),
        ..InvoicePatch::default()
    };
    patch.items.lines = LinesPatch::Replace(vec![LineEdit::Add(line)]);
    patch.parties.bill_to.name = Given::Is(location.name.clone());
    patch.delivery.recipient = Recipient::Own(test_invoice_address(staff).clone());
    patch.delivery.copies = Given::Is(Vec::new());
    patch.delivery.reminders = ReminderPlanPatch {
        days_before: Given::Null,
        on_due_date: Given::Is(false),
        days_after: Given::Null,
        more: Given::Null,
    };
    let command = CreateInvoice { patch, draft: true, ..CreateInvoice::default() };
    let draft = create_invoice(tx, staff, &command).await?;
    issue_and_send(tx, staff, &draft.id).await
}

/// Deletes it, or voids it where issued invoices are locked. It is refused while it holds a
/// payment, which would stay behind in the books. A repeat is harmless.
pub async fn remove_test_invoice(tx: &mut Tx, staff: &Staff) -> Result<Invoice> {
    let found = find_test_invoice(tx, &staff.location.id).await?;
    let invoice = found.filter(is_still_a_test).ok_or(Error::NotFound(Missing::Invoice))?;
    if invoice.deleted {
        return Ok(invoice);
    }
    let is_unpaid = invoice.account.received() == Money::ZERO;
    if is_unpaid && invoice.allows(Action::Delete, &staff.location, staff.today(tx)) {
        delete_invoice(tx, staff, &invoice.id).await
    } else {
        void_invoice(tx, staff, &invoice.id).await
    }
}
