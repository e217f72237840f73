//! Every operation of every back end, against the same operation on plain words.

use super::transpose::{block_words, transpose};
use super::*;
use crate::model::alphabet::{INVALID, Matching};

fn check_width<V: Lanes>(backend: V::Backend) {
    let mut random = fastrand::Rng::with_seed(1);
    let (bits, max): (usize, u64) = (V::BITS, V::Word::MAX.into());
    for _ in 0..100 {
        let [mut a, mut b] = [V::of(backend, 0); 2];
        for word in a.lanes_mut().iter_mut().chain(b.lanes_mut()) {
            *word = Word::truncate([0, max, random.u64(..), random.u64(..)][random.usize(..4)]);
        }
        let shift = random.usize(..bits);
        let inputs: Vec<(u64, u64)> = a.lanes().iter().zip(b.lanes()).map(|(&a, &b)| (a.into(), b.into())).collect();
        let check = |name: &str, got: V, plain: &dyn Fn(u64, u64) -> u64| {
            let expected: Vec<V::Word> = inputs.iter().map(|&(a, b)| Word::truncate(plain(a, b))).collect();
            assert_eq!(got.lanes(), expected, "{name} on {backend:?}, {bits} bits, of {inputs:?}");
        };
        check("add", a.add(b), &u64::wrapping_add);
        check("sub", a.sub(b), &u64::wrapping_sub);
        check("shl", a.shl(shift), &|a, _| a << shift);
        check("shr", a.shr(shift), &|a, _| a >> shift);
        check("shift_up", a.shift_up(b), &|a, b| a << 1 | b >> (bits - 1));
        check("shift_down", a.shift_down(b), &|a, b| a >> 1 | b << (bits - 1));
        check("min", a.min(b), &Ord::min);
        check("max", a.max(b), &Ord::max);
        if bits < 64 {
            check("max_signed", a.max_signed(b), &|a, b| if a ^ (max / 2 + 1) > b ^ (max / 2 + 1) { a } else { b });
        }
        if bits <= 16 {
            let biased = |word: u64| word ^ (max / 2 + 1);
            let sum = |a, b| biased((biased(a) + biased(b)).saturating_sub(max / 2 + 1).min(max));
            check("add_saturating", a.add_saturating(b), &sum);
        }
        check("equals", a.equals(b), &|a, b| max * u64::from(a == b));
        check("spread_top", a.spread_top(), &|a, _| max * (a >> (bits - 1)));
        check("count_ones", a.count_ones(), &|a, _| a.count_ones().into());
        check("if_equal", a.if_equal(b, a.add(b), !b), &|a, b| if a == b { a.wrapping_add(b) } else { !b });
        check("select", a.select(b, !b), &|a, b| !(a ^ b));
        let packed = |plain: &dyn Fn(u64, u64) -> bool| {
            inputs.iter().rev().fold(0, |packed, &(a, b)| packed << 1 | u64::from(plain(a, b)))
        };
        assert_eq!(a.top_bits(), packed(&|a, _| a >> (bits - 1) == 1));
        assert_eq!(a.bit_plane(shift), packed(&|a, _| a >> shift & 1 == 1));
        assert_eq!(a.at_most(b), packed(&|a, b| a <= b));
    }
}

/// The operations that move words between lanes, on vectors whose words all differ.
fn check_moves<B: Backend, W: Word>(backend: B) {
    let (count, side) = (B::Lanes::<W>::COUNT, block_words::<W>());
    let counting = |first: usize| Vec::from_iter((first..first + count).map(|word| W::truncate(word as u64)));
    let [a, b] = [0, count].map(|first| B::Lanes::<W>::load(backend, &counting(first)));
    assert_eq!(backend.previous_lane(a, b).lanes(), counting(1));
    let blocks: &[Block] = bytemuck::cast_slice(a.lanes());
    assert_eq!(backend.join::<W>(|block| blocks[block]).lanes(), a.lanes());
    for (half, interleaved) in backend.interleave(a, b).iter().enumerate() {
        let source = |lane: usize| [a, b][lane % 2].lanes()[lane / side * side + half * side / 2 + lane % side / 2];
        assert_eq!(interleaved.lanes(), Vec::from_iter((0..count).map(source)));
    }
    let block_of = |lane: usize| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&counting(3 * lane)[..side]));
    for (word, vector) in transpose::<B, W>(backend, block_of)[..side].iter().enumerate() {
        assert_eq!(vector.lanes(), Vec::from_iter((0..count).map(|lane| counting(3 * lane)[word])));
    }
}

fn check_backend<B: Backend>(backend: B) {
    check_moves::<B, u8>(backend);
    check_moves::<B, u16>(backend);
    check_moves::<B, u32>(backend);
    check_moves::<B, u64>(backend);
    let moved = backend.next_lane(Lanes::load(backend, &[1, 2, 3, 4, 5, 6, 7, 8]), Lanes::of(backend, 0));
    assert!(moved.lanes().iter().copied().eq(0..B::Lanes::<u64>::COUNT as u64));
    for place in if B::PICKED > 16 { (0..B::PICKED as u8).chain(0..=0) } else { (0..16).chain(0x80..=0xFF) } {
        let picked = backend.pick(&std::array::from_fn(|entry| entry as u8 + 9), Lanes::splat(backend, place));
        assert!(picked.lanes().iter().all(|&entry| entry == if place < 64 { place + 9 } else { 0 }));
    }
    for place in 0..128 {
        let picked = backend.pick_wide(&std::array::from_fn(|entry| entry as u8 + 100), Lanes::splat(backend, place));
        assert!(picked.lanes().iter().all(|&entry| entry == place + 100));
    }
    for matches in 0..4 {
        let (rows, difference) = (Lanes::splat(backend, 5), 0x4001_8010_u32 << (8 * matches));
        let forward = backend.skip_matches::<false>(rows, Lanes::splat(backend, difference));
        let back = backend.skip_matches::<true>(rows, Lanes::splat(backend, difference.swap_bytes()));
        assert!(forward.lanes().iter().chain(back.lanes()).all(|&row| row == 5 + matches));
    }
    check_width::<B::Lanes<u8>>(backend);
    check_width::<B::Lanes<u16>>(backend);
    check_width::<B::Lanes<u32>>(backend);
    check_width::<B::Lanes<u64>>(backend);
    let table = Matching::default().codes();
    for byte in 0..=u8::MAX {
        let entries = backend.lookup(&table, backend.load_padded(&[byte], b'C'));
        assert_eq!(entries.lanes()[0].min(INVALID), table.get(usize::from(byte)).map_or(INVALID, |&entry| entry));
        assert!(entries.lanes()[1..].iter().all(|&entry| entry == 1));
    }
    let bytes = Vec::from_iter(1..=70);
    for length in 0..=bytes.len() {
        let expected = [&bytes[..length], &[0xF0; 64]].concat();
        assert_eq!(backend.load_padded(&bytes[..length], 0xF0).lanes(), &expected[..B::Lanes::<u8>::COUNT]);
    }
}

#[test]
fn operations_equal_those_on_plain_words() {
    for cpu in Cpu::available() {
        dispatch!(cpu, |backend| check_backend(backend));
    }
}
