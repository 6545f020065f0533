//! What the documents promise, written without the product's code: plain cents and local times.

pub mod accounts;
mod background;
mod command;
mod invoice;
mod message;
mod order;
mod payment;
mod refusal;
mod rules;
mod series;
mod view;

pub use self::background::{GatewayPayment, GatewayReversal};
pub use self::command::{Command, Door, Edit};
pub use self::invoice::{Cents, Content, Field, Invoice, Lifecycle, Line};
pub use self::message::Message;
pub use self::order::{Answer, Call, Search};
pub use self::payment::{Means, Payment, Progress, ReversalKind};
pub use self::rules::Situation;
pub use self::series::Series;
pub use self::view::{Figures, View};
