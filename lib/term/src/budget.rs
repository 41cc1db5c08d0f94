//! Limits on the time, work and memory of a query, and the flag that cancels it.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Set, Stop};

/// Stops the running query of a session, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the running call to stop. A call that starts later is not affected.
    ///
    /// In a script it stops one statement: a query then has a reason, and a declaration is an error.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Reports how many bytes the process uses.
pub type MemoryGauge = Arc<dyn Fn() -> usize + Send + Sync>;

/// How far a long query has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it started.
    pub elapsed: Duration,
    /// How many rules have fired.
    pub steps: u64,
}

/// Receives the progress of long queries.
pub type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// What one query may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Wall-clock time.
    pub time: Option<Duration>,
    /// Bytes.
    pub memory: usize,
    /// Units of [work](Budget::work).
    pub work: Option<u64>,
}

/// Units of work between two looks at the clock.
const FUEL: usize = 2048;
/// Rounds of a tight loop between two looks at the clock.
const ROUNDS: usize = 4096;
/// A table with this many entries takes some milliseconds to grow.
pub(crate) const LARGE_TABLE: usize = 1 << 18;
/// The gauge may be a system call, so it is read rarely, and never in a short query.
const GAUGE_PERIOD: Duration = Duration::from_millis(10);
/// How long past its deadline a query may print what it has found.
const GRACE: Duration = Duration::from_millis(25);
const FIRST_REPORT: Duration = Duration::from_secs(1);
const REPORT_PERIOD: Duration = Duration::from_millis(200);

/// Counts work, and says when the running query must stop.
#[derive(Clone)]
pub struct Budget {
    /// The rewrite steps to report as progress.
    pub steps: u64,
    /// The [`work`](Self::work) at which the present attempt ends.
    pub allowance: u64,
    work: u64,
    fuel: usize,
    deadline: Option<Instant>,
    /// The [`work`](Self::work) at which the query ends.
    last_work: Option<u64>,
    memory: usize,
    cancel: Cancel,
    gauge: Option<MemoryGauge>,
    next_reading: Instant,
    first_reading: Option<usize>,
    observer: Option<Observer>,
    started: Instant,
    next_report: Duration,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            steps: 0,
            allowance: u64::MAX,
            work: 0,
            fuel: FUEL,
            deadline: None,
            last_work: None,
            memory: usize::MAX,
            cancel: Cancel::default(),
            gauge: None,
            next_reading: Instant::now(),
            first_reading: None,
            observer: None,
            started: Instant::now(),
            next_report: FIRST_REPORT,
        }
    }
}

impl Budget {
    /// Starts the clock for a new query.
    pub fn start(&mut self, limits: Limits) {
        let now = Instant::now();
        self.fuel = FUEL;
        self.deadline = limits.time.and_then(|time| now.checked_add(time));
        self.last_work = limits.work.map(|work| self.work.saturating_add(work));
        self.memory = limits.memory;
        self.next_reading = now + GAUGE_PERIOD;
        self.first_reading = None;
        (self.steps, self.started, self.next_report) = (0, now, FIRST_REPORT);
    }

    /// Forgets a request to cancel.
    pub fn rearm(&self) {
        self.cancel.0.store(false, Ordering::Relaxed);
    }

