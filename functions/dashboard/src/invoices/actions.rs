//! What the buttons on an invoice's page do.

use shared::domain::ids::TransactionId;
use shared::domain::invoice::Invoice;
use shared::domain::transaction::Transaction;
use shared::{Error, Missing, Tx, invoices, payments};

use super::{attachments, chasing, credit, customer_credit};
use crate::error::{Answer, DashboardError, FormErrors, Result, Spot};
use crate::notices::Confirmation;
use crate::payments::on_invoice;
use crate::payments::refunds::make_refund;
use crate::request::DashboardRequest;

pub const IS_NO_DRAFT: &str =
    "It has been issued since you opened this page, so it was not deleted.";
const IS_SPLIT: &str =
    "This payment is on the customer's account now. Refund or void it on its own page.";

pub async fn perform(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = &request.staff()?;
    let invoice = invoices::find_invoice(tx, request.location(), &request.id("id")?).await?.value;
    let id = &invoice.id;
    let done = match request.variable("action") {
        "call-off" => {
            invoices::call_off_sending(tx, staff, id).await?;
            Confirmation::CalledOff
        }
        "pause" => chasing::pause(tx, request, staff, &invoice).await?,
        "resume" => chasing::resume(tx, request, staff, &invoice).await?,
        "apply-credit" => customer_credit::apply(tx, request, staff, id).await?,
        "give-credit" => customer_credit::apply(tx, request, staff, &request.id("part")?).await?,
        "issue" => {
            invoices::issue_invoice(tx, staff, id, false).await?;
            Confirmation::Issued
        }
        "remind" => {
            invoices::remind_invoice(tx, staff, id).await?;
            Confirmation::Reminded
        }
        "void" => {
            invoices::void_invoice(tx, staff, id).await?;
            Confirmation::Voided
        }
        "write-off" => {
            invoices::write_off_invoice(tx, staff, id).await?;
            Confirmation::WrittenOff
        }
        "attach" => {
            if request.files.is_empty() && request.uploads().next().is_none() {
                return Err(DashboardError::about_form("Choose a file first."));
            }
            attachments::save(tx, request, &invoice).await?;
            Confirmation::Saved
        }
        "detach" => {
            invoices::detach_file(tx, staff, id, &request.id("part")?).await?;
            Confirmation::Deleted
        }
        "record" => on_invoice::record(tx, request, staff, &invoice).await?,
        "refund" => {
            let payment = own_payment(tx, request, &invoice).await?;
            make_refund(tx, request, staff, &payment).await?
        }
        "credit" => credit::credit_amount(tx, request, staff, &invoice).await?,
        "credit-lines" => credit::credit_lines(tx, request, staff, &invoice).await?,
        "refresh" => {
            invoices::refresh_invoice(tx, staff, id).await?;
            Confirmation::Refreshed
        }
        "void-payment" => {
            let payment = own_payment(tx, request, &invoice).await?;
            payments::void_transaction(tx, staff, &payment.id).await?;
            Confirmation::Voided
        }
        "copy" => {
            let copy = invoices::copy_invoice(tx, staff, id).await?;
            return request.done(format_args!("/invoices/{}/edit", copy.id), Confirmation::Copied);
        }
        "delete-draft" if invoice.was_issued() => {
            return Err(DashboardError::about_form(IS_NO_DRAFT));
        }
        "delete" | "delete-draft" => {
            invoices::delete_invoice(tx, staff, id).await?;
            return request.done("/invoices", Confirmation::Deleted);
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    request.done(format_args!("/invoices/{id}"), done)
}

/// The payment that the path names, which must be this invoice's alone. It may have been split since
/// the page was shown, and money that goes back would then come off other invoices.
async fn own_payment(
    tx: &Tx,
    request: &DashboardRequest,
    invoice: &Invoice,
) -> Result<Transaction> {
    let id: TransactionId = request.id("part")?;
    if !invoice.account.transactions.contains(&id) {
        return Err(Error::NotFound(Missing::Payment).into());
    }
    let payment = payments::find_transaction(tx, request.location(), &id).await?.value;
    let mut errors = FormErrors::default();
    if payment.split.is_some() {
        errors.add(Spot::Form, IS_SPLIT);
    }
    errors.finish().map(|()| payment)
}
