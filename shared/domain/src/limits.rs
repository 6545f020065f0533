//! Every limit that is duebook's own. `docs/limits.md` has the same table.

/// Bytes in a JSON or form body.
pub const BODY_BYTES: usize = 1_048_576;
/// Levels of nesting in a JSON or form body.
pub const BODY_DEPTH: usize = 32;
/// Bytes in a form that a payer posts, which needs no credentials.
pub const PAYER_FORM_BYTES: usize = 16_384;
/// Fields and files in a form.
pub const FORM_FIELDS: usize = 4_000;
/// Bytes in any request body on Lambda, whose events hold 6 MB after base64.
pub const LAMBDA_BODY_BYTES: usize = 4_500_000;
/// Bytes in a JSON answer. Lambda returns 6 MB, and quoting the body adds to its length.
pub const ANSWER_BYTES: usize = 4_500_000;

/// Records that one commit may write or be conditional on. This and the next two are DynamoDB's.
pub const RECORDS_PER_COMMIT: usize = 100;
pub const RECORD_BYTES: usize = 409_600;
pub const COMMIT_BYTES: usize = 4_194_304;

pub const LINES: usize = 500;
/// Bytes that an invoice's lines take when stored. A DynamoDB item holds 400 KB.
pub const LINES_BYTES: usize = 300_000;
/// Bytes of an invoice's entries past which it takes no further edit. The rest of its record is kept
/// for what cannot be refused, such as money from a gateway.
pub const BOOK_BYTES: usize = 150_000;
/// Digits before the decimal point of any amount.
pub const AMOUNT_DIGITS: u32 = 8;
/// Decimals in a quantity, a unit price or a rate.
pub const FACTOR_DECIMALS: u32 = 6;
pub const TAXES_PER_LINE: usize = 2;
pub const TAGS_PER_RECORD: usize = 20;
pub const NOTICE_ADDRESSES: usize = 10;
pub const TRANSACTIONS_PER_INVOICE: usize = 1_000;
/// Invoices that one request may put a payment towards.
pub const ALLOCATIONS: usize = 100;
/// Invoices that a payment may be on, after its credit has been applied again and again.
pub const INVOICES_PER_PAYMENT: usize = 500;
/// Entries of a payment's credit past which only money that goes back can change it.
pub const CREDIT_ENTRIES: usize = 1_000;
/// Addresses that get a copy of the payer's mail.
pub const COPY_ADDRESSES: usize = 10;
pub const MESSAGE_CHARS: usize = 2_000;
pub const NOTE_CHARS: usize = 4_000;
pub const DAYS_TO_PAY: u16 = 365;
pub const LATE_FEES_PER_INVOICE: usize = 60;
/// Invoices that a reminder or a statement's mail lists. The rest is one sum.
pub const INVOICES_IN_MAIL: usize = 100;
/// Contacts that can be merged into one.
pub const MERGED_CONTACTS: usize = 50;
/// Reminders that have a wording of their own.
pub const REMINDER_WORDINGS: usize = 15;
/// A deposit and 24 instalments.
pub const SCHEDULE_PARTS: usize = 25;
/// From a schedule's first part to its last.
pub const SCHEDULE_DAYS: u16 = 3_650;
pub const SAVED_ITEMS: usize = 2_000;
pub const ITEM_CODE_CHARS: usize = 64;
pub const UNIT_CHARS: usize = 32;
/// What a customer types to answer a quote.
pub const ANSWER_NAME_CHARS: usize = 200;
pub const ANSWER_REASON_CHARS: usize = 1_000;
pub const VIEWS_KEPT: usize = 100;

pub const PAGE_SIZE: usize = 1_000;
pub const RESENDS_PER_DAY: usize = 10;
pub const ATTEMPTS_PER_HOUR: usize = 30;

pub const FILES_PER_INVOICE: usize = 4;
pub const FILE_BYTES: usize = 5_242_880;
pub const FILE_NAME_CHARS: usize = 255;
pub const LOGO_BYTES: usize = 524_288;
/// Pixels on a logo's longer side. A larger one is shrunk.
pub const LOGO_SIDE: u32 = 1_200;
/// Pixels on the longer side of an image that can be shrunk.
pub const SHRINKABLE_SIDE: u32 = 10_000;
/// Millions of pixels in an image that has to be decoded whole: any but a PNG that is not interlaced.
pub const DECODABLE_MEGAPIXELS: u64 = 9;

