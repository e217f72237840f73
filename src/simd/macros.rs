//! The boilerplate that the back ends share.

/// Implements the bitwise operators of a vector type that wraps a register, from three functions of two registers.
macro_rules! bit_operators {
    ($vector:ident, $and:expr, $or:expr, $xor:expr) => {
        bit_operators!(@one $vector, BitAnd, bitand, $and);
        bit_operators!(@one $vector, BitOr, bitor, $or);
        bit_operators!(@one $vector, BitXor, bitxor, $xor);
        impl<W: Word> std::ops::Not for $vector<W> {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                self ^ Self::splat(self.backend(), W::MAX)
            }
        }
    };
    (@one $vector:ident, $operator:ident, $method:ident, $function:expr) => {
        impl<W: Word> std::ops::$operator for $vector<W> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                vector!($function(self.0, other.0))
            }
        }
    };
}
pub(super) use bit_operators;

/// Defines the detection and the entry point from one list of features, so that they cannot differ.
macro_rules! entry_point {
    ($($backend:ident, $($feature:tt),*)?) => {
        $(impl $backend {
            pub(super) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }
        })?

        /// A method of the closure, so that rustc compiles each kernel with the module that defines it.
        trait Enter<R>: FnOnce() -> R + Sized {
            /// # Safety
            ///
            /// The CPU has the back end's features.
            unsafe fn enter(self) -> R;
        }

        impl<R, F: FnOnce() -> R> Enter<R> for F {
            $($(#[target_feature(enable = $feature)])*)?
            #[inline(never)]
            unsafe fn enter(self) -> R {
                self()
            }
        }
    };
}
pub(super) use entry_point;

/// Calls the one of four intrinsics that is for the width of `W`.
#[cfg(target_arch = "x86_64")]
macro_rules! by_width {
    ([$w8:expr, $w16:expr, $w32:expr, $w64:expr] $arguments:tt) => {
        match W::BITS {
            8 => $w8 $arguments as _,
            16 => $w16 $arguments as _,
            32 => $w32 $arguments as _,
            _ => $w64 $arguments as _,
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use by_width;
