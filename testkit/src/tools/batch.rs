//! Working through a list on several threads, with a counter on the terminal.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use crate::runner;
use crate::support::error::Result;
use crate::support::progress::{self, Progress};

/// Items that need the same work, each on its own.
pub(crate) struct Batch<'a, T> {
    pub items: &'a [T],
    /// What the counter calls them.
    pub noun: &'a str,
    pub threads: usize,
    /// When the counter's clock started.
    pub started: Instant,
}

impl<T: Sync> Batch<'_, T> {
    /// Gives the results in the order of the items. Each thread calls `new_worker` once.
    pub(crate) fn map<R: Send, W: FnMut(&T) -> R>(&self, new_worker: impl Fn() -> W + Sync) -> Result<Vec<R>> {
        let next = AtomicUsize::new(0);
        let work = |results: mpsc::Sender<(usize, R)>| {
            let mut worker = new_worker();
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indices.take_while(|&index| index < self.items.len()) {
                _ = results.send((index, worker(&self.items[index])));
            }
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in std::iter::repeat_n(sender, self.threads.min(self.items.len())) {
                runner::spawn_worker(scope, || work(sender))?;
            }
            Ok(self.collect(&receiver))
        })
    }

    fn collect<R>(&self, receiver: &mpsc::Receiver<(usize, R)>) -> Vec<R> {
        let mut results = BTreeMap::new();
        let mut progress = Progress::since(self.started);
        let mut shown = Instant::now();
        loop {
            match receiver.recv_timeout(progress::INTERVAL) {
                Ok((index, result)) => _ = results.insert(index, result),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => return results.into_values().collect(),
            }
            if shown.elapsed() >= progress::INTERVAL {
                progress.show(results.len(), self.items.len(), self.noun);
                shown = Instant::now();
            }
        }
    }
}
