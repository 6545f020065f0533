//! Payments through a gateway, payments taken elsewhere, and money that goes back.

mod allocations;
mod charge_outcomes;
mod credit;
mod edit;
mod end_refund;
mod fees;
mod gateways;
mod link;
mod notes;
mod posting;
mod receipts;
mod reconcile;
mod record;
mod refund;
mod related;
mod reversals;
pub mod sandbox_gateway;
mod save_wallet;
mod settle;
mod several;
mod start;
pub mod stripe;
mod transactions;
mod verification;

pub(crate) use self::charge_outcomes::decline_unstarted_charge;
pub(crate) use self::credit::apply_up_to;
pub use self::credit::{
    ApplyCredit, Credit, apply_credit, credits_of, overpaid, overpaid_by, usable_credit,
};
pub use self::edit::{EditTransaction, edit_transaction};
pub(crate) use self::end_refund::end_refund;
pub(crate) use self::fees::{follow_attempt_fees, try_attempt_fees};
pub(crate) use self::gateways::gateway;
pub use self::gateways::{Offer, offer, offer_in};
pub use self::link::{link_transaction, unlink_transaction};
pub(crate) use self::posting::carry_on_posting;
pub(crate) use self::receipts::{find_account_receipt, find_receipt};
pub(crate) use self::reconcile::reconcile;
pub(crate) use self::record::put_on_account;
pub use self::record::{
    MarkPaid, RecordPayment, id_on_account, mark_paid, received_on, record_payment,
};
pub(crate) use self::refund::follow_refund;
pub(crate) use self::refund::void_entered_payment;
pub use self::refund::{RefundPayment, refund_payment, void_transaction};
pub use self::related::Related;
pub(crate) use self::save_wallet::save_wallet;
pub(crate) use self::settle::load_after_gateway_sync;
pub use self::settle::{Ask, settle_attempt};
pub(crate) use self::start::{PaymentRequest, add_attempt, checkout_for, start_requested};
pub use self::start::{start_payment, start_with_more_ways};
pub(crate) use self::transactions::save_transaction;
pub use self::transactions::{
    find_transaction, transaction_with_key, transactions_by_id, transactions_of, transactions_on,
};
pub use self::verification::{UnverifiedDebit, unverified_debits};
pub(crate) use self::verification::{Verification, verification_url};
