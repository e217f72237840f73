//! Maps by name that hold no names.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use super::digest::wide_hash;

/// Stands for a name, in 96 bits. The odds that two of a billion names have one key are below 10⁻¹¹.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key([u32; 3]);

impl Key {
    #[inline]
    pub fn of(name: &[u8]) -> Self {
        let [first, second] = wide_hash(name);
        Self([(first >> 32) as u32, first as u32, second as u32])
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(u64::from(self.0[0]) << 32 | u64::from(self.0[1]));
    }
}

/// Passes on a [`Key`], which is a hash already.
#[derive(Default)]
pub struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, _: &[u8]) {
        unreachable!("a key is hashed as one word")
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = word;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

pub type KeyMap<T> = HashMap<Key, T, BuildHasherDefault<KeyHasher>>;