/// Lines of text in a PDF, which come to about 200 pages. One with more is condensed.
pub const PDF_LINES: usize = 10_000;
/// Bytes that typesetting a PDF may take, by estimate. One that would take more is condensed.
pub const PDF_MEMORY_BYTES: usize = 128_000_000;

pub const TEMPLATE_SUBJECT_CHARS: usize = 200;
pub const TEMPLATE_BODY_CHARS: usize = 5_000;

/// Webhooks in a location, and postback configurations likewise.
pub const ENDPOINTS: usize = 10;
/// Tax rates that a location can save in the dashboard.
pub const TAX_RATES: usize = 100;
/// Hours for which a webhook's replaced secret may go on signing.
pub const SECRET_OVERLAP_HOURS: u8 = 168;
/// Days for which a webhook or postback stays in the delivery log.
pub const DELIVERY_DAYS: i64 = 30;

/// Bytes in a body that carries an attachment in base64.
pub const ATTACHMENT_BODY_BYTES: usize = 7_500_000;
pub const ADJUSTMENTS: usize = 50;
pub const CREDIT_NOTES_PER_INVOICE: usize = 50;
/// Each is rewritten when its payment moves to another invoice, in one transaction.
pub const REFUNDS_PER_PAYMENT: usize = 30;
/// Reminders beyond the usual three.
pub const MORE_REMINDERS: usize = 12;
/// Invoices that one request may remind.
pub const BULK_REMINDERS: usize = 100;
pub const NUMBER_FORMAT_CHARS: usize = 40;

/// A location has one for each currency.
pub const BANK_ACCOUNTS: usize = 20;
/// In the name of an account's holder or of its bank. A SEPA transfer holds no more.
pub const BANK_NAME_CHARS: usize = 70;
/// In an account's or a bank's number as it is typed, with its spaces.
pub const BANK_NUMBER_CHARS: usize = 64;
/// With the check digit. Fewer would not give each invoice its own.
pub const KID_DIGITS: std::ops::RangeInclusive<u8> = 7..=25;
/// In a reference that the merchant gives. A transfer's field for one holds no more.
pub const REFERENCE_CHARS: usize = 35;
/// Invoices that one request may give the present bank account.
pub const BULK_REFRESHES: usize = 100;

pub const ACCOUNT_NAME_CHARS: usize = 100;
pub const ACCOUNT_CODE_CHARS: usize = 10;
/// Taxes that have a tax type for Xero, and the characters in a type and in a tax's label.
pub const TAX_TYPES: usize = 100;
pub const TAX_TYPE_CHARS: usize = 50;
pub const TAX_LABEL_CHARS: usize = 600;
/// Rows in a file for QuickBooks, and documents in one for Xero. These two are the programs' own.
pub const QUICKBOOKS_ROWS: usize = 1_000;
pub const XERO_DOCUMENTS: usize = 500;
/// Documents and bytes in an export for Xero that a request waits for. It reads every invoice.
pub const XERO_REQUEST_DOCUMENTS: usize = 5_000;
pub const XERO_REQUEST_BYTES: usize = 33_554_432;

pub const IDEMPOTENCY_DAYS: i64 = 30;
pub const IDEMPOTENCY_KEY_CHARS: usize = 255;
/// Bytes of a compressed answer that is kept for an idempotency key.
pub const KEPT_ANSWER_BYTES: usize = 280_000;

pub const IMPORT_ROWS: usize = 50_000;
pub const IMPORT_BYTES: usize = 33_554_432;
/// Rows in a file, the empty ones included. No spreadsheet has more.
pub const SHEET_ROWS: usize = 1_048_576;
/// Bytes in a row of a text file, or in a cell of a workbook.
pub const SHEET_ROW_BYTES: usize = 1_048_576;
/// Files inside a workbook.
pub const WORKBOOK_PARTS: usize = 10_000;
/// Bytes that a workbook may unpack to.
pub const WORKBOOK_BYTES: u64 = 134_217_728;
/// Bytes of a workbook's parts other than its sheets, which are held in memory whole.
pub const WORKBOOK_TEXT_BYTES: u64 = 33_554_432;

