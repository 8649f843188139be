//! Work in parallel, deliver in order.
//!
//! No thread has a role of its own. Each takes the next slot, fills it, works on it while it is still in its
//! cache, and hands it in; whoever hands in the oldest slot delivers it and those that wait behind it. So `n`
//! threads keep exactly `n` cores busy, and reading overlaps with writing.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use crate::Error;

/// Slots beyond one a worker, so that a worker need not wait for a slower neighbour.
const SPARE_SLOTS: usize = 6;
/// No slot is filled while this many input bytes are undelivered.
const MAX_BYTES_IN_FLIGHT: usize = 4 << 20;

/// Runs `fill`, one of the `workers` and `deliver` on slot after slot, until `fill` gives `None`.
///
/// `fill` says how many bytes it put in. `fill` and `deliver` see the slots in the same order, and an error is
/// returned only after all slots before it were delivered, so the result does not depend on the number of workers.
pub(super) fn run<S, W>(
    workers: &mut [W],
    fill: impl FnMut(&mut S) -> Result<Option<usize>, Error> + Send,
    work: impl Fn(&mut W, &mut S) -> Result<(), Error> + Sync,
    deliver: impl FnMut(&mut S) -> Result<(), Error> + Send,
) -> Result<(), Error>
where
    S: Default + Send,
    W: Send,
{
    let line = Line {
        source: Mutex::new(Source { fill, filled: 0, exhausted: false }),
        queue: Mutex::new(Queue {
            free: (0..workers.len() + SPARE_SLOTS).map(|_| (None, S::default())).collect(),
            waiting: VecDeque::new(),
            delivered: 0,
            bytes_in_flight: 0,
            stopped: false,
            error: None,
        }),
        room: Condvar::new(),
        deliver: Mutex::new(deliver),
    };
    if let [worker] = workers {
        line.serve(worker, &work);
    } else {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(workers.len()).build();
        let pool = pool.map_err(|cause| Error::Threads(std::io::Error::other(cause)))?;
        let (line, work) = (&line, &work);
        pool.in_place_scope(|scope| workers.iter_mut().for_each(|worker| scope.spawn(|_| line.serve(worker, work))));
    }
    lock(&line.queue).error.take().map_or(Ok(()), Err)
}

struct Line<S, F, D> {
    source: Mutex<Source<F>>,
    queue: Mutex<Queue<S>>,
    /// Only the holder of `source` waits on this.
    room: Condvar,
    deliver: Mutex<D>,
}

struct Source<F> {
    fill: F,
    filled: usize,
    exhausted: bool,
}

struct Queue<S> {
    /// Each with the thread that used it last, in whose cache its buffers may still be. The latest stands last.
    free: Vec<(Option<ThreadId>, S)>,
    /// Finished slots, by their number minus `delivered`. The first place is empty during its delivery.
    waiting: VecDeque<Option<Ticket<S>>>,
    delivered: usize,
    bytes_in_flight: usize,
    stopped: bool,
    error: Option<Error>,
}

impl<S> Queue<S> {
    /// One of the thread's own slots, or else a new one, or else the one that has lain longest.
    fn take_free(&mut self, thread: ThreadId) -> Option<S> {
        let own = self.free.iter().rposition(|(user, _)| *user == Some(thread));
        (!self.free.is_empty()).then(|| self.free.remove(own.unwrap_or(0)).1)
    }
}

struct Ticket<S> {
    slot: S,
    thread: ThreadId,
    number: usize,
    bytes: usize,
    result: Result<(), Error>,
}

