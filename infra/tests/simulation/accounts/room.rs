//! Keeps a round's commands on accounts few enough for the model to try all their orders.

use super::Activity;
use crate::model::accounts::{Allocate, Command, MOVES_AT_ONCE};
use crate::plan::{Action, Planner};

const MOST_COMMANDS: usize = 4;
/// Of the search. Each command, and each chain of steps that may come between them, multiplies them.
const MOST_STATES: usize = 4_000;

impl Planner<'_> {
    pub(super) fn planned_on_accounts(&self) -> impl Iterator<Item = &Command> {
        self.planned.iter().filter_map(|operation| match &operation.action {
            Action::OnAccount { command, .. } => Some(command),
            _ => None,
        })
    }

    /// Returns whether the round had room for it.
    pub(super) fn add_on_account(&mut self, command: Command) -> bool {
        if !self.has_room_for(&command) {
            return false;
        }
        let merchant = self.accounts().merchant;
        let location = &self.installation.merchants[merchant].location;
        let mut request = self.accounts().request(&command, location, self.number());
        request.takes_steps = self.steps_of(&command) > MOVES_AT_ONCE;
        // A client that gives up leaves the rest of a long list to the job.
        if request.takes_steps && matches!(command, Command::PayOnAccount { .. }) {
            request.is_repeatable = self.random.percent(50);
        }
        self.add(merchant, Action::OnAccount { command, request });
        true
    }

    /// That may follow its first commit, by the ledger as it was before the round.
    fn steps_of(&self, command: &Command) -> usize {
        let now = self.installation.local_time(self.accounts().merchant);
        self.accounts().ledger().steps_after(command, now)
    }

    fn has_room_for(&self, command: &Command) -> bool {
        let ledger = self.accounts().ledger();
        let commands = Vec::from_iter(self.planned_on_accounts().chain([command]));
        let surroundings =
            self.accounts().surroundings(self.installation, &Activity::default(), false);
        let from_commands: usize = commands.iter().map(|each| 2 + self.steps_of(each)).product();
        let states = from_commands.saturating_mul(ledger.background_states(&surroundings));

        // Many invoices are not read in one instant. So beside another payment's steps, nobody can
        // say which of them "oldest first" passes over.
        let mut long = commands.clone();
        long.retain(|each| self.steps_of(each) > MOVES_AT_ONCE);
        let is_crowded = long.len() > 1 || ledger.has_unfinished_payment();
        let is_unpredictable = is_crowded && long.into_iter().any(is_oldest_first);
        commands.len() <= MOST_COMMANDS && states <= MOST_STATES && !is_unpredictable
    }
}

fn is_oldest_first(command: &Command) -> bool {
    matches!(
        command,
        Command::PayOnAccount { allocate: Allocate::OldestFirst, .. }
            | Command::Reallocate { allocate: Allocate::OldestFirst, .. }
    )
}
