//! A hint to the processor, for loops that stream matrices from memory.

/// Asks it to fetch what lies so many `bytes` past `item`. The address need not be valid.
#[inline(always)]
pub(crate) fn ahead_of<T>(item: &T, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::from_ref(item).cast::<i8>().wrapping_add(bytes),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (item, bytes);
}
