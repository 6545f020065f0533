//! What a long run must have exercised, by the names under which it is counted.

pub const STOP_BY_LINK: &str = "autopay: stop by the mailed link";
pub const STOP_BY_MERCHANT: &str = "autopay: stop by the merchant";
pub const CASH: &str = "autopay: record cash";
pub const CREDIT_NOTE: &str = "autopay: add a credit note";
pub const VOID: &str = "autopay: void";
pub const EDIT: &str = "autopay: edit";
pub const PAUSE: &str = "autopay: pause an invoice";
pub const PAUSE_CUSTOMER: &str = "autopay: pause a customer";
pub const APPLY_CREDIT: &str = "autopay: apply credit";
pub const PAY_PAGE: &str = "autopay: open the pay page";
pub const PORTAL: &str = "autopay: pay several in the portal";
pub const TRANSFER: &str = "autopay: import a transfer";
pub const REFUND: &str = "autopay: refund";

pub const CARD_CHARGED: &str = "autopay: charges of a card that paid";
pub const DEBIT_SETTLED: &str = "autopay: debits that settled";
pub const DEBIT_FAILED: &str = "autopay: debits that failed";
pub const DEBIT_RETURNED: &str = "autopay: debits that were returned";
pub const DECLINED_SOFTLY: &str = "autopay: soft declines";
pub const DECLINED_HARD: &str = "autopay: hard declines";
pub const NEEDED_PAYER: &str = "autopay: charges that needed the payer";
pub const LAST_RETRY: &str = "autopay: third retries";
pub const PART_CHARGED: &str = "autopay: charges of a schedule's later part";
pub const SERIES_CHARGED: &str = "autopay: charges of a series' invoice";
pub const CALLED_OFF: &str = "autopay: charges called off at Stripe";
pub const OVERTAKEN: &str = "autopay: requests answered while a confirmation was under way";
pub const PAID_AT_STRIPE: &str = "autopay: payers' own payments at Stripe";
pub const SEVERAL_PAID: &str = "autopay: payments of several invoices at Stripe";
pub const TRANSFER_BOOKED: &str = "autopay: transfers booked";
pub const OVERLAP: &str = "autopay: overlapping statements imported at once";
pub const REMINDED: &str = "autopay: reminders";

pub const REQUIRED_KINDS: &[&str] = &[
    STOP_BY_LINK,
    STOP_BY_MERCHANT,
    CASH,
    CREDIT_NOTE,
    VOID,
    EDIT,
    PAUSE,
    PAUSE_CUSTOMER,
    APPLY_CREDIT,
    PAY_PAGE,
    PORTAL,
    TRANSFER,
    REFUND,
    CARD_CHARGED,
    DEBIT_SETTLED,
    DEBIT_FAILED,
    DEBIT_RETURNED,
    DECLINED_SOFTLY,
    DECLINED_HARD,
    NEEDED_PAYER,
    LAST_RETRY,
    PART_CHARGED,
    SERIES_CHARGED,
    CALLED_OFF,
    OVERTAKEN,
    PAID_AT_STRIPE,
    SEVERAL_PAID,
    TRANSFER_BOOKED,
    OVERLAP,
    REMINDED,
];
