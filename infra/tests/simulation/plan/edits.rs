//! Draws edits of an invoice.

use super::Planner;
use crate::model::{Command, Edit, Field, Line};

impl Planner<'_> {
    fn has_planned_edit(&self, invoice: usize, is_match: impl Fn(&Edit) -> bool) -> bool {
        let commands = self.commands_on(invoice);
        commands.iter().any(|command| matches!(command, Command::Edit(edit) if is_match(edit)))
    }

    /// Whether its due date or its schedule is to change in this round.
    pub(super) fn has_planned_dates(&self, invoice: usize) -> bool {
        self.has_planned_edit(invoice, |edit| matches!(edit, Edit::DueDate(_) | Edit::Schedule(_)))
    }

    pub(super) fn edit(&self, invoice: usize) -> Option<Edit> {
        let record = &self.records.invoices[invoice];
        let state = record.state();
        // Nothing is promised about the ids of lines that are replaced.
        let names_lines = self.has_planned_edit(invoice, |edit| {
            matches!(edit, Edit::RepriceLine(_) | Edit::RemoveLine(_))
        });
        let replaces_lines =
            self.has_planned_edit(invoice, |edit| matches!(edit, Edit::ReplaceLines(_)));
        let lines = if replaces_lines || state.is_deleted { &[][..] } else { &state.content.lines };
        Some(match self.random.index(20) {
            0..5 => Edit::Text(self.random.pick(&Field::ALL)?, format!("text-{}", self.number())),
            5..7 => Edit::DiscountPercent(self.random.pick(&[5, 10, 20])?),
            7..9 if !record.takes_schedules => Edit::LateFee(500 * self.random.between(0, 2)),
            7..11 => {
                // Whether the same day is a change depends on the door that set it.
                let latest = if record.takes_schedules { 12 } else { 5 };
                let day = self.day_within(record.merchant, -1, latest);
                let is_taken = self.has_planned_dates(invoice);
                (day != state.content.due && !is_taken).then_some(Edit::DueDate(day))?
            }
            11..13 => (!names_lines).then(|| Edit::ReplaceLines(self.lines()))?,
            13..16 => Edit::AddLine(self.line(0)),
            16..18 => Edit::RepriceLine(Line {
                price: self.tens_of_dollars(5),
                ..self.random.pick(lines)?
            }),
            // The first line stays, so that an invoice always has one.
            _ => Edit::RemoveLine(self.random.pick(lines.get(1..)?)?.description),
        })
    }
}
