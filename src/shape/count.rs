//! Exact counts of positions, however many there are.

use std::cmp::Ordering;
use std::fmt;

use smallvec::SmallVec;

/// A natural number of any size, with just the arithmetic that mixed-radix indices need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Count {
    /// Least significant first, with no zero at the end.
    limbs: SmallVec<[u64; 4]>,
}

impl Count {
    /// The number of positions in `shape`.
    pub(crate) fn of(shape: &[usize]) -> Self {
        let mut count = Self::default();
        count.mul_add(0, 1);
        shape.iter().for_each(|&length| count.mul_add(length as u64, 0));
        count
    }

    /// Sets `self` to `self * factor + term`.
    pub(crate) fn mul_add(&mut self, factor: u64, term: u64) {
        let mut carry = term;
        for limb in &mut self.limbs {
            let wide = u128::from(*limb) * u128::from(factor) + u128::from(carry);
            (*limb, carry) = (wide as u64, (wide >> 64) as u64);
        }
        self.limbs.push(carry);
        self.trim();
    }

    /// Divides by a non-zero `divisor` and returns the remainder.
    pub(crate) fn divide(&mut self, divisor: u64) -> u64 {
        let mut remainder = 0;
        for limb in self.limbs.iter_mut().rev() {
            let wide = u128::from(remainder) << 64 | u128::from(*limb);
            let quotient = (wide / u128::from(divisor)) as u64;
            remainder = limb.wrapping_sub(quotient.wrapping_mul(divisor));
            *limb = quotient;
        }
        self.trim();
        remainder
    }

    /// Takes away `term`, which must not be larger.
    pub(crate) fn subtract(&mut self, mut term: u64) {
        for limb in &mut self.limbs {
            let borrow;
            (*limb, borrow) = limb.overflowing_sub(term);
            term = borrow.into();
        }
        self.trim();
    }

    /// The binary digits, most significant first, without leading zeros.
    pub(crate) fn binary_digits(&self) -> impl Iterator<Item = bool> {
        let digits = self
            .limbs
            .iter()
            .rev()
            .flat_map(|limb| (0..64).rev().map(move |bit| limb >> bit & 1 == 1));
        digits.skip(self.limbs.last().map_or(0, |limb| limb.leading_zeros() as usize))
    }

    pub(crate) fn to_u128(&self) -> Option<u128> {
        (self.limbs.len() <= 2)
            .then(|| self.limbs.iter().rev().fold(0, |high, &limb| high << 64 | u128::from(limb)))
    }

    fn trim(&mut self) {
        while self.limbs.last() == Some(&0) {
            self.limbs.pop();
        }
    }

    /// The count modulo 2^64.
    pub(crate) fn wrapped(&self) -> u64 {
        self.limbs.first().copied().unwrap_or(0)
    }

    pub(crate) fn exact(&self) -> Option<u64> {
        (self.limbs.len() <= 1).then(|| self.wrapped())
    }

    /// The count as a float, infinite past 2^1024.
    pub(crate) fn approximate(&self) -> f64 {
        self.limbs.iter().rev().fold(0.0, |high, &limb| high * 2f64.powi(64) + limb as f64)
    }
}

impl Ord for Count {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_length = self.limbs.len().cmp(&other.limbs.len());
        by_length.then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev()))
    }
}

impl PartialOrd for Count {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.exact(), self.approximate()) {
            (Some(count), _) => write!(f, "{count}"),
            (None, f64::INFINITY) => f.write_str("over 1e308"),
            (None, count) => write!(f, "{count:.3e}"),
        }
    }
}
