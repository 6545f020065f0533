//! Whether a command must succeed or be refused, and what it does.

use jiff::civil::{Date, DateTime};

use super::invoice::Standing;
use super::payment::Reversal;
use super::refusal::Refusal;
use super::{
    Cents, Command, Door, Edit, GatewayPayment, Invoice, Lifecycle, Means, Message, Payment,
    Progress, ReversalKind,
};

/// That Stripe charges.
const LEAST_PAYMENT: Cents = 50;

/// What surrounds an invoice during one round.
pub struct Situation {
    /// In the merchant's zone.
    pub now: DateTime,
    /// The merchant's `lock_issued`.
    pub locks_issued: bool,
    pub at_gateway: Vec<GatewayPayment>,
}

pub(super) type Decision = Result<(), Refusal>;

pub(super) fn refuse_if(condition: bool, refusal: Refusal) -> Decision {
    if condition { Err(refusal) } else { Ok(()) }
}

impl Invoice {
    /// The invoice after the command.
    pub(super) fn after(
        &self,
        command: &Command,
        door: Door,
        situation: &Situation,
        closed_through: Option<Date>,
    ) -> Result<Self, Refusal> {
        let now = situation.now;
        let is_locked = situation.locks_issued && self.was_issued();
        // A deleted invoice's payments stay within reach.
        let names_invoice =
            !matches!(command, Command::Refund { .. } | Command::VoidPayment { .. });
        refuse_if(self.is_deleted && names_invoice, Refusal::NotFound)?;

        let mut next = self.clone();
        match command {
            Command::Read | Command::Return { .. } => Ok(()),
            Command::Edit(edit) => next.edit(edit, door, is_locked, now),
            Command::Issue => next.issue_through(door, now),
            Command::Resend => next.resend(door, now),
            Command::Close => next.close(now),
            Command::Reopen => next.reopen(now),
            Command::Void => next.void(door, now),
            Command::WriteOff => next.write_off(now),
            Command::Delete => next.delete(is_locked, now),
            Command::Credit(amount) => next.add_credit_note(*amount, now),
            Command::RecordPayment { payment, amount, received: None } => {
                next.record(payment, *amount, door, now)
            }
            Command::RecordPayment { payment, amount, received: Some(day) } => {
                refuse_if(Some(*day) <= closed_through, Refusal::BooksClosed)?;
                next.backdate(*amount, *day);
                next.record(payment, *amount, door, now)?;
                next.backdate_undoing(self, *day, now.date());
                Ok(())
            }
            Command::MarkPaid { payment } => next.mark_paid(payment, door, now),
            Command::Refund { payment, refund, amount, with_credit } => {
                let kind = if *with_credit {
                    ReversalKind::RefundWithCredit
                } else {
                    ReversalKind::Refund
                };
                let reversal = Reversal { kind, amount: *amount, progress: Progress::Pending };
                next.refund(payment, refund, reversal, now)
            }
            Command::VoidPayment { payment } => next.void_payment(payment, now),
            Command::Link { payment } => next.link(payment, now),
            Command::LinkTaken { .. } => Err(Refusal::LinkedElsewhere),
            Command::Unlink { payment } => next.unlink(payment, now),
            Command::StartPayment { amount, .. } => next.check_payable(*amount),
        }?;
        Ok(next)
    }

