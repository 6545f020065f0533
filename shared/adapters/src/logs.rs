//! Where logs go. Libraries log only warnings and errors, because their finer levels print requests.

use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

fn filter() -> Targets {
    let ours = ["duebook", "shared", "adapters", "web"].map(|target| (target, Level::INFO));
    // The embedded S3 logs each refused request whole, with its signature.
    Targets::new().with_default(Level::WARN).with_targets(ours).with_target("s3s", LevelFilter::OFF)
}

/// One JSON object a line on standard output, for CloudWatch.
pub fn start_json() {
    let json = fmt::layer().json().flatten_event(true).with_span_list(false).with_target(false);
    tracing_subscriber::registry().with(filter()).with(json).init();
}

/// Plain lines on standard error, for a terminal.
pub fn start_plain() {
    let plain = fmt::layer().with_target(false).with_writer(std::io::stderr);
    tracing_subscriber::registry().with(filter()).with(plain).init();
}
