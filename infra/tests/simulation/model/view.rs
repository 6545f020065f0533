//! What can be seen of an invoice from outside.

use super::{Cents, Content, Invoice, Lifecycle, Means, Part, Progress, Reminder};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct View {
    /// `None` once it is deleted, as are its figures.
    pub content: Option<Content>,
    pub figures: Option<Figures>,
    pub reminders_sent: Vec<Reminder>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Figures {
    pub lifecycle: Lifecycle,
    pub revision: u64,
    pub total: Cents,
    pub fee: Cents,
    pub paid: Cents,
    pub pending: Cents,
    pub credited: Cents,
    pub written_off: Cents,
    pub remaining: Cents,
    pub overpaid: Cents,
    pub parts: Vec<Part>,
    /// Stripe's ids, in order, without the debits that failed.
    pub gateway_payments: Vec<String>,
}

impl Invoice {
    pub fn view(&self) -> View {
        View {
            content: (!self.is_deleted).then(|| self.content.clone()),
            figures: (!self.is_deleted).then(|| self.figures()),
            reminders_sent: self.reminders_sent.clone(),
        }
    }

    fn figures(&self) -> Figures {
        let at_gateway = self.payments.iter().filter(|(_, payment)| {
            payment.means != Means::Cash && payment.progress != Progress::Failed
        });
        Figures {
            lifecycle: self.lifecycle,
            revision: self.revision,
            total: self.content.total(),
            fee: self.fee(),
            paid: self.paid(),
            pending: self.pending(),
            credited: self.credited,
            written_off: self.written_off,
            remaining: self.remaining(),
            overpaid: self.overpaid(),
            parts: self.parts(),
            gateway_payments: at_gateway.map(|(name, _)| name.clone()).collect(),
        }
    }
}
