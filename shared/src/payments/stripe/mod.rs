//! A location's own Stripe account.

mod connect;
mod endpoint;
mod events;
mod keys;
mod status;

pub use self::connect::{StripeSettings, connect_stripe, disconnect_stripe};
pub(crate) use self::events::catch_up;
pub use self::events::{EventReceipt, receive_event};
pub(crate) use self::keys::StripeKeys;
pub(super) use self::keys::secret_key;
pub use self::status::{LastRefusal, StripeStatus, Webhook, stripe_status};
pub(crate) use self::status::{report_problem, report_refusal};