    /// Fails if there is a request to cancel.
    pub fn heed(&self) -> Result<(), Stop> {
        if self.cancel.0.load(Ordering::Relaxed) { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// Looks at the flag and the clock in every so many rounds of a loop that tidies a store. That counts as no work,
    /// so the size of a table cannot change an answer.
    #[inline]
    pub fn pace(&self, round: usize) -> Result<(), Stop> {
        if round % ROUNDS == ROUNDS - 1 { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&self) -> Result<(), Stop> {
        self.heed()?;
        self.admit_time(Instant::now())
    }

    fn admit_time(&self, now: Instant) -> Result<(), Stop> {
        if self.deadline.is_some_and(|deadline| now >= deadline) { Err(Stop::Timeout) } else { Ok(()) }
    }

    /// Inserts into a set that may be so large that its growth must be stoppable. Returns whether the key is new.
    #[inline]
    pub fn insert<K: Clone + Eq + Hash>(&self, set: &mut Set<K>, key: K) -> Result<bool, Stop> {
        if set.len() >= LARGE_TABLE && set.len() == set.capacity() {
            let mut larger = Set::with_capacity_and_hasher(2 * set.len(), Default::default());
            for (round, old) in set.iter().enumerate() {
                self.pace(round)?;
                larger.insert(old.clone());
            }
            *set = larger;
        }
        Ok(set.insert(key))
    }

    /// Leaves a time out of the query's own.
    pub fn postpone(&mut self, pause: Duration) {
        self.deadline = self.deadline.and_then(|deadline| deadline.checked_add(pause));
        self.started += pause;
    }

    /// The handle that cancels queries under this budget.
    pub fn cancel_handle(&self) -> Cancel {
        self.cancel.clone()
    }

    /// Counts the growth of the whole process against the limit, and not only the arenas.
    pub fn set_gauge(&mut self, gauge: MemoryGauge) {
        self.gauge = Some(gauge);
    }

    /// Reports on each query that has run for a second, a few times a second.
    pub fn set_observer(&mut self, observer: Observer) {
        self.observer = Some(observer);
    }

    /// Counts `work` units, and says whether it is time to [`check`](Self::check).
    #[inline]
    pub fn is_due(&mut self, work: usize) -> bool {
        self.work = self.work.saturating_add(work as u64);
        self.fuel = self.fuel.saturating_sub(work);
        self.fuel == 0
    }

    /// The units that were counted. Unlike the time, they are the same on every run.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether the query has a limit on its time or its work. A search that need not end then goes on until that.
    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some() || self.last_work.is_some()
    }

    /// Fails if an arena of `bytes` would be over the limit.
    pub fn admit(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.memory { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Fails if the text of an answer, which has `bytes` so far, must end here.
    #[cold]
    pub fn admit_text(&self, bytes: usize) -> Result<(), Stop> {
        self.heed()?;
        if self.deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
            return Err(Stop::Timeout);
        }
        self.admit(bytes)
    }

    /// Looks at the flag, the clock and the memory, of which the caller knows of `bytes`.
    #[cold]
    pub fn check(&mut self, bytes: usize) -> Result<(), Stop> {
        self.heed()?;
        if self.last_work.is_some_and(|last| self.work > last) {
            return Err(Stop::Work);
        }
        if self.work > self.allowance {
            return Err(Stop::Allowance);
        }
        let now = Instant::now();
        self.admit_time(now)?;
        self.admit(bytes)?;
        if let Some(gauge) = self.gauge.as_ref().filter(|_| now >= self.next_reading) {
            let reading = gauge();
            let first = *self.first_reading.get_or_insert(reading);
            self.admit(reading.saturating_sub(first))?;
            self.next_reading = now + GAUGE_PERIOD;
        }
        let elapsed = now - self.started;
        if let Some(observer) = self.observer.as_ref().filter(|_| elapsed >= self.next_report) {
            observer(Progress { elapsed, steps: self.steps });
            self.next_report = elapsed + REPORT_PERIOD;
        }
        self.fuel = FUEL;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_growth_of_a_large_set_can_be_stopped_and_loses_nothing() {
        let (budget, mut set) = (Budget::default(), Set::default());
        budget.cancel_handle().cancel();
        let refused = (0..4 * LARGE_TABLE).find(|&key| budget.insert(&mut set, key).is_err()).unwrap();
        budget.rearm();
        assert_eq!(budget.insert(&mut set, refused), Ok(true));
        assert!(set.len() == refused + 1 && (0..=refused).all(|key| set.contains(&key)));
    }
}
