//! Invokes the worker under `cargo lambda watch` as the stream, Scheduler and the sweep would.

use std::time::Duration;

use anyhow::Result;
use jiff::Timestamp;
use serde_json::{Value, json};
use shared::Urls;
use shared::jobs::is_job_key;
use tokio::sync::mpsc;

const SWEEP: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Triggers(mpsc::UnboundedSender<Value>);

pub fn start(functions: &Urls) -> Result<Triggers> {
    let url = functions.at("/2015-03-31/functions/worker/invocations");
    let client = reqwest::Client::builder().no_proxy().build()?;
    let (events, mut queue) = mpsc::unbounded_channel::<Value>();
    tokio::spawn(async move {
        let mut sweep = tokio::time::interval_at(tokio::time::Instant::now() + SWEEP, SWEEP);
        sweep.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            let event = tokio::select! {
                Some(event) = queue.recv() => event,
                _ = sweep.tick() => json!({"wake": "sweep"}),
            };
            if let Err(error) = client.post(&url).body(event.to_string()).send().await {
                tracing::warn!(%error, "the worker was not reached: is cargo lambda watch running?");
            }
        }
    });
    Ok(Triggers(events))
}

impl Triggers {
    /// Takes a `TransactWriteItems` request that succeeded, and reports the jobs that it inserted.
    pub fn committed(&self, request: &Value) {
        let puts =
            request["TransactItems"].as_array().into_iter().flatten().map(|action| &action["Put"]);
        let inserts = puts.filter(|put| {
            put["ConditionExpression"]
                .as_str()
                .is_some_and(|condition| condition.starts_with("attribute_not_exists"))
        });
        let jobs = inserts
            .map(|put| &put["Item"])
            .filter(|item| adapters::dynamo::stream_key(item).is_some_and(|key| is_job_key(&key)));
        let mut records = Vec::new();
        for (number, item) in jobs.enumerate() {
            records.push(json!({"dynamodb": {"Keys": item, "SequenceNumber": number.to_string()}}));
        }
        if !records.is_empty() {
            let _ = self.0.send(json!({"Records": records}));
        }
    }

    /// Takes a `CreateSchedule` request. `None` if it is not a one-time schedule.
    pub fn scheduled(&self, request: &Value) -> Option<()> {
        let at = request["ScheduleExpression"].as_str()?.strip_prefix("at(")?.strip_suffix(')')?;
        let wait = format!("{at}Z").parse::<Timestamp>().ok()?.duration_since(Timestamp::now());
        let event = serde_json::from_str(request["Target"]["Input"].as_str()?).ok()?;
        let events = self.0.clone();
        tokio::spawn(async move {
            tokio::time::sleep(wait.try_into().unwrap_or_default()).await;
            events.send(event)
        });
        Some(())
    }
}
