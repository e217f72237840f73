//! The cells of a NumPy array of any numeric type, which threads write side by side. No value is ever wrapped.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

use pyo3::buffer::{ElementType, PyUntypedBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::number::Number;

/// A matrix, as one row after the other.
pub trait Cells: Send + Sync {
    /// Sets the cells at `places`, and tells whether `value` fits.
    ///
    /// # Safety
    ///
    /// No other thread writes the same cells.
    unsafe fn fill(&self, places: Range<usize>, value: Number) -> bool;

    /// Sets the cells from `first` on, or gives the place among `distances` of one that does not fit.
    ///
    /// # Safety
    ///
    /// As for `fill`.
    unsafe fn copy(&self, first: usize, distances: &[u32]) -> Option<usize>;

    /// The same for `fractions`.
    ///
    /// # Safety
    ///
    /// As for `fill`.
    unsafe fn copy_fractions(&self, first: usize, fractions: &[f64]) -> Option<usize>;
}

/// The cells, until their call has ended. A job that outlives an interrupted call finds none.
pub type Loan = Arc<RwLock<Option<Box<dyn Cells>>>>;

/// Lends `borrower` the `count` cells of `array`.
pub fn lend<T>(array: &Bound<PyAny>, count: usize, borrower: impl FnOnce(Loan) -> PyResult<T>) -> PyResult<T> {
    /// Takes the cells back before the buffer is given up, on a panic too.
    struct Lender<'py>(Python<'py>, Loan);
    impl Drop for Lender<'_> {
        fn drop(&mut self) {
            let loan = &self.1;
            // Only a job that outlives its call is waited for, and that needs no interpreter lock.
            if let Ok(mut cells) = loan.try_write() {
                *cells = None;
            } else {
                self.0.detach(|| *loan.write().unwrap_or_else(PoisonError::into_inner) = None);
            }
        }
    }
    fn typed<T: Element>(buffer: &PyUntypedBuffer) -> Option<Box<dyn Cells>> {
        let cells = Typed::<T> { start: buffer.buf_ptr().cast(), count: buffer.item_count() };
        (buffer.item_size() == size_of::<T>()).then(|| Box::new(cells) as _)
    }
    let buffer = PyUntypedBuffer::get(array)?;
    let cells = match ElementType::from_format(buffer.format()) {
        _ if buffer.readonly() || !buffer.is_c_contiguous() || buffer.item_count() != count => None,
        ElementType::SignedInteger { bytes: 1 } => typed::<i8>(&buffer),
        ElementType::SignedInteger { bytes: 2 } => typed::<i16>(&buffer),
        ElementType::SignedInteger { bytes: 4 } => typed::<i32>(&buffer),
        ElementType::SignedInteger { bytes: 8 } => typed::<i64>(&buffer),
        ElementType::UnsignedInteger { bytes: 1 } => typed::<u8>(&buffer),
        ElementType::UnsignedInteger { bytes: 2 } => typed::<u16>(&buffer),
        ElementType::UnsignedInteger { bytes: 4 } => typed::<u32>(&buffer),
        ElementType::UnsignedInteger { bytes: 8 } => typed::<u64>(&buffer),
        ElementType::Float { bytes: 4 } => typed::<f32>(&buffer),
        ElementType::Float { bytes: 8 } => typed::<f64>(&buffer),
        _ => None,
    };
    let cells = cells
        .ok_or_else(|| PyValueError::new_err("out must be writable and C-contiguous, with a cell for each pair"))?;
    let lender = Lender(array.py(), Arc::new(RwLock::new(Some(cells))));
    borrower(Arc::clone(&lender.1))
}

trait Element: Copy + 'static {
    /// All bits of a distance that is sure to fit.
    const MOST: u32;
    fn of_distance(distance: u32) -> Self;
    /// A whole number fits if it is exact. A fraction fits only a float, as nearly as it can.
    fn of(value: Number) -> Option<Self>;
}

macro_rules! cells {
    ($most:expr, |$real:ident| $fraction:expr, $($kind:ty),*) => {$(
        impl Element for $kind {
            const MOST: u32 = $most;

            #[inline]
            fn of_distance(distance: u32) -> Self {
                // Signed numbers become floats in one instruction.
                distance.cast_signed() as Self
            }

            #[inline]
            fn of(value: Number) -> Option<Self> {
                match value {
                    Number::Whole(whole) => (whole as Self as i128 == i128::from(whole)).then_some(whole as Self),
                    Number::Real($real) => $fraction,
                }
            }
        }
    )*};
}

cells!(
    (Self::MAX as i128 & i32::MAX as i128) as u32,
    |real| (real as Self as f64 == real).then_some(real as Self),
    i8,
    i16,
    i32,
    i64,
    u8,
    u16,
    u32,
    u64
);
cells!((1 << f32::MANTISSA_DIGITS) - 1, |real| Some(real as Self), f32, f64);

/// Points into a buffer that [`lend`] holds for as long as this exists. The cells need not be aligned.
struct Typed<T> {
    start: *mut T,
    count: usize,
}

// SAFETY: the cells are plain numbers, and those who write them promise not to meet.
unsafe impl<T: Element> Send for Typed<T> {}
// SAFETY: as above.
unsafe impl<T: Element> Sync for Typed<T> {}

impl<T: Element> Cells for Typed<T> {
    unsafe fn fill(&self, places: Range<usize>, value: Number) -> bool {
        assert!(places.end <= self.count);
        let Some(cell) = T::of(value) else { return false };
        let start = self.start;
        // SAFETY: the places are within the buffer, and by the caller's promise this thread's alone.
        places.for_each(|place| unsafe { start.add(place).write_unaligned(cell) });
        true
    }

    unsafe fn copy(&self, first: usize, distances: &[u32]) -> Option<usize> {
        assert!(first <= self.count && distances.len() <= self.count - first);
        if distances.iter().fold(0, |bits, distance| bits | distance) > T::MOST {
            return distances.iter().position(|&distance| distance > T::MOST);
        }
        let start = self.start;
        for (place, &distance) in distances.iter().enumerate() {
            // SAFETY: as in `fill`.
            unsafe { start.add(first + place).write_unaligned(T::of_distance(distance)) }
        }
        None
    }

    unsafe fn copy_fractions(&self, first: usize, fractions: &[f64]) -> Option<usize> {
        // SAFETY: the caller promises the same.
        let fits = |(place, &fraction)| unsafe { self.fill(place..place + 1, Number::Real(fraction)) };
        (first..).zip(fractions).map(fits).position(|fits| !fits)
    }
}
