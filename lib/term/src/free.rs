//! Gives large blocks back to the system without waiting for it.

/// Unmapping this many bytes takes about a hundredth of a second.
const WORTH_A_THREAD: usize = 64 << 20;

/// Drops what owns about `bytes`. If that would make a stopped query late, a short-lived thread does it.
pub fn free_aside(bytes: usize, garbage: impl Send + 'static) {
    if bytes >= WORTH_A_THREAD {
        // Where there are no threads, the closure is dropped here.
        _ = std::thread::Builder::new().spawn(move || drop(garbage));
    }
}
