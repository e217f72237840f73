//! The references that are read before their queries.
//!
//! They are copied out of their chunks, since one record that waits for ever would keep a whole chunk in memory. They lie
//! in a few large buffers, which the system can back with huge pages. To fault in small ones would add a quarter to the
//! time of a run on shuffled files. A batch shares the buffers, so a record is not copied again.

use std::sync::Arc;

use super::names::{Key, KeyMap};
use crate::command::input::{Record, Records};
use crate::command::output::prefer_huge_pages;

// Time `by-name` when one of these changes.
const SMALLEST_BUFFER: usize = 1 << 20;
const LARGEST_BUFFER: usize = 64 << 20;
/// What a record takes besides its text.
const OVERHEAD: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    buffer: u32,
    record: u32,
}

#[derive(Default)]
pub struct Waiting {
    places: KeyMap<Place>,
    buffers: Buffers,
    bytes: usize,
}

/// Records that are only ever added to.
#[derive(Default)]
struct Buffers {
    full: Shared,
    /// The buffer that comes after those, and is being filled.
    open: Records,
    /// The bytes that it still has room for.
    room: usize,
    bytes: usize,
    /// The bytes that were there when the buffers were last shared. Those added since say how large the next should be.
    shared_bytes: usize,
}

/// The buffers that a batch reads its references from.
#[derive(Clone, Default)]
pub struct Shared(Vec<Arc<Records>>);

impl Shared {
    #[inline]
    pub fn get(&self, place: Place) -> Record<'_> {
        self.0[place.buffer as usize].get(place.record as usize)
    }
}

/// The memory that a record takes while it waits.
#[inline]
pub fn bytes_of(record: Record) -> usize {
    record.name.len() + record.description.len() + record.sequence.len() + OVERHEAD
}

impl Buffers {
    #[inline]
    fn push(&mut self, record: Record) -> Place {
        let bytes = bytes_of(record);
        if bytes > self.room {
            self.close();
            self.room = (4 * (self.bytes - self.shared_bytes)).clamp(SMALLEST_BUFFER, LARGEST_BUFFER).max(bytes);
            let mut buffer = Vec::with_capacity(self.room);
            prefer_huge_pages(&mut buffer);
            self.open = Records::in_buffer(buffer);
        }
        self.room -= bytes;
        self.bytes += bytes;
        self.open.push(record);
        Place { buffer: self.full.0.len() as u32, record: self.open.len() as u32 - 1 }
    }

    fn close(&mut self) {
        if !self.open.is_empty() {
            self.full.0.push(Arc::new(std::mem::take(&mut self.open)));
            self.room = 0;
        }
    }

    #[inline]
    fn get(&self, place: Place) -> Record<'_> {
        self.full.0.get(place.buffer as usize).map_or(&self.open, |full| full).get(place.record as usize)
    }
}

impl Waiting {
    /// The memory that the records take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn add(&mut self, key: Key, record: Record) {
        self.bytes += bytes_of(record);
        self.places.insert(key, self.buffers.push(record));
    }

    /// Ends the wait of a record. It keeps its place until the next [`compact`](Self::compact).
    #[inline]
    pub fn take(&mut self, key: Key) -> Option<Place> {
        let place = self.places.remove(&key)?;
        self.bytes -= bytes_of(self.buffers.get(place));
        Some(place)
    }

    #[inline]
    pub fn get(&self, place: Place) -> Record<'_> {
        self.buffers.get(place)
    }

    /// The records at all the places that have been given out.
    pub fn share(&mut self) -> Shared {
        self.buffers.close();
        self.buffers.shared_bytes = self.buffers.bytes;
        self.buffers.full.clone()
    }

    pub fn peek(&self, key: Key) -> Option<Record<'_>> {
        self.places.get(&key).map(|&place| self.get(place))
    }

    pub fn retain(&mut self, is_wanted: impl Fn(&Key) -> bool) {
        self.places.retain(|key, _| is_wanted(key));
        self.bytes = self.places.values().map(|&place| bytes_of(self.buffers.get(place))).sum();
    }

    /// Frees the memory of the records that wait no more, once that is most of it.
    pub fn compact(&mut self) {
        if self.buffers.bytes <= 2 * self.bytes {
            return;
        }
        let mut places = Vec::from_iter(self.places.values_mut());
        places.sort_unstable();
        let mut unmoved = places.into_iter().peekable();
        self.buffers.close();
        // Each old buffer is let go before the next is copied.
        for (buffer, old) in (0..).zip(std::mem::take(&mut self.buffers).full.0) {
            while let Some(place) = unmoved.next_if(|place| place.buffer == buffer) {
                *place = self.buffers.push(old.get(place.record as usize));
            }
        }
    }
}
