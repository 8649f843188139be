//! The link expansions that were worked out last, shared by all threads.
//!
//! Few of an index's records are ever linked to, and those again and again. A cache of pages would hold mostly
//! their neighbours; this one holds just what is needed of them, and finds it with two memory accesses.

use std::sync::{Mutex, MutexGuard, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

use crate::bytes::{Rest, put_counted};

const SHARDS: usize = 64;
/// With the slots, the whole cache takes 104 MiB once it is full.
const SHARD_BYTES: usize = (88 << 20) / SHARDS;
const BUCKETS: usize = (2 << 20) / SHARDS / WAYS;
const WAYS: usize = 8;
/// A slot has bits of the hash in these, and above them the entry's position plus one.
const MARK_BITS: u32 = 12;

pub(super) struct Cache {
    shards: Box<[Mutex<Shard>]>,
}

/// Aligned, so that two locks never share a cache line.
#[repr(align(128))]
struct Shard {
    /// Ids and values in the order of their arrival. New ones overwrite the oldest.
    ring: Vec<u8>,
    /// The position of the next entry. It keeps growing when the ring wraps around.
    head: u64,
    buckets: Vec<[u64; WAYS]>,
    entry: Vec<u8>,
}

impl Cache {
    pub fn new() -> Self {
        Self::with_shards_of(SHARD_BYTES, BUCKETS)
    }

    /// The system supplies the memory only when it is first written to.
    fn with_shards_of(capacity: usize, buckets: usize) -> Self {
        let shard = |_| {
            let (ring, buckets) = (vec![0; capacity], vec![[0; WAYS]; buckets]);
            Mutex::new(Shard { ring, head: 0, buckets, entry: Vec::new() })
        };
        Self { shards: (0..SHARDS).map(shard).collect() }
    }

    /// The shard of an id, its bucket there, and its mark.
    #[inline]
    fn locate(&self, id: &[u8]) -> (MutexGuard<'_, Shard>, usize, u64) {
        let hash = xxh3_64(id);
        let shard = self.shards[hash as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner);
        let bucket = (hash >> 8) as u32 % shard.buckets.len() as u32;
        (shard, bucket as usize, hash >> (u64::BITS - MARK_BITS))
    }

    /// Lets `read` see the value of this id, if it is still here.
    #[inline]
    pub fn get<T>(&self, id: &[u8], read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let (shard, bucket, mark) = self.locate(id);
        let marked = shard.buckets[bucket].iter().filter(|&slot| slot % (1 << MARK_BITS) == mark);
        let positions = marked.filter_map(|slot| (slot >> MARK_BITS).checked_sub(1));
        let mut intact = positions.filter(|position| shard.head - position <= shard.ring.len() as u64);
        let value = intact.find_map(|position| {
            let mut entry = Rest(&shard.ring[(position % shard.ring.len() as u64) as usize..]);
            (entry.counted()? == id).then(|| entry.counted())?
        });
        value.map(read)
    }

    pub fn put(&self, id: &[u8], value: &[u8]) {
        let (mut shard, bucket, mark) = self.locate(id);
        let Shard { ring, head, buckets, entry } = &mut *shard;
        let capacity = ring.len();
        if id.len() + value.len() > capacity / 16 {
            return;
        }
        entry.clear();
        put_counted(entry, id);
        put_counted(entry, value);
        if (*head % capacity as u64) as usize + entry.len() > capacity {
            *head = head.next_multiple_of(capacity as u64);
        }
        ring[(*head % capacity as u64) as usize..][..entry.len()].copy_from_slice(entry);
        if let Some(oldest) = buckets[bucket].iter_mut().min() {
            *oldest = (*head + 1) << MARK_BITS | mark;
        }
        *head += entry.len() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_right_or_absent_however_often_the_ring_wraps() {
        let (cache, mut random) = (Cache::with_shards_of(700, 2), fastrand::Rng::with_seed(8));
        let (mut hits, rounds) = (0, 50_000);
        for _ in 0..rounds {
            let number = random.usize(..3000);
            let (id, value) = (number.to_string(), number.to_le_bytes()[..2].repeat(number % 20));
            match cache.get(id.as_bytes(), <[u8]>::to_vec) {
                Some(found) => {
                    assert_eq!(found, value);
                    hits += 1;
                }
                None => cache.put(id.as_bytes(), &value),
            }
        }
        assert!((rounds / 10..rounds / 2).contains(&hits), "{hits}");
    }
}
