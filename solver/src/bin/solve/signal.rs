//! Ctrl-C. It interrupts the search; while the solver waits for input, or has not yet reacted to
//! an earlier one, it ends the process.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::SIGINT;
use signal_hook::{SigId, flag, low_level};
use tertium::Interrupt;

/// The handlers for one solver. They are removed when this is dropped.
pub struct CtrlC {
    handlers: [SigId; 3],
    is_waiting: Arc<AtomicBool>,
}

impl CtrlC {
    pub fn install(interrupt: Interrupt) -> io::Result<Self> {
        let (is_raised, is_waiting) = (interrupt.into_flag(), Arc::<AtomicBool>::default());
        let status = crate::STATUS_INTERRUPTED.into();
        let handlers = [
            flag::register_conditional_shutdown(SIGINT, status, is_waiting.clone())?,
            flag::register_conditional_shutdown(SIGINT, status, is_raised.clone())?,
            flag::register(SIGINT, is_raised)?,
        ];
        Ok(Self { handlers, is_waiting })
    }

    pub fn standard_input(&self) -> impl Read + Send + use<> {
        StandardInput { is_waiting: self.is_waiting.clone() }
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        for handler in self.handlers {
            low_level::unregister(handler);
        }
    }
}

struct StandardInput {
    is_waiting: Arc<AtomicBool>,
}

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_waiting.store(true, Ordering::Relaxed);
        let count = io::stdin().read(buffer);
        self.is_waiting.store(false, Ordering::Relaxed);
        count
    }
}
