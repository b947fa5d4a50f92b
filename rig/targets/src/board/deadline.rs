//! The runtime, and the outer deadline on calls that may block for ever.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::rig_file::Limit;

pub(super) const CANCELLED: &str = "interrupted while waiting for the rig";
/// How often to look for something that gives no notice, such as a lock or a port.
pub(super) const POLL_PERIOD: Duration = Duration::from_millis(50);

/// A runtime that, when dropped, does not wait for a call that has missed its deadline.
pub(super) struct Runtime(Option<tokio::runtime::Runtime>);

impl Runtime {
    pub fn new() -> Result<Self, String> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.map(|it| Self(Some(it))).map_err(|error| format!("cannot start tokio: {error}"))
    }

    pub fn block_on<F: Future>(&self, future: F) -> F::Output {
        self.0.as_ref().expect("only drop takes the runtime").block_on(future)
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

/// Runs `call` on another thread, and abandons it there after `limit`. `what` follows "cannot".
pub(super) async fn blocking<T: Send + 'static>(
    what: &str,
    limit: Limit,
    call: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, String> {
    let cause = match tokio::time::timeout(limit.0, tokio::task::spawn_blocking(call)).await {
        Ok(Ok(Ok(value))) => return Ok(value),
        Ok(Ok(Err(cause))) => cause,
        Ok(Err(panic)) => panic.to_string(),
        Err(_) => format!("no answer within {limit}"),
    };
    Err(format!("cannot {what}: {cause}"))
}

/// Ends when `flag` is set.
pub(super) async fn cancellation(flag: &AtomicBool) {
    while !flag.load(Ordering::Relaxed) {
        tokio::time::sleep(POLL_PERIOD).await;
    }
}
