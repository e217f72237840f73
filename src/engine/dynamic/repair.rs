//! Passing changes through one box of the sparse table, without visiting all of its boundary.
//!
//! The changes of one edit lie on staircases that do not cross, and what enters a box also leaves it. So the
//! longer far side is recomputed only at rows that a staircase is crossing, and the shorter one only if some
//! change is left over:
//!
//! ```text
//!   +---+
//!   |   |       Taking up the long side at a change costs the box's shorter length. A staircase
//! > #-# |       enters a new run with every box, so those lengths sum to at most m + n, as do
//!   | #-# >     the rows that it crosses.
//!   |   |
//! > #   |
//!   +#--+
//! ```

use crate::engine::runs::boxes::{Entrance, FarSide, SlidingMaximum};

/// A difference on a side of a box that an edit has changed.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// Its place on the side.
    pub position: usize,
    /// Its new value.
    pub value: u32,
    /// How far that is from the old one.
    pub size: u32,
    /// The sum of the new differences before it on the side.
    pub before: i64,
}

/// Two opposite sides of a box.
pub struct Sides<'a, Read> {
    pub length: usize,
    /// The new differences of the side where paths enter.
    pub near: Read,
    /// The old differences of the side where they leave.
    pub far: Read,
    /// The changes of the near side, in order.
    pub entering: &'a [Change],
    /// Receives the changes of the far side, in order.
    pub leaving: &'a mut Vec<Change>,
}

impl<Read: Fn(usize) -> u32> Sides<'_, Read> {
    /// Computes the next difference of the far side, and gives the size of its change.
    #[inline(always)]
    fn step(far: &Read, leaving: &mut Vec<Change>, scan: &mut FarSide<&Read, &Read>, first: i64) -> u32 {
        let position = scan.row;
        let before = scan.far - first;
        let value = scan.step();
        let size = value.abs_diff(far(position));
        if size != 0 {
            leaving.push(Change { position, value, size, before });
        }
        size
    }
}

/// Finds the changes that leave a box.
pub fn repair<'a, Read: Fn(usize) -> u32>(
    gain: u32,
    window: &mut SlidingMaximum,
    one: Sides<'a, Read>,
    other: Sides<'a, Read>,
) {
    let (long, short) = if one.length >= other.length { (one, other) } else { (other, one) };
    let short_total = (0..short.length).map(|position| i64::from((short.near)(position))).sum();
    let entrance =
        Entrance { gain, along: &long.near, across: &short.near, width: short.length, across_total: short_total };
    let mut entering = long.entering.iter().peekable();
    let mut inside: u32 = short.entering.iter().map(|change| change.size).sum();
    let mut scan = FarSide::at(&entrance, window, 0, 0);
    while scan.row < long.length {
        if inside == 0 {
            let Some(next) = entering.peek() else { return };
            if next.position > scan.row + short.length {
                scan = FarSide::at(&entrance, window, next.position, next.before);
            }
        }
        inside += entering.next_if(|change| change.position == scan.row).map_or(0, |change| change.size);
        inside -= Sides::step(&long.far, long.leaving, &mut scan, short_total);
    }
    let long_total = scan.near;
    let entrance =
        Entrance { gain, along: &short.near, across: &long.near, width: long.length, across_total: long_total };
    let mut scan = FarSide::at(&entrance, window, 0, 0);
    while inside > 0 {
        inside -= Sides::step(&short.far, short.leaving, &mut scan, long_total);
    }
}
