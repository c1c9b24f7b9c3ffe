//! Ctrl-C. It interrupts the search; while the solver waits for input, or has not yet reacted to
//! an earlier one, it ends the process.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::SIGINT;
use signal_hook::{SigId, flag, low_level};
use tertium::Interrupt;

/// The handlers for one solver. They are removed when this is dropped.
pub struct CtrlC {
    handlers: [SigId; 3],
    is_raised: Arc<AtomicBool>,
    is_waiting: Arc<AtomicBool>,
}

impl CtrlC {
    pub fn install(interrupt: Interrupt) -> io::Result<Self> {
        let (is_raised, is_waiting) = (interrupt.into_flag(), Arc::<AtomicBool>::default());
        let status = crate::STATUS_INTERRUPTED.into();
        let handlers = [
            flag::register_conditional_shutdown(SIGINT, status, is_waiting.clone())?,
            flag::register_conditional_shutdown(SIGINT, status, is_raised.clone())?,
            flag::register(SIGINT, is_raised.clone())?,
        ];
        Ok(Self { handlers, is_raised, is_waiting })
    }

    /// Whether there was a Ctrl-C that no check has answered.
    pub fn is_pending(&self) -> bool {
        self.is_raised.load(Ordering::Relaxed)
    }

    /// Opening a named pipe waits for its writer.
    pub fn open(&self, path: &Path) -> io::Result<File> {
        wait(&self.is_waiting, || File::open(path))
    }

    /// `input`, with each read counted as waiting.
    pub fn watch<R: Read + Send>(&self, input: R) -> impl Read + Send + use<R> {
        Watched { input, is_waiting: self.is_waiting.clone() }
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        for handler in self.handlers {
            low_level::unregister(handler);
        }
    }
}

struct Watched<R> {
    input: R,
    is_waiting: Arc<AtomicBool>,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        wait(&self.is_waiting, || self.input.read(buffer))
    }
}

fn wait<T>(is_waiting: &AtomicBool, block: impl FnOnce() -> T) -> T {
    is_waiting.store(true, Ordering::Relaxed);
    let result = block();
    is_waiting.store(false, Ordering::Relaxed);
    result
}
