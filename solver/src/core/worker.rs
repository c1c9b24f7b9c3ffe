//! Runs a search on another thread, so that a limit ends the wait for it at once.
//!
//! Searches poll their limits, but some steps cannot: the growth of a large table, a pass over a
//! huge term, a product of long numbers. The caller watches the limits too, and if the search does
//! not come back soon after one is reached, leaves it to stop by itself.
//!
//! Invariant: the store is never lost. A search that was left still returns it, and whoever needs
//! it next waits for that.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use tertium_terms::{Budget, Reason, Store};

use super::Progress;
use super::incremental::Incremental;
use super::scheduler::{Conclusion, Observer};

/// How often the caller looks at the limits.
const WATCH_INTERVAL: Duration = Duration::from_millis(10);
/// How long a search has to come back with its statistics and candidate model.
const GRACE: Duration = Duration::from_millis(30);
/// While one long step reports nothing, the observer hears the last report again this often.
const REMINDER_INTERVAL: Duration = Duration::from_millis(250);
/// How long a thread stays awake for a message. Waking it would take longer than many an incremental check.
const LINGER: Duration = Duration::from_micros(200);
const SLEEPS_BEFORE_LINGERING: u32 = 8;
/// As much as a main thread has. Deep recursion grows it on demand.
const STACK_BYTES: usize = 8 << 20;

/// The store of a session, which a search may still hold. Dereferencing waits for it.
#[derive(Default)]
pub(crate) struct LentStore {
    home: OnceCell<Store>,
    away: Option<Receiver<Store>>,
}

impl LentStore {
    /// Takes the store out, with the way to give it back.
    fn lend(&mut self) -> (Store, Sender<Store>) {
        let store = self.home.take().unwrap_or_else(|| self.fetch());
        let (back, away) = channel();
        self.away = Some(away);
        (store, back)
    }

    fn fetch(&self) -> Store {
        self.away.as_ref().map_or_else(Store::new, |away| away.recv().expect("a search returns the store"))
    }
}

impl Deref for LentStore {
    type Target = Store;

    #[inline]
    fn deref(&self) -> &Store {
        self.home.get_or_init(|| self.fetch())
    }
}

impl DerefMut for LentStore {
    #[inline]
    fn deref_mut(&mut self) -> &mut Store {
        self.home.get_or_init(|| self.fetch());
        self.home.get_mut().expect("the store is home")
    }
}

/// What a search sends to its caller.
enum Report {
    Progress(Progress),
    Finished(std::thread::Result<Box<(Conclusion, Incremental, Budget)>>),
}

/// A thread that runs searches in turn. It ends when this is dropped and its last search is over.
pub(super) struct Worker {
    jobs: Sender<Box<dyn FnOnce() + Send>>,
    vigil: Vigil,
}

impl Worker {
    /// `None` where the system gives no thread.
    pub fn spawn() -> Option<Self> {
        let (jobs, queue) = channel::<Box<dyn FnOnce() + Send>>();
        let thread = std::thread::Builder::new().name("tertium".into()).stack_size(STACK_BYTES);
        let serve = move || {
            let mut vigil = Vigil::default();
            while let Some(job) = vigil.catch(&queue).or_else(|| queue.recv().ok()) {
                job();
            }
        };
        thread.spawn(serve).ok().map(|_| Self { jobs, vigil: Vigil::default() })
    }

    /// Runs `search`, and has `observer` called on this thread. If the search is left, so is what
    /// `incremental` had learnt.
    pub fn run(
        &mut self,
        lent: &mut LentStore,
        incremental: &mut Incremental,
        budget: &mut Budget,
        observer: &mut Option<Observer>,
        search: impl FnOnce(&mut Store, &mut Incremental, &mut Budget, &mut Option<Observer>) -> Conclusion + Send + 'static,
    ) -> Conclusion {
        let (reporter, reports) = channel();
        // The user's flag is lowered when the check ends, which may be before the search has seen it.
        let is_left = Arc::new(AtomicBool::new(false));
        let (mut store, back) = lent.lend();
        let (mut ground, mut allowance) = (std::mem::take(incremental), budget.interrupted_by(is_left.clone()));
        let mut relay = observer.as_ref().map(|_| relay_to(reporter.clone()));
        let job = move || {
            let run = AssertUnwindSafe(|| search(&mut store, &mut ground, &mut allowance, &mut relay));
            let mut outcome = catch_unwind(run);
            // Freeing the engines can take long, so the answer goes first.
            let _engines = outcome.as_mut().map(|conclusion| std::mem::take(&mut conclusion.engines)).ok();
            _ = back.send(store);
            _ = reporter.send(Report::Finished(outcome.map(|conclusion| Box::new((conclusion, ground, allowance)))));
        };
        self.jobs.send(Box::new(job)).expect("the thread runs while it has a sender");
        let _leave = RaiseOnDrop(is_left);
        match watch(self.vigil.catch(&reports), &reports, budget, observer) {
            Ok(finished) => {
                let (conclusion, ground, allowance) = *finished;
                *incremental = ground;
                budget.follow(&allowance);
                conclusion
            }
            Err(reason) => {
                budget.stop(reason.clone());
                Conclusion::unknown(reason)
            }
        }
    }
}