impl<S, F, D> Line<S, F, D>
where
    F: FnMut(&mut S) -> Result<Option<usize>, Error>,
    D: FnMut(&mut S) -> Result<(), Error>,
{
    fn serve<W>(&self, worker: &mut W, work: impl Fn(&mut W, &mut S) -> Result<(), Error>) {
        let _release = StopOnPanic(&self.queue, &self.room);
        while let Some(mut ticket) = self.take() {
            if ticket.result.is_ok() {
                ticket.result = work(worker, &mut ticket.slot);
            }
            self.hand_in(ticket);
        }
    }

    fn take(&self) -> Option<Ticket<S>> {
        let mut source = lock(&self.source);
        if source.exhausted {
            return None;
        }
        let must_wait = |queue: &mut Queue<S>| {
            !queue.stopped && (queue.free.is_empty() || queue.bytes_in_flight >= MAX_BYTES_IN_FLIGHT)
        };
        let mut queue = self.room.wait_while(lock(&self.queue), must_wait).unwrap_or_else(PoisonError::into_inner);
        let thread = thread::current().id();
        let mut slot = if queue.stopped { None } else { queue.take_free(thread) }?;
        drop(queue);

        let filled = (source.fill)(&mut slot);
        source.exhausted = !matches!(filled, Ok(Some(_)));
        let (bytes, result) = match filled {
            Ok(bytes) => (bytes?, Ok(())),
            Err(error) => (0, Err(error)),
        };
        lock(&self.queue).bytes_in_flight += bytes;
        source.filled += 1;
        Some(Ticket { slot, thread, number: source.filled - 1, bytes, result })
    }

    fn hand_in(&self, ticket: Ticket<S>) {
        let mut queue = lock(&self.queue);
        let place = ticket.number - queue.delivered;
        if queue.waiting.len() <= place {
            queue.waiting.resize_with(place + 1, || None);
        }
        queue.waiting[place] = Some(ticket);

        while !queue.stopped
            && let Some(Ticket { mut slot, thread, bytes, result, .. }) =
                queue.waiting.front_mut().and_then(Option::take)
        {
            drop(queue);
            let result = result.and_then(|()| lock(&self.deliver)(&mut slot));
            queue = lock(&self.queue);
            queue.waiting.pop_front();
            queue.delivered += 1;
            queue.bytes_in_flight -= bytes;
            queue.free.push((Some(thread), slot));
            if let Err(error) = result {
                queue.error = Some(error);
                queue.stopped = true;
            }
            self.room.notify_one();
        }
    }
}

/// Without this, the other threads would wait for ever for the slot of a thread that panicked.
struct StopOnPanic<'a, S>(&'a Mutex<Queue<S>>, &'a Condvar);

impl<S> Drop for StopOnPanic<'_, S> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(self.0).stopped = true;
            self.1.notify_all();
        }
    }
}

/// A panic reaches the caller through the scope, so poison adds nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    /// Passes the numbers below 300 through workers of uneven pace. Gives what arrived, the most slots that were
    /// in flight, and the result.
    fn pass(threads: u64, bytes: usize, failing: &[usize]) -> (Vec<usize>, usize, Result<(), Error>) {
        let mut workers: Vec<_> = (0..threads).map(fastrand::Rng::with_seed).collect();
        let (mut numbers, mut arrived, mut most) = (0..300, Vec::new(), 0);
        let in_flight = AtomicUsize::new(0);
        let result = run(
            &mut workers,
            |slot: &mut usize| {
                Ok(numbers.next().map(|number| {
                    *slot = number;
                    most = most.max(in_flight.fetch_add(1, SeqCst) + 1);
                    bytes
                }))
            },
            |pace, slot| {
                std::thread::sleep(Duration::from_micros(pace.u64(..300)));
                if failing.contains(slot) {
                    Err(Error::Threads(std::io::Error::other(slot.to_string())))
                } else {
                    Ok(())
                }
            },
            |slot| {
                arrived.push(*slot);
                in_flight.fetch_sub(1, SeqCst);
                Ok(())
            },
        );
        (arrived, most, result)
    }

    #[test]
    fn slots_arrive_in_order_and_few_are_in_flight() {
        for threads in [1, 2, 7] {
            let (arrived, most, result) = pass(threads, 1, &[]);
            assert!(result.is_ok());
            assert!(arrived.into_iter().eq(0..300));
            assert!(most <= threads as usize + SPARE_SLOTS);
        }
    }

    #[test]
    fn huge_slots_travel_alone() {
        assert_eq!(pass(4, MAX_BYTES_IN_FLIGHT, &[]).1, 1);
    }

    #[test]
    fn the_first_error_wins_and_all_before_it_arrives() {
        for threads in [1, 5] {
            let (arrived, _, result) = pass(threads, 1, &[100, 101, 102]);
            assert!(arrived.into_iter().eq(0..100));
            assert!(matches!(result, Err(Error::Threads(cause)) if cause.to_string() == "100"));
        }
    }

    #[test]
    #[should_panic(expected = "broken worker")]
    fn a_panic_is_not_a_deadlock() {
        let mut numbers = 0..;
        let fill = |slot: &mut usize| {
            Ok(numbers.next().map(|number| {
                *slot = number;
                1
            }))
        };
        let work = |(): &mut (), slot: &mut usize| if *slot == 5 { panic!("broken worker") } else { Ok(()) };
        let _ = run(&mut [(); 3], fill, work, |_| Ok(()));
    }
}
