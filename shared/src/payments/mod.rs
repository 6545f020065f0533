//! Payments through a gateway, and payments taken elsewhere.

mod link;
mod record;
pub mod sandbox_gateway;
mod settle;
mod start;
mod transactions;

use domain::location::Location;
use domain::transaction::Method;

pub use self::link::{link_transaction, unlink_transaction};
pub use self::record::{
    RecordPayment, TransactionForm, check_payment, edit_transaction, record_payment,
};
use self::sandbox_gateway::SandboxGateway;
pub use self::settle::{Ask, settle_attempt};
pub use self::start::start_payment;
pub use self::transactions::{find_transaction, list_transactions, transactions_by_id};
use crate::App;
use crate::ports::Gateway;

/// `None` for a location that takes no payments on its pay page.
fn gateway(app: &App, location: &Location) -> Option<Box<dyn Gateway>> {
    location.test.then(|| Box::new(SandboxGateway(app.clone())) as Box<dyn Gateway>)
}

/// The ways to pay that both the invoice and its location's gateway accept.
pub fn methods(app: &App, location: &Location, invoice: &domain::invoice::Invoice) -> Vec<Method> {
    if location.test && !app.test_locations {
        return Vec::new();
    }
    let offered = gateway(app, location).map(|it| it.methods().to_vec()).unwrap_or_default();
    offered.into_iter().filter(|&method| invoice.details.terms.accepts(method)).collect()
}
