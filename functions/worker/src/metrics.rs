//! The figures that the stack's alarms watch, in CloudWatch's embedded metric format.

use serde_json::{Value, json};
use shared::jobs::Health;

struct Metric {
    name: &'static str,
    unit: &'static str,
    value: Value,
}

/// One log line, from which CloudWatch takes the metrics.
pub fn line(stack: &str, health: &Health, unix_ms: i64) -> Value {
    let metrics = [
        Metric { name: "ParkedJobs", unit: "Count", value: json!(health.parked.len()) },
        Metric { name: "PausedLocations", unit: "Count", value: json!(health.paused.len()) },
        Metric { name: "JobDelay", unit: "Seconds", value: json!(health.delay.as_secs()) },
    ];
    let definitions: Vec<Value> =
        metrics.iter().map(|metric| json!({"Name": metric.name, "Unit": metric.unit})).collect();
    let directive =
        json!({"Namespace": "duebook", "Dimensions": [["Stack"]], "Metrics": definitions});
    let mut line = json!({
        "_aws": {"Timestamp": unix_ms, "CloudWatchMetrics": [directive]},
        "Stack": stack,
    });
    for metric in metrics {
        line[metric.name] = metric.value;
    }
    line
}
