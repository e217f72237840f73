//! The memory of the engine, for one width of lanes.

use super::gains::LaneGains;
use super::lanes::PairTables;
use super::setup::ByteSetup;
use super::single::SinglePair;
use super::striped::StripedPair;
use crate::simd::{Cpu, Word};

/// The kernels, for lanes of words `W`.
#[derive(Debug)]
pub struct ByteSolver<W> {
    pub setup: ByteSetup<W>,
    pub group: PairTables<W>,
    pub single: SinglePair<W>,
    pub striped: StripedPair,
}

impl<W: Word> ByteSolver<W> {
    pub fn new(cpu: Cpu, gains: LaneGains) -> Self {
        Self {
            setup: ByteSetup::new(cpu, gains),
            group: Default::default(),
            single: Default::default(),
            striped: Default::default(),
        }
    }
}