/// Bytes in a file with bank statements, and in the files of a ZIP archive together.
pub const STATEMENT_BYTES: usize = 67_108_864;
/// Entries in it. Each part of a batch counts.
pub const STATEMENT_ENTRIES: usize = 50_000;
/// Bytes in such an archive, or in a workbook, before it is unpacked.
pub const STATEMENT_ZIP_BYTES: usize = 16_777_216;
/// Files in a ZIP archive of statements.
pub const STATEMENT_FILES: usize = 1_000;
/// What is kept of an entry. Longer texts are cut, and further references left out.
pub const ENTRY_TEXT_BYTES: usize = 1_000;
pub const ENTRY_FIELD_BYTES: usize = 140;
pub const ENTRY_REFERENCES: usize = 20;

/// PDFs in one archive.
pub const ARCHIVE_DOCUMENTS: usize = 20_000;
/// One step must copy all of it within the worker's time-out.
pub const ARCHIVE_BYTES: usize = 500_000_000;
/// Archives that a location may have under way, and that it may start in 24 hours.
pub const RUNNING_ARCHIVES: usize = 3;
pub const ARCHIVES_PER_DAY: usize = 24;
/// Days for which an archive is kept, from its start.
pub const ARCHIVE_DAYS: i64 = 7;

pub const SIGN_INS_PER_ADDRESS_HOUR: usize = 5;
pub const SIGN_INS_PER_CLIENT_HOUR: usize = 30;
/// Locations that mail a link for one request. The oldest users come first.
pub const LOCATIONS_PER_SIGN_IN: usize = 50;
pub const SIGN_IN_MINUTES: i64 = 15;
/// Invitations that a location may send in 24 hours, and of those to one address.
pub const INVITATIONS_PER_DAY: usize = 20;
pub const INVITATIONS_PER_ADDRESS_DAY: usize = 3;
pub const INVITATION_DAYS: i64 = 7;
/// Links that a location's unconfirmed addresses may be sent from the sign-in page in 24 hours.
pub const FIRST_SIGN_INS_PER_DAY: usize = 100;
pub const OPERATOR_LINK_HOURS: i64 = 24;
pub const SESSION_DAYS: i64 = 14;

/// Invoices that a customer pays at once. One commit must hold them all.
pub const INVOICES_PER_CHECKOUT: usize = 25;
/// Cards and bank accounts that a customer keeps. One more replaces the oldest.
pub const SAVED_METHODS: usize = 5;
/// Consents that are kept of one customer. Those that nothing was charged under go first.
pub const CONSENTS: usize = 100;
/// Visits to a gateway to save a method, and consents for a saved one, by one customer in an hour.
pub const SETUPS_PER_HOUR: usize = 10;
pub const PORTAL_LINK_MINUTES: i64 = 60;
pub const PORTAL_SESSION_HOURS: i64 = 12;
pub const AUTOPAY_LINK_HOURS: i64 = 24;
/// Links that one customer is mailed in an hour, and that one client may ask for.
pub const PORTAL_LINKS_PER_CUSTOMER_HOUR: usize = 5;
pub const PORTAL_LINKS_PER_CLIENT_HOUR: usize = 30;
/// Customers with one address who are each mailed a link for one request.
pub const CUSTOMERS_PER_ADDRESS: usize = 5;
/// Rows on one page of a list in the portal.
pub const PORTAL_PAGE_ROWS: usize = 50;
pub const QUERY_CHARS: usize = 2_000;
pub const QUERIES_PER_INVOICE: u8 = 3;
/// How far a customer's own promise may lie after today, or after the due date if that is later.
pub const PROMISE_DAYS: i16 = 30;

/// Invoices of different customers, or of none, that one transfer can pay.
pub const PAYMENTS_PER_TRANSFER: usize = 10;
/// Statements of one location that may be waiting to be imported.
pub const RUNNING_STATEMENTS: usize = 10;