    fn edit(&mut self, edit: &Edit, door: Door, is_locked: bool, now: DateTime) -> Decision {
        let mut content = self.content.clone();
        let place_of = |description: &String| {
            let place = self.content.lines.iter().position(|line| line.description == *description);
            place.ok_or(Refusal::NoSuchLine)
        };
        match edit {
            Edit::Text(field, text) => _ = content.texts.insert(*field, text.clone()),
            Edit::DiscountPercent(percent) => content.discount_percent = *percent,
            Edit::LateFee(fee) => content.late_fee = *fee,
            Edit::DueDate(day) => content.due = *day,
            Edit::Schedule(plan) => return self.agree(plan, now),
            Edit::ReplaceLines(lines) => content.lines.clone_from(lines),
            Edit::AddLine(line) => content.lines.push(line.clone()),
            Edit::RepriceLine(line) => content.lines[place_of(&line.description)?] = line.clone(),
            Edit::RemoveLine(description) => _ = content.lines.remove(place_of(description)?),
        }
        if content == self.content {
            return Ok(());
        }
        if door == Door::Simplify {
            let changes_items = content.lines != self.content.lines
                || content.discount_percent != self.content.discount_percent;
            refuse_if(self.shows_cancelled(), Refusal::Cancelled)?;
            refuse_if(changes_items && self.is_paid(), Refusal::ItemsArePaid)?;
        }
        let mut schedule = self.schedule.clone();
        if let Some(schedule) = &mut schedule {
            schedule.move_last_part(content.due)?;
        }
        let total = content.total();
        let is_lowered = total < self.content.total();
        refuse_if(total < self.credited, Refusal::TotalBelowCredited)?;
        refuse_if(is_lowered && total < self.paid() + self.pending(), Refusal::TotalBelowPaid)?;
        let is_revised = self.was_issued() && content.printed() != self.content.printed();
        let lowers_fee = content.late_fee < self.content.late_fee;
        let is_allowed_anyway = lowers_fee || schedule != self.schedule;
        refuse_if(is_locked && is_revised && !is_allowed_anyway, Refusal::Locked)?;
        refuse_if(self.lifecycle == Lifecycle::Void, Refusal::Is(Standing::Void))?;
        self.change(now, |invoice| {
            invoice.content = content;
            invoice.schedule = schedule;
            invoice.revision += u64::from(is_revised);
        });
        Ok(())
    }

    /// At Simplify and KVASS.
    fn shows_cancelled(&self) -> bool {
        matches!(self.standing(), Standing::Void | Standing::Closed)
    }

    fn issue_if_draft(&mut self, now: DateTime) {
        if self.lifecycle == Lifecycle::Draft {
            self.issue(now);
        }
    }

    /// The other doors issue by setting a status, and ignore one that is out of date.
    fn issue_through(&mut self, door: Door, now: DateTime) -> Decision {
        if self.lifecycle != Lifecycle::Draft {
            refuse_if(door == Door::Paya, Refusal::AlreadyIssued)?;
            return refuse_if(door == Door::Simplify && self.shows_cancelled(), Refusal::Cancelled);
        }
        self.issue(now);
        if door != Door::Quaderno {
            self.send(now);
        }
        Ok(())
    }

    fn resend(&mut self, door: Door, now: DateTime) -> Decision {
        if door == Door::Quaderno {
            self.issue_if_draft(now);
        }
        refuse_if(!self.can_be_mailed(), Refusal::Is(self.standing()))?;
        self.send(now);
        Ok(())
    }

    fn close(&mut self, now: DateTime) -> Decision {
        if self.lifecycle == Lifecycle::Open {
            self.change(now, |invoice| invoice.lifecycle = Lifecycle::Closed);
        }
        refuse_if(self.lifecycle == Lifecycle::Draft, Refusal::Is(Standing::Draft))
    }

    fn reopen(&mut self, now: DateTime) -> Decision {
        if self.lifecycle == Lifecycle::Closed {
            self.change(now, |invoice| invoice.lifecycle = Lifecycle::Open);
        }
        refuse_if(self.lifecycle == Lifecycle::Void, Refusal::Is(Standing::Void))
    }

    fn void(&mut self, door: Door, now: DateTime) -> Decision {
        let repeats_status = door != Door::Paya && self.shows_cancelled();
        if repeats_status || self.lifecycle == Lifecycle::Void {
            return Ok(());
        }
        refuse_if(self.paid() != 0 || self.pending() > 0, Refusal::HasPayments)?;
        self.change(now, |invoice| {
            invoice.cancelled = invoice.balance();
            invoice.lifecycle = Lifecycle::Void;
            invoice.expect(Message::VoidedWebhook);
        });
        Ok(())
    }

    fn write_off(&mut self, now: DateTime) -> Decision {
        let is_given_up = self.written_off > 0 && self.balance() <= 0;
        refuse_if(is_given_up && self.lifecycle != Lifecycle::Void, Refusal::AlreadyWrittenOff)?;
        let is_refused = self.lifecycle == Lifecycle::Draft || self.payable() == 0;
        refuse_if(is_refused, Refusal::Is(self.standing()))?;
        self.change(now, |invoice| {
            invoice.written_off += invoice.payable();
            invoice.expect(Message::WrittenOffWebhook);
        });
        Ok(())
    }

