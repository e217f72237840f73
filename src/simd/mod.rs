//! The lane trait and its back ends. All of the library's `unsafe` is in this module.
//!
//! A kernel is written once, generic over a [`Backend`], and marked `#[inline(always)]` down to its
//! last helper. [`Backend::enter`] compiles it for the back end's instruction set:
//!
//! ```text
//! dispatch!(cpu, |backend| plan(backend, ..))   once a batch: picks the back end's type
//! enter!(backend, sweep(backend, ..))           one machine function for each call site
//! kernel!(cpu, |backend| sweep(backend, ..))    both at once
//! ```
//!
//! A back end's value is the proof that the CPU has its instructions, and a vector can only be made
//! from one. Vector code that is not inlined into `enter` stays correct, but runs many times slower;
//! closures given to `map` or `array::from_fn` are the usual cause.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod buffer;
pub mod extend;
mod lanes;
mod macros;
mod portable;
#[cfg(test)]
mod tests;
pub mod transpose;

pub use buffer::{Buffer, prefetch};
pub(crate) use lanes::ternary;
pub use lanes::{Backend, Bits, Block, Lanes, Word, lanes_of, words, words_mut};
pub use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, avx512::Avx512};

use crate::model::choice::{SIMDS, Simd};
use crate::model::error::Error;

/// The back end chosen at run time.
#[derive(Clone, Copy, Debug)]
pub enum Cpu {
    /// 512-bit vectors.
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    /// 256-bit vectors.
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// 128-bit vectors.
    Portable(Portable),
}

impl Cpu {
    /// The back end for `choice`, if this CPU can run it.
    pub fn new(choice: Simd) -> Result<Self, Error> {
        match choice {
            Simd::Auto => Some(Self::best()),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => Avx2::detect().map(Self::Avx2),
            #[cfg(not(target_arch = "x86_64"))]
            Simd::Avx512 | Simd::Avx2 => None,
            Simd::Portable => Some(Self::Portable(Portable)),
        }
        .ok_or(Error::MissingSimd(choice))
    }

    /// The fastest back end of this CPU.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable(Portable))
    }

    /// Every back end that this CPU can run, the best first.
    pub fn available() -> impl Iterator<Item = Self> {
        SIMDS[1..].iter().filter_map(|&choice| Self::new(choice).ok())
    }

    /// The choice that gives this back end.
    pub fn simd(self) -> Simd {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => Simd::Avx512,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Simd::Avx2,
            Self::Portable(_) => Simd::Portable,
        }
    }

    /// The size of a vector, in bytes.
    pub fn vector_bytes(self) -> usize {
        fn size<B: Backend>(_: B) -> usize {
            B::Lanes::<u8>::COUNT
        }
        dispatch!(self, |backend| size(backend))
    }
}

impl Simd {
    /// The instruction sets that this CPU has, the best first.
    pub fn available() -> impl Iterator<Item = Self> {
        Cpu::available().map(Cpu::simd)
    }
}

/// Evaluates `$body` with `$backend` bound to the [`Backend`] in a [`Cpu`].
macro_rules! dispatch {
    ($cpu:expr, |$backend:ident| $body:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512($backend) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2($backend) => $body,
            $crate::simd::Cpu::Portable($backend) => $body,
        }
    };
}

/// Evaluates `$body` in a function that is compiled for the instructions of `$backend`.
macro_rules! enter {
    ($backend:expr, $body:expr) => {
        $backend.enter(
            #[inline(always)]
            || $body,
        )
    };
}

/// As [`enter`], from within a kernel. The compiler would inline the one into the other, and run short of registers.
macro_rules! apart {
    ($backend:expr, $body:expr) => {
        $crate::simd::call(|| $crate::simd::enter!($backend, $body))
    };
}

/// Calls `function` in a frame of its own.
#[inline(never)]
pub fn call<R>(function: impl FnOnce() -> R) -> R {
    function()
}

/// [`enter`] within [`dispatch`].
macro_rules! kernel {
    ($cpu:expr, |$backend:ident| $body:expr) => {
        $crate::simd::dispatch!($cpu, |$backend| $crate::simd::enter!($backend, $body))
    };
}
pub(crate) use {apart, dispatch, enter, kernel};
