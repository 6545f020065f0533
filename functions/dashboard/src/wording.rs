//! Refusals in an office's words. The core's own sentences are written for programmers, so those
//! that have an id, a count of bytes or a name from the API are said differently here.

use std::fmt::Display;

use shared::Missing;
use shared::domain::limits;
use shared::domain::refusal::Refusal;

use crate::editor::tax;
use crate::request::DashboardRequest;

const MEGABYTE: usize = 1 << 20;

/// `None` for a refusal whose own sentence will do.
fn reworded(refusal: &Refusal) -> Option<String> {
    use Refusal::*;
    let sentence = match refusal {
        ChangedMeanwhile => {
            "Someone changed this while you were editing. Saving again replaces their changes with yours."
        }
        TooManyAllocations => {
            return Some(format!(
                "A payment goes to {} invoices at most. Apply the rest as credit afterwards, on the \
                 customer's page.",
                limits::ALLOCATIONS
            ));
        }
        HasAllocations => {
            "The customer cannot change while a payment of theirs is applied. Open that payment, and \
             change its invoices first."
        }
        LinesTooLarge | RecordTooLarge => {
            "There is too much text to save. Shorten it, or split it in two."
        }
        CommitTooLarge | TooManyRecords | AnswerTooLarge => {
            "That is too much to do at once. Do it in smaller steps."
        }
        UnknownLine => "Someone has removed one of these lines. Open the invoice again.",
        TaxNeedsRate(category) => {
            return Some(format!("“{}” needs a rate.", tax::words(*category)));
        }
        RateInTaxFreeCategory(category) => {
            return Some(format!("“{}” has no rate. Leave it empty.", tax::words(*category)));
        }
        NoAddress => "The invoice has no email address. Add one first.",
        AddressBlocked => {
            "That address is blocked, so it gets no email. Use another, or unblock it in Settings."
        }
        TooManyResends => {
            return Some(format!(
                "An invoice can be emailed {} times a day. Try again tomorrow.",
                limits::RESENDS_PER_DAY
            ));
        }
        XeroExportTooLarge => {
            "That period is too large to export for Xero at once. Choose a shorter one, or use \
             “Download everything”."
        }
        UnknownContact | UnknownContactKey => "That customer has been deleted. Choose another.",
        UnknownInvoice => "That invoice has been deleted. Choose another.",
        UnknownTransaction => "That payment no longer exists.",
        NoContact => "Choose a customer first.",
        FileTooLarge => {
            let most = limits::FILE_BYTES / MEGABYTE;
            return Some(format!("A file can have up to {most} MB. Choose a smaller one."));
        }
        UnknownUpload | UploadIncomplete(_) => "The file did not arrive whole. Choose it again.",
        Logo => {
            let most = limits::LOGO_BYTES >> 10;
            return Some(format!("Choose a PNG, JPEG, GIF or WebP image of up to {most} KB."));
        }
        LinkedElsewhere => "The payment is on another invoice. Take it off there first.",
        NotLinked => "The payment is not on this invoice.",
        OtherCurrency(payment, invoice) => {
            return Some(format!("The payment is in {payment}, and the invoice in {invoice}."));
        }
        TooManyTransactions => {
            let most = limits::TRANSACTIONS_PER_INVOICE;
            return Some(format!("An invoice takes up to {most} payments and refunds."));
        }
        NumberTaken(_) => "Another invoice has that number. Choose a different one.",
        ReferenceTaken(_) => "Another invoice has that payment reference.",
        UsernameTaken(_) => "Another user has that name. Choose a different one.",
        UserAddressTaken => "Another user has that email address. Choose a different one.",
        TooManyInvitations => "That is all the invitations for today. Try again tomorrow.",
        TooManyEndpoints => {
            return Some(format!("You can have up to {}. Delete one first.", limits::ENDPOINTS));
        }
        EndpointGone => "Its webhook is turned off or deleted. Turn it on first, under Webhooks.",
        GatewayMoney => "A payment that was made online cannot be voided. Refund it instead.",
        Gateway(reason) => return Some(format!("The payment provider refused it: {reason}")),
        Locked => {
            "Issued invoices are locked. Add a credit note, or void this one and duplicate it."
        }
        OneOffField => "Each recurring invoice gets a number of its own, so give it none.",
        EndBeforeStart => "The end cannot be before the start. Choose a later date.",
        Period => "The last day cannot be before the first. Choose a later one.",
        TooManyParts => {
            let most = limits::SCHEDULE_PARTS;
            return Some(format!("A plan takes up to {most} payments, with its deposit."));
        }
        PartsDoNotAddUp { sum, wanted } => return Some(wrong_sum(sum, wanted)),
        PercentsDoNotAddUp(sum) => return Some(wrong_sum(format_args!("{sum}%"), "100%")),
        PartEmpty => "This payment comes to nothing. Give it an amount, or remove it.",
        PartOutOfOrder => "This payment must be due after the one above it.",
        ScheduleTooLong => {
            let most = limits::SCHEDULE_DAYS / 365;
            return Some(format!("A plan can run for up to {most} years."));
        }
        DepositNotFirst => "Only the first payment can be a deposit.",
        ScheduleInSeries => "A recurring invoice cannot have a payment plan.",
        QuoteRevised => {
            "Someone has revised this quote since you opened the page. Check it, then try again."
        }
        QuoteWithoutCustomer => "Choose a customer, or give an email address.",
        QuoteWithoutAddress => "The quote has no email address. Add one first.",
        TooManyQuoteMails => {
            return Some(format!(
                "A quote can be emailed {} times a day. Try again tomorrow.",
                limits::RESENDS_PER_DAY
            ));
        }
        AnswerNameMissing => "Give the name of the person who accepted.",
        SameQuoteFormat => {
            "Quote numbers must look different from those of invoices and credit notes. Choose another format."
        }
        ItemCodeTaken(_) => "Another item has that code. Choose a different one.",
        _ => return None,
    };
    Some(sentence.into())
}

