//! Distances kept from one round to the next. A cache changes no answer.

use std::collections::VecDeque;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// The memory that one run's kept distances may take.
const CACHE_BYTES: usize = 320 << 20;

pub trait Weighed {
    fn bytes(&self) -> usize;
}

/// Locks what stays valid even if a thread panicked while it held the lock.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Holds at most [`CACHE_BYTES`].
pub struct Cache<K, V>(Mutex<Entries<K, V>>);

struct Entries<K, V> {
    values: FxHashMap<K, Arc<V>>,
    arrivals: VecDeque<K>,
    bytes: usize,
    evictions: usize,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        let (values, arrivals) = Default::default();
        Self(Mutex::new(Entries { values, arrivals, bytes: 0, evictions: 0 }))
    }
}

impl<K: Copy + Eq + Hash, V: Weighed> Cache<K, V> {
    pub fn len(&self) -> usize {
        lock(&self.0).values.len()
    }

    pub fn get(&self, key: K) -> Option<Arc<V>> {
        lock(&self.0).values.get(&key).cloned()
    }

    pub fn insert(&self, key: K, value: V) -> Arc<V> {
        let (entries, value) = (&mut *lock(&self.0), Arc::new(value));
        entries.bytes += value.bytes();
        match entries.values.insert(key, value.clone()) {
            Some(replaced) => entries.bytes -= replaced.bytes(),
            None => entries.arrivals.push_back(key),
        }
        while entries.bytes > CACHE_BYTES {
            // Each round visits all witnesses in turn, so dropping the oldest would never leave one
            // to be found again. Mostly drop the newest; the rest clears out former witnesses.
            entries.evictions += 1;
            let victim = match entries.evictions % 8 {
                0 => entries.arrivals.pop_front(),
                _ => entries.arrivals.pop_back(),
            };
            let Some(dropped) = victim.and_then(|victim| entries.values.remove(&victim)) else {
                break;
            };
            entries.bytes -= dropped.bytes();
        }
        value
    }
}
