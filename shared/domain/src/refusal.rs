//! Why a request is refused. The messages name no field: each door knows its own names.

use crate::amount_text::AmountTextError;
use crate::invoice::Standing;
use crate::limits;
use crate::money::{Amount, Currency, MoneyError};
use crate::template::{MailKind, Part, TemplateError};
use crate::totals::TotalsError;
use crate::transaction::Method;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("An invoice takes at most {max} lines.", max = limits::LINES)]
    TooManyLines,
    #[error("The lines take more than {max} bytes.", max = limits::LINES_BYTES)]
    LinesTooLarge,
    #[error("The total cannot be computed: {0}.")]
    Totals(TotalsError),
    #[error("The total is {0}, and cannot be negative.")]
    NegativeTotal(Amount),
    #[error("The total cannot be less than the {0} already paid.")]
    TotalBelowPaid(Amount),
    #[error("The smallest payment cannot be above the largest, {0}.")]
    MinimumAboveMaximum(Amount),
    #[error("An invoice must accept cards, bank accounts or both.")]
    NoMethod,
    #[error("This cannot change once a payment has been made.")]
    MethodAfterPayment(Method),
    #[error("This cannot be done, because the invoice is {0}.")]
    Standing(Standing),
    #[error("The invoice has no email address to send to.")]
    NoAddress,
    #[error("That address is on the email blacklist.")]
    AddressBlocked,
    #[error("An invoice can be resent at most {max} times a day.", max = limits::RESENDS_PER_DAY)]
    TooManyResends,
    #[error("The template {2}.")]
    Template(MailKind, Part, TemplateError),

    #[error("No contact of this location has that id.")]
    UnknownContact,
    #[error("No contact of this location has that key.")]
    UnknownContactKey,
    #[error("That key is taken by contact {0}.")]
    ContactKeyTaken(String),
    #[error("A record takes at most {max} tags.", max = limits::TAGS_PER_RECORD)]
    TooManyTags,
    #[error("That title is taken by tag {0}.")]
    TagTaken(String),

    #[error("An invoice takes at most {max} files.", max = limits::FILES_PER_INVOICE)]
    TooManyFiles,
    #[error("A file may have at most {max} bytes.", max = limits::FILE_BYTES)]
    FileTooLarge,
    #[error("The file is empty.")]
    FileEmpty,
    #[error("A file needs a name of 1 to {max} characters.", max = limits::FILE_NAME_CHARS)]
    FileName,
    #[error("No upload of this location has that id, or it has expired or been attached.")]
    UnknownUpload,
    #[error("The upload's address has not received the {0} bytes that were announced.")]
    UploadIncomplete(usize),
    #[error("A logo is a PNG, JPEG, GIF or WebP image of at most {max} bytes.", max = limits::LOGO_BYTES)]
    Logo,

    #[error("No invoice of this location has that id.")]
    UnknownInvoice,
    #[error("No transaction of this location has that id.")]
    UnknownTransaction,
    #[error("The transaction belongs to another invoice: remove it there first.")]
    LinkedElsewhere,
    #[error("The transaction does not belong to this invoice.")]
    NotLinked,
    #[error("The transaction is in {0} and the invoice in {1}.")]
    OtherCurrency(Currency, Currency),
    #[error("An invoice takes at most {max} transactions.", max = limits::TRANSACTIONS_PER_INVOICE)]
    TooManyTransactions,
    #[error("That key is taken by transaction {0}.")]
    TransactionKeyTaken(String),
    #[error("The amount is refused: {0}.")]
    PaymentAmount(MoneyError),
    #[error("The amount must be above zero.")]
    PaymentNotPositive,
    #[error("The amount {0}.")]
    PaymentUnreadable(AmountTextError),

    #[error("That name is taken by user {0}.")]
    UsernameTaken(String),
    #[error("Owners cannot remove, deactivate or demote themselves: ask another owner.")]
    OwnAccess,
    #[error("A location with that id exists already.")]
    LocationIdTaken,
    #[error("A user with that id exists already.")]
    UserIdTaken,
    #[error("This installation does not allow test locations.")]
    NoTestLocations,
    #[error("A location takes at most {max} of these.", max = limits::ENDPOINTS)]
    TooManyEndpoints,
    #[error("That address is refused: {0}.")]
    Destination(&'static str),
    #[error("A transaction postback needs the id of this location's card or ACH product.")]
    UnknownProduct,
    #[error("Its destination has been deleted or switched off.")]
    EndpointGone,
}

/// Why a payer is not sent on to the gateway. The messages are written for the payer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PayRefusal {
    #[error("This invoice is {0}, so no payment was started.")]
    NotPayable(Standing),
    #[error("That way to pay is not available for this invoice.")]
    Method,
    #[error("The amount {0}.")]
    Unreadable(AmountTextError),
    #[error("The amount is refused: {0}.")]
    Inexact(MoneyError),
    #[error("Enter an amount above zero.")]
    NotPositive,
    #[error("This invoice must be paid in full: {0}.")]
    MustPayInFull(Amount),
    #[error("The smallest payment is {0}.")]
    BelowMinimum(Amount),
    #[error("The largest single payment is {0}.")]
    OverMaximum(Amount),
    #[error("That is more than the {0} due.")]
    OverBalance(Amount),
    #[error("This invoice allows {max} payment attempts an hour. Try again later.", max = limits::ATTEMPTS_PER_HOUR)]
    TooManyAttempts,
    #[error("This invoice cannot take any more separate payments.")]
    TooManyPayments,
    #[error("An earlier payment has just arrived. Check the balance before you pay again.")]
    EarlierPaymentArrived,
    #[error("The invoice changed or another payment was started at the same moment. Try again.")]
    Overtaken,
}
