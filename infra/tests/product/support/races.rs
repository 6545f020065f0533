use std::pin::pin;
use std::time::Duration;

use tokio::time::timeout;

use super::World;

const FREE_RACES: usize = 3;
/// A rival that needs a lock which the held request has can only end after it.
const RIVALS_HEAD_START: Duration = Duration::from_secs(3);

/// Runs two requests against each other in each way that matters. First the rival runs whole before
/// the request's first call to DynamoDB, then before its second, and so on up to its commit. After
/// that both are sent at once a few times.
pub struct Races<'a> {
    world: &'a World,
    next: Timing,
}

enum Timing {
    RivalAfterCalls(usize),
    AtOnce { races_left: usize },
}

impl World {
    pub fn races(&self) -> Races<'_> {
        Races { world: self, next: Timing::RivalAfterCalls(0) }
    }
}

impl Races<'_> {
    pub fn remain(&self) -> bool {
        !matches!(self.next, Timing::AtOnce { races_left: 0 })
    }

    /// Each race needs records of its own.
    pub async fn run<A, B>(
        &mut self,
        request: impl Future<Output = A>,
        rival: impl Future<Output = B>,
    ) -> (A, B) {
        self.world.settle().await;
        let calls = match &mut self.next {
            Timing::RivalAfterCalls(calls) => *calls,
            Timing::AtOnce { races_left } => {
                *races_left -= 1;
                println!("the two requests are sent at once");
                return tokio::join!(request, rival);
            }
        };
        println!("the rival runs after {calls} calls of the request");
        let arrival = self.world.traffic.hold_after(calls);
        let interruption = async {
            let arrival = timeout(Duration::from_secs(30), arrival).await;
            let held = arrival.expect("the request ended without a commit").unwrap();
            self.next = if held.is_commit {
                Timing::AtOnce { races_left: FREE_RACES }
            } else {
                Timing::RivalAfterCalls(calls + 1)
            };
            let mut rival = pin!(rival);
            let early = timeout(RIVALS_HEAD_START, &mut rival).await;
            drop(held);
            match early {
                Ok(outcome) => outcome,
                Err(_) => rival.await,
            }
        };
        tokio::join!(request, interruption)
    }
}
