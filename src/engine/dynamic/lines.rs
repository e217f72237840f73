//! A rectangle of cells that grows and shrinks at all four edges.

use std::collections::VecDeque;

use super::store::Edge;

/// Lines of one length. Each is a ring, and all begin at the same slot.
#[derive(Debug, Default)]
pub struct Lines<C> {
    lines: VecDeque<Box<[C]>>,
    ring: Ring,
    length: usize,
}

/// Where the positions of a line lie in its memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ring {
    head: usize,
    capacity: usize,
}

impl Ring {
    /// The slot of `position`.
    #[inline(always)]
    pub fn slot(self, position: usize) -> usize {
        let slot = self.head + position;
        slot.min(slot.wrapping_sub(self.capacity))
    }
}

/// The most slots that a line of `length` cells has.
fn most_slots(length: usize) -> usize {
    length + length / 8 + 16
}

impl<C: Copy + Default> Lines<C> {
    /// No lines yet, for `length` cells each.
    pub fn new(length: usize) -> Self {
        Self { lines: VecDeque::new(), ring: Ring { head: 0, capacity: length }, length }
    }

    /// The most bytes that `count` lines of `length` cells take.
    pub fn most_bytes(count: usize, length: usize) -> u64 {
        Self::bytes_of(count, most_slots(length))
    }

    fn bytes_of(count: usize, slots: usize) -> u64 {
        (count as u64).saturating_mul(slots as u64 * size_of::<C>() as u64 + size_of::<Box<[C]>>() as u64)
    }

    /// The bytes that the lines take.
    pub fn bytes(&self) -> u64 {
        Self::bytes_of(self.count(), self.ring.capacity)
    }

    /// The number of lines.
    pub fn count(&self) -> usize {
        self.lines.len()
    }

    /// The number of cells in a line.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Where the positions lie in each [line](Self::slots).
    pub fn ring(&self) -> Ring {
        self.ring
    }

    /// The memory of a line, which is empty if there is no such line.
    #[inline(always)]
    pub fn slots(&self, line: usize) -> &[C] {
        self.lines.get(line).map_or(&[], |slots| slots)
    }

    /// The memory of a line, to be changed.
    #[inline(always)]
    pub fn slots_mut(&mut self, line: usize) -> &mut [C] {
        &mut self.lines[line]
    }

    /// Adds a line of `cells`.
    pub fn push_line(&mut self, edge: Edge, cells: impl Iterator<Item = C>) {
        let mut line = vec![C::default(); self.ring.capacity].into_boxed_slice();
        cells.enumerate().for_each(|(position, cell)| line[self.ring.slot(position)] = cell);
        edge.push(&mut self.lines, line);
    }

    /// Removes a line that is near an edge.
    pub fn remove_line(&mut self, line: usize) {
        self.lines.remove(line);
    }

    /// Adds a cell of no particular value to every line.
    pub fn lengthen(&mut self, edge: Edge) {
        if self.length == self.ring.capacity {
            self.refit();
        }
        if edge == Edge::Front {
            self.ring.head = self.ring.slot(self.ring.capacity - 1);
        }
        self.length += 1;
    }

    /// Removes a cell from every line.
    pub fn shorten(&mut self, edge: Edge) {
        if edge == Edge::Front {
            self.ring.head = self.ring.slot(1);
        }
        self.length -= 1;
        if self.ring.capacity > most_slots(self.length) {
            self.refit();
        }
    }

    /// Gives each line half of the spare slots that it may have. One line is copied at a time.
    fn refit(&mut self) {
        let capacity = self.length.midpoint(most_slots(self.length));
        for line in &mut self.lines {
            line.rotate_left(self.ring.head);
            let mut fitted = vec![C::default(); capacity].into_boxed_slice();
            fitted[..self.length].copy_from_slice(&line[..self.length]);
            *line = fitted;
        }
        self.ring = Ring { head: 0, capacity };
    }
}
