//! What an operator needs to know of the work in the table.

use jiff::SignedDuration;

use super::drain::due_by;
use super::parked::parked_by_location;
use crate::mail::paused_locations;
use crate::{App, Result};

pub struct Health {
    /// The location of each job that failed for good.
    pub parked: Vec<String>,
    pub paused: Vec<String>,
    /// How long the most overdue job has waited.
    pub delay: SignedDuration,
}

pub async fn health(app: &App) -> Result<Health> {
    let now = app.now();
    let oldest = due_by(app, now, 1).await?.into_iter().map(|(_, at)| at).min();
    Ok(Health {
        parked: parked_by_location(app).await?,
        paused: paused_locations(app).await?,
        delay: SignedDuration::from_millis(oldest.map_or(0, |at| now.as_millisecond() - at)),
    })
}
