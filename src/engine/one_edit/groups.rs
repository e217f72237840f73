//! A stack of groups, which are split by a counting sort on a hash.

use std::hint::select_unpredictable;
use std::ops::Range;

/// Marks a bucket that holds the place of its next member, and no longer its size.
pub const PLACED: u32 = 1 << 31;

/// The buckets for each member: with fewer, more members share one by chance. Tuned on `small/cdr3:1`.
const BUCKETS_FOR_A_MEMBER: usize = 3;

/// Groups of members. A group is a range of places.
#[derive(Debug, Default)]
pub struct Groups {
    pub members: Vec<u32>,
    /// Where each group starts, and where the last ends.
    bounds: Vec<usize>,
    bucket_of: Vec<u32>,
    buckets: Vec<u32>,
}

impl Groups {
    /// Starts anew with one group, and gives its places.
    pub fn start(&mut self, members: impl Iterator<Item = u32>) -> Range<usize> {
        self.members.clear();
        self.members.extend(members);
        self.bounds.clear();
        self.bounds.extend([0, self.members.len()]);
        0..self.members.len()
    }

    /// The places of some consecutive `groups`.
    #[inline(always)]
    pub fn places(&self, groups: Range<usize>) -> Range<usize> {
        self.bounds[groups.start]..self.bounds[groups.end]
    }

    /// Pushes a group for each bucket that two or more of the members at `places` `hash` to, and gives the numbers of the
    /// groups. Members keep their order.
    #[inline(always)]
    pub fn split(&mut self, places: Range<usize>, hash: impl Fn(u32) -> u64) -> Range<usize> {
        let count = places.len();
        let bucket_count = (BUCKETS_FOR_A_MEMBER * count).min(u32::MAX as usize);
        self.buckets.clear();
        self.buckets.resize(bucket_count, 0);
        self.bucket_of.clear();
        let bucket = |&member: &u32| (((hash(member) >> 32) * bucket_count as u64) >> 32) as u32;
        self.bucket_of.extend(self.members[places.clone()].iter().map(bucket));
        let buckets = self.buckets.as_mut_slice();
        self.bucket_of.iter().for_each(|&bucket| buckets[bucket as usize] += 1);

        let first_place = self.members.len();
        let first_bound = self.bounds.len();
        self.members.resize(first_place + count, 0);
        self.bounds.resize(first_bound + count / 2 + 1, 0);
        let (earlier, placed) = self.members.split_at_mut(first_place);
        let bounds = &mut self.bounds[first_bound..];
        let mut groups = 0;
        let mut end = 0;
        // No branch could be predicted here. So a member that is alone is written too, where the next group will start.
        for (&member, &bucket) in earlier[places].iter().zip(&self.bucket_of) {
            let state = buckets[bucket as usize];
            let place = select_unpredictable(state < PLACED, end, state & !PLACED);
            let opens_group = (2..PLACED).contains(&state);
            placed[place as usize] = member;
            buckets[bucket as usize] = (place + 1) | PLACED;
            end += select_unpredictable(opens_group, state, 0);
            bounds[groups] = first_place + end as usize;
            groups += usize::from(opens_group);
        }
        self.members.truncate(first_place + end as usize);
        self.bounds.truncate(first_bound + groups);
        first_bound - 1..first_bound - 1 + groups
    }

    /// Drops the groups from the `first` on.
    pub fn pop(&mut self, first: usize) {
        self.members.truncate(self.bounds[first]);
        self.bounds.truncate(first + 1);
    }
}