/// Stays awake a moment for each message, while that pays and the sender can run on another core.
#[derive(Default)]
struct Vigil {
    /// The messages slept for since the start, or since one came late.
    sleeps: u32,
    has_other_core: OnceCell<bool>,
}

impl Vigil {
    /// The message, if it comes within that moment.
    fn catch<T>(&mut self, messages: &Receiver<T>) -> Option<T> {
        let has_other_core = || std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
        if self.sleeps < SLEEPS_BEFORE_LINGERING || !self.has_other_core.get_or_init(has_other_core) {
            self.sleeps = self.sleeps.saturating_add(1);
            return None;
        }
        let start = Instant::now();
        while start.elapsed() < LINGER {
            if let Ok(message) = messages.try_recv() {
                return Some(message);
            }
            std::hint::spin_loop();
        }
        self.sleeps = 0;
        None
    }
}

/// Stops the search also if an observer panics.
struct RaiseOnDrop(Arc<AtomicBool>);

impl Drop for RaiseOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

fn relay_to(reporter: Sender<Report>) -> Observer {
    Box::new(move |progress| _ = reporter.send(Report::Progress(progress.clone())))
}

/// Waits for the end of a search, or for a limit and the grace after it.
fn watch(
    mut early: Option<Report>,
    reports: &Receiver<Report>,
    budget: &Budget,
    observer: &mut Option<Observer>,
) -> Result<Box<(Conclusion, Incremental, Budget)>, Reason> {
    let mut reached: Option<(Reason, Instant)> = None;
    let mut latest: Option<(Progress, Instant)> = None;
    let mut tell = |progress: Progress| {
        observer.iter_mut().for_each(|observer| observer(&progress));
        (progress, Instant::now())
    };
    loop {
        match early.take().map_or_else(|| reports.recv_timeout(WATCH_INTERVAL), Ok) {
            Ok(Report::Finished(outcome)) => return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic))),
            // Past a limit, a slow observer must not keep the answer waiting.
            Ok(Report::Progress(_)) if reached.is_some() => continue,
            Ok(Report::Progress(progress)) => latest = Some(tell(progress)),
            Err(RecvTimeoutError::Timeout) => {
                if let Some((progress, _)) = latest.take_if(|(_, told)| told.elapsed() >= REMINDER_INTERVAL) {
                    latest = Some(tell(progress));
                }
            }
            Err(RecvTimeoutError::Disconnected) => unreachable!("a search reports its end"),
        }
        match reached {
            Some((reason, since)) if since.elapsed() >= GRACE => return Err(reason),
            Some(_) => {}
            None => reached = budget.limits().reached().map(|reason| (reason, Instant::now())),
        }
    }
}

#[cfg(test)]
mod tests {
    use tertium_terms::{Limits, Sort};

    use super::*;
    use crate::core::Verdict;

    #[test]
    fn a_search_that_does_not_poll_is_left_and_still_returns_the_store() {
        let (mut worker, mut store) = (Worker::spawn().unwrap(), LentStore::default());
        let x = store.fresh_constant("x", Sort::REAL);
        let interrupt = Arc::new(AtomicBool::new(true));
        let limits = Limits { interrupts: vec![interrupt.clone()], ..Limits::default() };
        let mut budget = Budget::with_limits(u64::MAX, limits);
        let (release, released) = channel::<()>();
        let conclusion =
            worker.run(&mut store, &mut Incremental::default(), &mut budget, &mut None, move |_, _, budget, _| {
                released.recv().unwrap();
                while budget.spend(1).is_ok() {}
                Conclusion::answer(Verdict::Unsat, "late")
            });
        assert_eq!(conclusion.verdict, Verdict::Unknown(Reason::Interrupted));
        assert!(budget.is_exhausted());
        interrupt.store(false, Ordering::Relaxed);
        release.send(()).unwrap();
        assert_eq!(store.sort(x), Sort::REAL);
    }

    #[test]
    fn progress_and_ticks_come_back_to_the_caller() {
        let (mut worker, caller) = (Worker::spawn().unwrap(), std::thread::current().id());
        let (heard, hearing) = channel();
        let mut observer: Option<Observer> =
            Some(Box::new(move |progress| heard.send((progress.ticks, std::thread::current().id())).unwrap()));
        let (mut store, mut budget) = (LentStore::default(), Budget::unlimited());
        let conclusion = worker.run(
            &mut store,
            &mut Incremental::default(),
            &mut budget,
            &mut observer,
            |_, _, budget, observer| {
                budget.charge(7);
                observer.as_mut().unwrap()(&Progress {
                    engine: "",
                    bound: None,
                    ticks: 3,
                    statistics: Default::default(),
                });
                Conclusion::answer(Verdict::Unsat, "")
            },
        );
        assert_eq!((conclusion.verdict, budget.spent()), (Verdict::Unsat, 7));
        assert_eq!(hearing.try_recv(), Ok((3, caller)));
    }
}
