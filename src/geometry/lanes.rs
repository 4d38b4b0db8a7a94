//! Four numbers that are worked on together. The compiler makes vector instructions of it.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

pub(crate) const LANES: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub const fn all(x: f64) -> Self {
        Self([x; LANES])
    }

    #[inline(always)]
    fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let (Self(a), Self(b)) = (self, other);
        Self([f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3])])
    }

    /// The smaller and the larger.
    #[inline(always)]
    pub fn order(self, other: Self) -> (Self, Self) {
        let smaller = self.zip(other, |x, y| if x < y { x } else { y });
        (smaller, self.zip(other, |x, y| if x > y { x } else { y }))
    }

    /// Zero where `test` is not positive, or is NaN.
    #[inline(always)]
    pub fn if_positive(self, test: Self) -> Self {
        self.zip(test, |x, test| if test > 0.0 { x } else { 0.0 })
    }

    #[inline(always)]
    pub fn sqrt(self) -> [f64; LANES] {
        from_fn(|lane| self.0[lane].sqrt())
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl $operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);
