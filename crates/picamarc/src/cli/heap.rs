//! Gives the tables huge pages. They are thousands of small objects, which ordinary pages spread too widely.

/// Asks Linux for huge pages in the part of the heap that is used next. If it has none, nothing changes.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "without it, a conversion takes 2.5% longer, and the start 2 ms")]
pub(super) fn prefer_huge_pages() {
    use rustix::mm::{Advice, madvise};

    const HUGE_PAGE: usize = 2 << 20;
    const ROOM: usize = 6 * HUGE_PAGE;
    let reserve = |bytes| std::hint::black_box(Vec::<u8>::with_capacity(bytes));
    // Once glibc has had a block this large back, it takes smaller ones from the heap, and keeps them there when freed.
    drop(reserve(ROOM + HUGE_PAGE));
    let mut room = reserve(ROOM);
    let start = room.as_mut_ptr().map_addr(|address| address.next_multiple_of(HUGE_PAGE));
    // SAFETY: The range lies inside `room`, and this advice leaves its content and access rights alone.
    let _only_advice = unsafe { madvise(start.cast(), ROOM - HUGE_PAGE, Advice::LinuxHugepage) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn prefer_huge_pages() {}
