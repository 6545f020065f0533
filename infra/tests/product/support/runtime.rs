use duebook_tests::runtime::shut_down;
use tokio::runtime::{Builder, Runtime};

/// Threads apart from the test's own. A server on them keeps answering while the test's thread is
/// blocked, as it is in `Drop`.
pub struct Background(Option<Runtime>);

impl Background {
    pub fn start() -> Self {
        // An unoptimised build's frames are large.
        let mut builder = Builder::new_multi_thread();
        builder.worker_threads(2).thread_stack_size(16 << 20).enable_all();
        Self(Some(builder.build().unwrap()))
    }

    /// Blocks until the work is done. The tasks that it spawns stay on these threads.
    pub fn run<T: Send>(&self, work: impl AsyncFnOnce() -> T + Send) -> T {
        let runtime = self.0.as_ref().unwrap();
        // Tokio refuses to block on a thread that is already running a task.
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(16 << 20);
            thread.spawn_scoped(scope, || runtime.block_on(Box::pin(work()))).unwrap().join()
        });
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        shut_down(self.0.take().unwrap());
    }
}
