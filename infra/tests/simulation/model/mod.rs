//! What the documents promise, written without the product's code: plain cents and local times.

pub mod accounts;
mod background;
mod command;
mod invoice;
mod message;
mod order;
mod payment;
pub mod quote;
mod refusal;
mod reminders;
mod rules;
mod schedule;
mod series;
mod view;

pub use self::background::{GatewayPayment, GatewayReversal};
pub use self::command::{Command, Door, Edit};
pub use self::invoice::{Cents, Content, Field, Invoice, Lifecycle, Line};
pub use self::message::{Message, has_none_missing, has_none_too_many};
pub use self::order::{Answer, Call, Search};
pub use self::payment::{Means, Payment, Progress, ReversalKind};
pub use self::reminders::Reminder;
pub use self::rules::Situation;
pub use self::schedule::{Due, Part, PlannedPart, Share};
pub use self::series::Series;
pub use self::view::{Figures, View};
