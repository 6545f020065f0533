//! Payments through a gateway, payments taken elsewhere, and money that goes back.

mod gateways;
mod link;
mod reconcile;
mod record;
mod refund;
pub mod sandbox_gateway;
mod settle;
mod start;
pub mod stripe;
mod takebacks;
mod transactions;

pub use self::gateways::{Offer, offer};
pub use self::link::{link_transaction, unlink_transaction};
pub(crate) use self::reconcile::{reconcile, reconcile_transaction};
pub use self::record::{
    RecordPayment, TransactionForm, check_payment, edit_transaction, received_on, record_balance,
    record_payment,
};
pub(crate) use self::refund::follow_refund;
pub use self::refund::{RefundPayment, refund_payment, void_transaction};
pub(crate) use self::settle::with_news;
pub use self::settle::{Ask, settle_attempt};
pub use self::start::start_payment;
pub use self::transactions::{
    find_transaction, transaction_with_key, transactions_by_id, transactions_of,
};
