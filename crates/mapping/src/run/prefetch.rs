/// Asks the processor to bring so many cache lines from `start` on closer, without waiting for them.
#[inline(always)]
pub(super) fn prefetch<T>(start: *const T, lines: usize) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "a conversion takes 6% longer without it")]
    for line in 0..lines {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: Every x86-64 has the instruction, and it reads nothing and cannot fault, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.cast::<i8>().wrapping_add(64 * line)) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (start, lines);
}
