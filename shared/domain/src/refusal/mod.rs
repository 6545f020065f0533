//! Why a command is refused. The messages name no field: a [`Problem`] carries that as a [`Field`],
//! and each door knows its own name for it.

mod field;
mod payer;

use jiff::civil::Date;
use rust_decimal::Decimal;

pub use self::field::{
    AllocationField, Field, InstallmentField, LineField, PrintedField, Problem, QuoteField,
};
pub use self::payer::PayRefusal;
use crate::amount_text::AmountTextError;
use crate::bank::account::BankAccountField;
use crate::bank::numbers::BankAccountError;
use crate::chart_of_accounts::{ChartError, ChartField};
use crate::credit_note::LeftToCredit;
use crate::invoice::Standing;
use crate::limits;
use crate::money::{Amount, Currency, MoneyError};
use crate::quote::QuoteStatus;
use crate::tax::TaxCategory;
use crate::template::{MailKind, Part, TemplateError};
use crate::totals::TotalsError;
use crate::transaction::Method;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("An invoice takes at most {max} lines.", max = limits::LINES)]
    TooManyLines,
    #[error("The lines take more than {max} bytes.", max = limits::LINES_BYTES)]
    LinesTooLarge,
    #[error("The invoice has no line with that id.")]
    UnknownLine,
    #[error("The tax category {0} needs a rate.")]
    TaxNeedsRate(TaxCategory),
    #[error("The rate must be 0 in the tax category {0}.")]
    RateInTaxFreeCategory(TaxCategory),
    #[error(
        "A discount has {0}% tax, and no line has. Give it the rate of the lines that it lowers."
    )]
    DiscountRateNotOnLines(Decimal),
    #[error(
        "The lines have several taxes at {0}%. Give the discount the name of the one it lowers."
    )]
    DiscountTaxAmbiguous(Decimal),
    #[error("The discounts at {0}% tax are more than what is charged at that rate.")]
    DiscountExceedsRate(Decimal),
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
    #[error("{1}")]
    Chart(ChartField, ChartError),
    #[error(
        "One request exports at most {documents} documents and {bytes} bytes for Xero. Choose a \
        shorter period, or use the month's-end download.",
        documents = limits::XERO_REQUEST_DOCUMENTS,
        bytes = limits::XERO_REQUEST_BYTES
    )]
    XeroExportTooLarge,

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
    #[error(
        "The logo has {width} × {height} pixels, too many to shrink. Save it at most {side} pixels \
        wide and high.",
        side = limits::LOGO_SIDE
    )]
    LogoTooManyPixels { width: u32, height: u32 },
    #[error("The image is damaged, or was cut short. Save it again.")]
    LogoDamaged,

    #[error("No invoice of this location has that id.")]
    UnknownInvoice,
    #[error("No transaction of this location has that id.")]
    UnknownTransaction,
    #[error("The transaction belongs to another invoice: remove it there first.")]
    LinkedElsewhere,
    #[error("The transaction does not belong to this invoice.")]
    NotLinked,
    #[error("The invoice is not this customer's.")]
    OtherCustomer,
    #[error("The payment is on another customer's account.")]
    OtherCustomersPayment,
    #[error("The list names this invoice twice.")]
    AllocatedTwice,
    #[error("Only {0} of the payment is left.")]
    BeyondPayment(Amount),
    #[error("The invoice owes only {0}.")]
    BeyondBalance(Amount),
    #[error("A payment takes at most {max} allocations at a time.", max = limits::ALLOCATIONS)]
    TooManyAllocations,
    #[error("A payment goes either to one invoice whole, or to allocations.")]
    InvoiceAndAllocations,
    #[error("This needs a customer, and none is named.")]
    NoContact,
    #[error("The customer has no credit in {0} that can be applied.")]
    NoCredit(Currency),
    #[error("Only {0} of the customer's credit can be applied at once.")]
    BeyondCredit(Amount),
    #[error("This payment has been moved too often to be moved again. It can still be refunded.")]
    PaymentFull,
    #[error(
        "A refund of this payment is under way. It can be applied or moved once that has ended."
    )]
    RefundUnderWay,
    #[error(
        "The customer cannot change while a payment of theirs is allocated. Take that off first."
    )]
    HasAllocations,
    #[error("A customer cannot be merged with itself.")]
    MergeWithItself,
    #[error("The customer has been deleted. Choose another one first.")]
    CustomerDeleted,
    #[error("At most {max} customers can be merged into one.", max = limits::MERGED_CONTACTS)]
    TooManyMerges,
    #[error("An invoice cannot be sent on a day that has passed.")]
    SendDateInPast,
    #[error("The numbers up to {0} have been given out, so the next must be higher.")]
    NumberUsed(u64),
    #[error("The statements for this period have been sent today already.")]
    StatementsSent,
    #[error("Two steps are on the same day.")]
    StepTwice,
    #[error("The template {0}.")]
    StepTemplate(TemplateError),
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
    #[error("A payment cannot be dated after today.")]
    ReceivedInFuture,
    #[error("The amount {0}.")]
    PaymentUnreadable(AmountTextError),

    #[error("That name is taken by user {0}.")]
    UsernameTaken(String),
    #[error("Owners cannot remove, deactivate or demote themselves: ask another owner.")]
    OwnAccess,
    #[error("Another user of this location has that address.")]
    UserAddressTaken,
    #[error(
        "No other owner can sign in, so this address cannot be removed. Give a new one instead."
    )]
    LastOwnerAddress,
    #[error("Only an active user whose address is not confirmed yet can be invited.")]
    NobodyToInvite,
    #[error(
        "A location can send {max} invitations in 24 hours, and {each} to one address.",
        max = limits::INVITATIONS_PER_DAY,
        each = limits::INVITATIONS_PER_ADDRESS_DAY
    )]
    TooManyInvitations,
    #[error("A tax rate with this name and percentage is saved already.")]
    TaxRateTwice,
    #[error("At most {max} tax rates can be saved. Delete one first.", max = limits::TAX_RATES)]
    TooManyTaxRates,
    #[error("The currency cannot change once there are invoices or payments.")]
    CurrencyInUse,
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

    #[error("Only a payment whose money has arrived can be refunded, voided or moved.")]
    NotReceived,
    #[error("Only {0} of this payment is left to refund.")]
    RefundTooLarge(Amount),
    #[error("A payment takes at most {max} refunds.", max = limits::REFUNDS_PER_PAYMENT)]
    TooManyRefunds,
    #[error("Some of this payment has gone back already, so it cannot be voided. Refund the rest.")]
    VoidAfterRefund,
    #[error("Money that went through a gateway cannot be taken back that way.")]
    GatewayMoney,
    #[error("The gateway refused it: {0}")]
    Gateway(String),
    #[error("The key is refused: {0}.")]
    GatewayKey(String),
    /// Something that the gateway's account or key lacks, as a whole sentence.
    #[error("{0}")]
    GatewaySetup(String),
    #[error("The signing secret must be the webhook endpoint's, which starts with {prefix}.")]
    GatewaySecret { prefix: &'static str },

    #[error("That key is taken by invoice {0}.")]
    InvoiceKeyTaken(String),
    #[error("That number is taken by invoice {0}.")]
    NumberTaken(String),
    #[error("That payment reference is taken by invoice {0}.")]
    ReferenceTaken(String),
    #[error("Nearly every KID of this length has been used. Give the bank account a longer one.")]
    ReferencesUsedUp,
    #[error("{1}")]
    BankAccount(BankAccountField, BankAccountError),
    #[error("While numbering is on, an issued invoice keeps its number.")]
    NumberFixed,
    #[error(
        "Invoices and credit notes need different number formats, or they would share numbers."
    )]
    SameNumberFormat,
    #[error("Issued invoices are locked. Add a credit note, or void this one and copy it.")]
    Locked,
    #[error("The invoice has been issued already.")]
    NotADraft,
    #[error("Only a draft's currency can change, and only to one with the same decimals.")]
    CurrencyFixed,
    #[error("An invoice with payments cannot be voided. Refund them first, or add a credit note.")]
    VoidWithPayments,
    #[error("A bank debit is under way. The invoice cannot be deleted until that has ended.")]
    DebitUnderWay,
    #[error("The total cannot be less than the {0} already credited.")]
    TotalBelowCredited(Amount),
    #[error("Credit notes cannot exceed the invoice's total: {0} is left to credit.")]
    CreditTooLarge(Amount),
    #[error("A credit note cannot give back more than is left at each tax rate: {0}.")]
    CreditExceedsRate(LeftToCredit),
    #[error("At no tax rate can the invoice charge less than its credit notes gave back: {0}.")]
    RateBelowCredited(LeftToCredit),
    #[error("That issue date would also move a credit note, and the date of one never changes.")]
    IssueDateFixedByCredit,
    #[error("The invoice has been written off already.")]
    WrittenOffAlready,
    #[error("A credit note can name each line of the invoice only once.")]
    LineCreditedTwice,
    #[error("The quantity to credit must be between 0 and the line's own, {0}.")]
    CreditQuantity(Decimal),
    #[error(
        "The books are closed through {0}, so nothing can be entered or changed up to that day."
    )]
    BooksClosed(Date),
    #[error("The books cannot be closed beyond today.")]
    ClosingInFuture,
    #[error(
        "The invoice has been changed too often to be edited again. Use a credit note or a new invoice."
    )]
    LedgerFull,
    #[error("A credit note must be for more than zero.")]
    CreditNotPositive,
    #[error("An invoice takes at most {max} credit notes.", max = limits::CREDIT_NOTES_PER_INVOICE)]
    TooManyCreditNotes,

    #[error(
        "{max} downloads are being prepared already. Wait until one is ready.",
        max = limits::RUNNING_ARCHIVES
    )]
    TooManyRunningArchives,
    #[error("At most {max} downloads can be prepared in 24 hours.", max = limits::ARCHIVES_PER_DAY)]
    TooManyArchives,
    #[error(
        "The period has {0} documents, and a download holds at most {max}. Choose a shorter period.",
        max = limits::ARCHIVE_DOCUMENTS
    )]
    TooManyDocuments(usize),
    #[error(
        "The download would be larger than {max} MB. Choose a shorter period.",
        max = limits::ARCHIVE_BYTES / 1_000_000
    )]
    ArchiveTooLarge,
    #[error("Some of the download was lost while it was being prepared. Ask for it again.")]
    ArchiveInterrupted,

    #[error("A schedule takes at most {max} parts.", max = limits::SCHEDULE_PARTS)]
    TooManyParts,
    #[error("The parts add up to {sum}, and must add up to {wanted}.")]
    PartsDoNotAddUp { sum: Amount, wanted: Amount },
    #[error("The percentages add up to {0}, and must add up to 100.")]
    PercentsDoNotAddUp(Decimal),
    #[error("Each part must be for more than zero.")]
    PartEmpty,
    #[error("Each part must be due after the one before it.")]
    PartOutOfOrder,
    #[error("A schedule can run for at most {max} days.", max = limits::SCHEDULE_DAYS)]
    ScheduleTooLong,
    #[error("Only the first part can be a deposit.")]
    DepositNotFirst,
    #[error(
        "The due date is that of the last part, so it must be after {0}, when the part before is due."
    )]
    DueBeforePart(Date),
    #[error("A schedule belongs to one invoice, and cannot be in a series.")]
    ScheduleInSeries,

    #[error("This cannot be done, because the quote is {0}.")]
    QuoteStatus(QuoteStatus),
    #[error("The quote has been revised since it was shown.")]
    QuoteRevised,
    #[error("The quote's last day has passed. Choose today or a later day.")]
    ValidUntilInPast,
    #[error("A quote needs a customer or an email address.")]
    QuoteWithoutCustomer,
    #[error("The quote has no email address to send to.")]
    QuoteWithoutAddress,
    #[error("A quote can be mailed at most {max} times a day.", max = limits::RESENDS_PER_DAY)]
    TooManyQuoteMails,
    #[error("Whoever accepts must give their name.")]
    AnswerNameMissing,
    #[error("A name may have at most {max} characters.", max = limits::ANSWER_NAME_CHARS)]
    AnswerNameTooLong,
    #[error("A reason may have at most {max} characters.", max = limits::ANSWER_REASON_CHARS)]
    AnswerReasonTooLong,
    #[error(
        "Quotes need a number format of their own, so that none is taken for another document."
    )]
    SameQuoteFormat,
    #[error("That code is taken by item {0}.")]
    ItemCodeTaken(String),
    #[error("At most {max} items can be saved. Delete one first.", max = limits::SAVED_ITEMS)]
    TooManyItems,

    #[error("The transfer has been matched or set aside already. Undo that first.")]
    EntryNotWaiting,
    #[error("The bank has taken this money back, so it pays nothing.")]
    EntryNotMoneyIn,
    #[error("Name the invoices that the transfer pays, or the customer whose credit it is.")]
    EntryPaysNothing,
    #[error(
        "{0} of the transfer is left over, and these invoices are not one customer's who could keep it."
    )]
    EntryLeftOver(Amount),
    #[error(
        "One transfer can pay at most {max} invoices that are not all one customer's.",
        max = limits::PAYMENTS_PER_TRANSFER
    )]
    TooManyPayers,
    #[error(
        "Only a payment of {0} that was entered by hand, and still stands, can be this transfer."
    )]
    NotThatTransfer(Amount),
    #[error("Another transfer has been matched to that payment already.")]
    PaymentMatched,
    #[error(
        "{max} statements are being imported already. Wait until one is done.",
        max = limits::RUNNING_STATEMENTS
    )]
    TooManyStatements,

    #[error("The customer has no email address.")]
    CustomerWithoutAddress,
    #[error(
        "A customer can be sent at most {max} links in an hour.",
        max = limits::PORTAL_LINKS_PER_CUSTOMER_HOUR
    )]
    TooManyLinks,
    #[error(
        "Automatic payment needs a gateway that takes the customer's currency. Connect Stripe first."
    )]
    NoGateway,

    #[error("The first invoice cannot be in the past.")]
    StartInPast,
    #[error("The end cannot be before the start.")]
    EndBeforeStart,
    #[error("Each invoice of a series needs a number and key of its own, so give it none.")]
    OneOffField,
    #[error("This date belongs to one invoice, and cannot be in a series.")]
    OneOffDate,
    #[error("The period cannot end before it starts.")]
    Period,
    #[error("The answer is too large to keep for an idempotency key.")]
    AnswerTooLarge,
    #[error("Someone changed this while you were editing.")]
    ChangedMeanwhile,
    #[error(
        "One request can change or depend on at most {max} records. Do this in smaller steps.",
        max = limits::RECORDS_PER_COMMIT
    )]
    TooManyRecords,
    #[error("A record may take at most {max} bytes when stored.", max = limits::RECORD_BYTES)]
    RecordTooLarge,
    #[error(
        "One request can store at most {max} bytes. Do this in smaller steps.",
        max = limits::COMMIT_BYTES
    )]
    CommitTooLarge,
}