fn wrong_sum(sum: impl Display, wanted: impl Display) -> String {
    format!("The payments add up to {sum}, and must add up to {wanted}.")
}

/// Its dates and amounts are in the core's form. [`DashboardRequest::wording`] has the merchant's.
pub fn wording(refusal: &Refusal) -> String {
    reworded(refusal).unwrap_or_else(|| refusal.to_string())
}

impl DashboardRequest {
    pub fn wording(&self, refusal: &Refusal) -> String {
        use Refusal::*;
        match refusal {
            BooksClosed(through) => format!(
                "The books are closed through {}. Use a later date, or have an owner reopen them.",
                self.day(*through)
            ),
            PartsDoNotAddUp { sum, wanted } => wrong_sum(self.money(*sum), self.money(*wanted)),
            DueBeforePart(before) => format!(
                "The due date is that of the last payment, so it must be after {}.",
                self.day(*before)
            ),
            TooManyItems => format!(
                "You can save up to {}. Delete one first.",
                self.count(limits::SAVED_ITEMS, "item")
            ),
            NegativeTotal(amount)
            | TotalBelowPaid(amount)
            | BeyondPayment(amount)
            | BeyondBalance(amount)
            | BeyondCredit(amount)
            | RefundTooLarge(amount)
            | TotalBelowCredited(amount)
            | CreditTooLarge(amount) => {
                wording(refusal).replace(&amount.to_string(), &self.money(*amount))
            }
            _ => wording(refusal),
        }
    }
}

pub fn not_found(missing: Missing) -> String {
    let thing = match missing {
        Missing::Contact => "customer",
        Missing::Invoice => "invoice",
        Missing::Payment | Missing::Transaction => "payment",
        Missing::RecurringInvoice => "recurring invoice",
        Missing::Quote => "quote",
        Missing::Item => "item",
        Missing::BankAccount => "bank account",
        _ => "page",
    };
    format!("There is no such {thing}. It may have been deleted, or the link may be cut short.")
}

pub fn too_large() -> String {
    let most = limits::LAMBDA_BODY_BYTES / MEGABYTE;
    format!(
        "That is too much to send at once. Go back, and send less text, or files of under {most} MB in all."
    )
}
