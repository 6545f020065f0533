//! Ending a Tokio runtime from inside another.

use std::time::Duration;

use tokio::runtime::Runtime;

/// Far longer than any blocking task takes. It only keeps a failed test from hanging.
const LONGEST_WAIT: Duration = Duration::from_mins(1);

/// Ends the runtime and joins its threads.
///
/// `shutdown_background` would detach threads just as they exit. glibc's `pthread_detach` can then
/// read a stack that is already freed (its bug 19951), which ends the whole process.
pub fn shut_down(runtime: Runtime) {
    // Tokio refuses to wait on a thread that is running a task.
    let waiting = std::thread::spawn(move || runtime.shutdown_timeout(LONGEST_WAIT));
    waiting.join().expect("no panic while a runtime ends");
}
