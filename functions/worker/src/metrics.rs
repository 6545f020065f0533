//! The figures that the stack's alarms watch, in CloudWatch's embedded metric format.

use serde_json::{Value, json};
use shared::jobs::Health;

/// One log line, from which CloudWatch takes the metrics.
pub fn line(stack: &str, health: &Health, unix_ms: i64) -> Value {
    let figures = [
        ("ParkedJobs", "Count", json!(health.parked.len())),
        ("PausedLocations", "Count", json!(health.paused.len())),
        ("JobDelay", "Seconds", json!(health.delay.as_secs())),
    ];
    let metrics: Vec<Value> =
        figures.iter().map(|(name, unit, _)| json!({"Name": name, "Unit": unit})).collect();
    let mut line = json!({
        "_aws": {"Timestamp": unix_ms, "CloudWatchMetrics": [{"Namespace": "duebook", "Dimensions": [["Stack"]], "Metrics": metrics}]},
        "Stack": stack,
    });
    figures.into_iter().for_each(|(name, _, value)| line[name] = value);
    line
}
