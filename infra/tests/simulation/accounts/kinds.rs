//! What a long run must have exercised on accounts, by the names under which it is counted.

pub const REFUSED_ROW: &str = "accounts: lists refused for a row";
pub const LONG_LIST: &str = "accounts: payments for 30 invoices or more";
pub const CREDIT_RACE: &str = "accounts: credit applied by two at once";
pub const SPENT_THEN_REFUNDED: &str = "accounts: credit that was spent and then refunded";
pub const SPENT_THEN_DISPUTED: &str = "accounts: credit that was spent and then disputed";
pub const STATEMENT: &str = "accounts: statements held against the ageing";

pub const REQUIRED_KINDS: [&str; 17] = [
    "accounts: pay a list: accepted",
    "accounts: pay oldest first: accepted",
    "accounts: prepay: accepted",
    "accounts: reallocate: accepted",
    "accounts: apply credit: accepted",
    "accounts: apply credit: refused",
    "accounts: add a credit note: accepted",
    "accounts: refund: accepted",
    "accounts: void a payment: accepted",
    "accounts: merge: accepted",
    REFUSED_ROW,
    LONG_LIST,
    "fault: CrashBetweenSteps",
    CREDIT_RACE,
    SPENT_THEN_REFUNDED,
    SPENT_THEN_DISPUTED,
    STATEMENT,
];