    fn delete(&mut self, is_locked: bool, now: DateTime) -> Decision {
        refuse_if(is_locked, Refusal::Locked)?;
        refuse_if(self.pending() > 0, Refusal::DebitUnderWay)?;
        self.change(now, |invoice| invoice.is_deleted = true);
        Ok(())
    }

    fn check_in_force(&self) -> Decision {
        refuse_if(!self.is_in_force(), Refusal::Is(self.standing()))
    }

    fn add_credit_note(&mut self, amount: Cents, now: DateTime) -> Decision {
        self.check_in_force()?;
        refuse_if(amount > self.creditable(), Refusal::CreditTooLarge)?;
        self.credit(amount, now);
        Ok(())
    }

    fn record(&mut self, name: &str, amount: Cents, door: Door, now: DateTime) -> Decision {
        if door != Door::Paya {
            self.issue_if_draft(now);
        }
        self.check_in_force()?;
        self.book_payment(name, Payment::new(Means::Cash, amount, Progress::Done), now);
        Ok(())
    }

    fn mark_paid(&mut self, name: &str, door: Door, now: DateTime) -> Decision {
        refuse_if(door == Door::Simplify && self.shows_cancelled(), Refusal::Cancelled)?;
        self.issue_if_draft(now);
        self.check_in_force()?;
        match self.payable() {
            0 => Ok(()),
            amount => self.record(name, amount, door, now),
        }
    }

    fn payment(&self, name: &str) -> Result<&Payment, Refusal> {
        self.payments.get(name).ok_or(Refusal::NotFound)
    }

    /// Cash goes back at once. A gateway's money is only reserved.
    fn refund(
        &mut self,
        payment: &str,
        name: &str,
        mut refund: Reversal,
        now: DateTime,
    ) -> Decision {
        let paid = self.payment(payment)?;
        refuse_if(paid.progress != Progress::Done, Refusal::NotReceived)?;
        refuse_if(refund.amount > paid.refundable(), Refusal::RefundTooLarge)?;
        if paid.means == Means::Cash {
            refund.progress = Progress::Done;
        }
        self.book_reversal(payment, name, refund, now);
        Ok(())
    }

    fn void_payment(&mut self, name: &str, now: DateTime) -> Decision {
        let payment = self.payment(name)?;
        if payment.is_void() {
            return Ok(());
        }
        refuse_if(payment.refundable() != payment.amount, Refusal::VoidAfterRefund)?;
        let void =
            Reversal { kind: ReversalKind::Void, amount: payment.amount, progress: Progress::Done };
        self.book_reversal(name, "void", void, now);
        Ok(())
    }

    fn link(&mut self, name: &str, now: DateTime) -> Decision {
        let payment = self.payment(name)?.clone();
        if payment.is_linked {
            return Ok(());
        }
        self.check_in_force()?;
        refuse_if(payment.is_void(), Refusal::NotReceived)?;
        self.book_payment(name, Payment { is_linked: true, ..payment }, now);
        Ok(())
    }

    fn unlink(&mut self, name: &str, now: DateTime) -> Decision {
        let payment = self.payment(name)?.clone();
        if payment.is_linked {
            let unlinked = Payment { is_linked: false, ..payment };
            self.change(now, |invoice| _ = invoice.payments.insert(name.into(), unlinked));
        }
        Ok(())
    }

    fn check_payable(&self, amount: Cents) -> Decision {
        refuse_if(!self.was_issued(), Refusal::NotFound)?;
        refuse_if(self.standing() != Standing::Payable, Refusal::Is(self.standing()))?;
        refuse_if(amount > self.payable(), Refusal::OverBalance)?;
        if !self.allows_part_payments && !self.whole_payments().contains(&amount) {
            refuse_if(self.schedule.is_some(), Refusal::MustPayWholeParts)?;
            return Err(Refusal::MustPayInFull);
        }
        refuse_if(amount < LEAST_PAYMENT, Refusal::BelowMinimum)?;
        refuse_if((1..LEAST_PAYMENT).contains(&(self.payable() - amount)), Refusal::LeavesTooLittle)
    }
}
