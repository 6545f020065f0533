//! Wake-ups through EventBridge Scheduler: one schedule for each minute that has work.

use std::collections::BTreeSet;
use std::sync::Mutex;

use async_trait::async_trait;
use aws_config::SdkConfig;
use aws_sdk_scheduler::Client;
use aws_sdk_scheduler::error::BuildError;
use aws_sdk_scheduler::operation::create_schedule::builders::CreateScheduleFluentBuilder;
use aws_sdk_scheduler::types::{
    ActionAfterCompletion, DeadLetterConfig, FlexibleTimeWindow, FlexibleTimeWindowMode, Target,
};
use jiff::{SignedDuration, Timestamp};
use shared::ports::AlarmClock;
use shared::{Error, Result};

use crate::fault;

/// A minute is booked only if it is at least this far ahead, so that it has not begun by the time
/// the call lands, and a name conflict means that the wake-up is still to come.
const MARGIN: SignedDuration = SignedDuration::from_secs(5);
/// Work further ahead is booked by the sweep that precedes it.
const FURTHEST: SignedDuration = SignedDuration::from_hours(24 * 366);
const MAX_REMEMBERED_MINUTES: usize = 10_000;

pub struct Scheduler {
    client: Client,
    group: String,
    worker_arn: String,
    role_arn: String,
    dead_letter_arn: Option<String>,
    booked: Mutex<BTreeSet<Timestamp>>,
}

impl Scheduler {
    pub fn new(
        aws: &SdkConfig,
        group: String,
        worker_arn: String,
        role_arn: String,
        dead_letter_arn: Option<String>,
    ) -> Self {
        Self {
            client: Client::new(aws),
            group,
            worker_arn,
            role_arn,
            dead_letter_arn,
            booked: Mutex::default(),
        }
    }

    fn request(&self, minute: Timestamp) -> Result<CreateScheduleFluentBuilder, BuildError> {
        let dead_letters =
            self.dead_letter_arn.as_ref().map(|arn| DeadLetterConfig::builder().arn(arn).build());
        let target = Target::builder()
            .arn(&self.worker_arn)
            .role_arn(&self.role_arn)
            .input(r#"{"wake":"due"}"#);
        Ok((self.client.create_schedule().group_name(&self.group))
            .name(minute.strftime("wake-%Y%m%dT%H%M").to_string())
            .schedule_expression(minute.strftime("at(%Y-%m-%dT%H:%M:00)").to_string())
            .schedule_expression_timezone("UTC")
            .flexible_time_window(
                FlexibleTimeWindow::builder().mode(FlexibleTimeWindowMode::Off).build()?,
            )
            .action_after_completion(ActionAfterCompletion::Delete)
            .target(target.set_dead_letter_config(dead_letters).build()?))
    }
}

/// The first whole minute that is neither before `at` nor too near.
fn minute_for(at: Timestamp, now: Timestamp) -> Option<Timestamp> {
    if at.duration_since(now) > FURTHEST {
        return None;
    }
    let up = jiff::TimestampRound::new().smallest(jiff::Unit::Minute).mode(jiff::RoundMode::Ceil);
    at.max(now + MARGIN).round(up).ok()
}

#[async_trait]
impl AlarmClock for Scheduler {
    async fn book(&self, at: Timestamp) -> Result<()> {
        let Some(minute) = minute_for(at, Timestamp::now()) else { return Ok(()) };
        if self.booked.lock().is_ok_and(|booked| booked.contains(&minute)) {
            return Ok(());
        }
        let request =
            self.request(minute).map_err(|error| Error::fault("CreateSchedule", error))?;
        if let Err(error) = request.send().await {
            let already_booked =
                error.as_service_error().is_some_and(|error| error.is_conflict_exception());
            if !already_booked {
                return Err(fault("CreateSchedule", &error));
            }
        }
        if let Ok(mut booked) = self.booked.lock() {
            booked.insert(minute);
            if booked.len() > MAX_REMEMBERED_MINUTES {
                booked.pop_first();
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wake_up_is_rounded_up_to_a_minute_that_is_still_ahead() {
        let time = |text: &str| format!("2031-03-07T{text}Z").parse::<Timestamp>().unwrap();
        for (at, now, minute) in [
            ("14:00:00", "09:00:00", "14:00:00"),
            ("14:00:00.001", "09:00:00", "14:01:00"),
            ("14:00:00", "13:59:58", "14:01:00"),
            ("08:00:00", "09:00:10", "09:01:00"),
        ] {
            assert_eq!(minute_for(time(at), time(now)), Some(time(minute)));
        }
        assert_eq!(minute_for(Timestamp::MAX, time("09:00:00")), None);
    }
}
