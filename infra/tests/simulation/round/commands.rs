//! Sends a command, and keeps its answer for the model.

use anyhow::{Context, Result};

use super::Round;
use crate::http::{Caller, Request, Response, text};
use crate::model::{Answer, Call, Command, Door};
use crate::records::Page;

impl Round<'_> {
    pub(super) async fn command(
        &self,
        caller: Caller,
        invoice: usize,
        mut command: Command,
        request: &Request,
    ) -> Result<()> {
        let log = &self.installation.world.log;
        log.line(format!("#{} on invoice {invoice}: {command:?}", caller.operation));
        let mut closings = self.possible_closings(caller.merchant);
        let reply = self.installation.send(caller, request).await?;
        closings.append(&mut self.possible_closings(caller.merchant));
        let answer = match reply.response {
            None => Answer::Lost,
            Some(response) if response.is_success() => {
                self.learn(invoice, &mut command, request.door, &response)?
            }
            Some(Response { status, body, .. }) => Answer::Refused { status, body },
        };
        let is_by_stranger = caller.merchant != self.records.invoices[invoice].merchant;
        let result = match answer {
            Answer::Accepted | Answer::Shown(_) => "accepted",
            Answer::Refused { .. } => "refused",
            Answer::Lost => "answer lost",
        };
        let name = if is_by_stranger { "reach for the other merchant's" } else { command.name() };
        log.count(format!("{name}: {result}"));
        if closings.len() > 1 && matches!(command, Command::RecordPayment { received: Some(_), .. })
        {
            log.count(format!("backdated payments that raced a closing: {result}"));
        }
        log.count(format!("commands through {:?}", request.door));
        let call = Call {
            operation: caller.operation,
            command,
            door: request.door,
            is_by_stranger,
            is_disturbed: reply.is_disturbed,
            closings,
            answer,
        };
        self.outcome.borrow_mut().calls.entry(invoice).or_default().push(call);
        Ok(())
    }

    /// Takes from a successful answer the ids of what it made.
    fn learn(
        &self,
        invoice: usize,
        command: &mut Command,
        door: Door,
        response: &Response,
    ) -> Result<Answer> {
        let json = response.json();
        let mut outcome = self.outcome.borrow_mut();
        match (command, door) {
            (Command::Read, _) => return Ok(Answer::Shown(door.remaining(&json)?)),
            (Command::RecordPayment { payment, .. }, Door::Paya) => {
                outcome.transactions.insert(payment.clone(), text(&json["transaction"]["id"]));
            }
            // Stripe knows it by this id.
            (Command::Refund { refund, .. }, Door::Paya) => {
                *refund = text(&json["transaction"]["id"])
            }
            (Command::StartPayment { .. }, _) => {
                let session = response.location.as_ref().and_then(|page| page.rsplit('/').next());
                let session = session.context("a payer was sent nowhere")?.into();
                outcome.pages.push(Page { invoice, session });
            }
            _ => {}
        }
        Ok(Answer::Accepted)
    }
}
