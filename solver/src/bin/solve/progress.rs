//! The progress line that a long check shows on a terminal.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tertium::{Progress, Solver};

/// Shorter checks show nothing.
const FIRST_DRAWN_AFTER: Duration = Duration::from_secs(1);
const REDRAWN_AFTER: Duration = Duration::from_millis(100);
/// Moves to the start of the line and erases it.
const ERASE_LINE: &str = "\r\x1b[K";

/// The line of one check.
struct Line {
    started: Instant,
    drawn: Option<Instant>,
}

/// Draws from the solver's progress callback, so it needs no thread.
#[derive(Clone, Default)]
pub struct ProgressLine(Arc<Mutex<Option<Line>>>);

impl ProgressLine {
    pub fn attach(solver: &mut Solver) -> Self {
        let line = Self::default();
        let drawer = line.clone();
        solver.on_progress(move |progress| drawer.draw(progress));
        line
    }

    fn draw(&self, progress: Progress) {
        let Ok(mut line) = self.0.lock() else { return };
        let now = Instant::now();
        let line = line.get_or_insert(Line { started: now, drawn: None });
        if now - line.started < FIRST_DRAWN_AFTER || line.drawn.is_some_and(|drawn| now - drawn < REDRAWN_AFTER) {
            return;
        }
        line.drawn = Some(now);
        let mut text = format!("{ERASE_LINE}{:.1} s, engine {}", (now - line.started).as_secs_f64(), progress.engine());
        text.extend(progress.bound().map(|bound| format!(", bound {bound}")));
        text.extend((progress.lemmas() > 0).then(|| format!(", lemmas proved: {}", progress.lemmas())));
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Ends the line of the latest check, so that other output can follow.
    pub fn clear(&self) {
        if self.0.lock().is_ok_and(|mut line| line.take().is_some_and(|line| line.drawn.is_some())) {
            let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
    }
}
