//! Division by a number that is known beforehand, without a division instruction.

use super::bits_for;

/// A divisor from 1 to 2^63, for dividends below 2^63.
///
/// The method is that of Granlund and Montgomery, "Division by invariant integers using
/// multiplication".
#[derive(Clone, Copy, Debug)]
pub(crate) struct Divisor {
    value: u64,
    reciprocal: u64,
    shift: u32,
}

impl Divisor {
    pub(crate) fn new(value: usize) -> Self {
        let shift = bits_for(value);
        let reciprocal = (1u128 << (63 + shift)).div_ceil(value as u128) as u64;
        Self { value: value as u64, reciprocal, shift }
    }

    /// The quotient and the remainder.
    #[inline(always)]
    pub(crate) fn divide(self, dividend: u64) -> (u64, u64) {
        let product = u128::from(dividend << 1) * u128::from(self.reciprocal);
        let quotient = (product >> 64) as u64 >> self.shift;
        (quotient, dividend - quotient * self.value)
    }
}

/// A divisor for dividends below [`LIMIT`](Self::LIMIT) that uses only floats, and so vectorises.
#[derive(Clone, Copy)]
pub(crate) struct FloatDivisor {
    value: f64,
    reciprocal: f64,
}

impl FloatDivisor {
    /// Below this, a product with the reciprocal is within a quarter of the true ratio.
    pub(crate) const LIMIT: usize = 1 << 50;

    /// The value must be from 1 to the limit.
    pub(crate) fn new(value: usize) -> Self {
        Self { value: value as f64, reciprocal: (value as f64).recip() }
    }

    /// The quotient and the remainder.
    #[inline(always)]
    pub(crate) fn divide(self, dividend: u64) -> (u64, u64) {
        // Floats from here to the double are the integers, and their low bits count up from here.
        // That rounds and converts with instructions which every vector unit has.
        const WHOLE: f64 = (1u64 << 52) as f64;
        let dividend = f64::from_bits(dividend | WHOLE.to_bits()) - WHOLE;
        // The nearest integer is the quotient or one more, and what it leaves is exact.
        let nearest = dividend * self.reciprocal + WHOLE;
        let left = dividend - (nearest - WHOLE) * self.value;
        let remainder = left + if left < 0.0 { self.value } else { 0.0 } + WHOLE;
        let quotient = nearest.to_bits() - u64::from(left < 0.0);
        (quotient - WHOLE.to_bits(), remainder.to_bits() - WHOLE.to_bits())
    }
}

#[cfg(test)]
mod tests {
    use super::{Divisor, FloatDivisor};

    /// Checks `divide` around the first and last multiples of awkward divisors up to `max`.
    fn check(max: u64, divide: impl Fn(usize, u64) -> (u64, u64)) {
        let near_powers = (1..63).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
        let others = (3..2000).chain([1_000_003, max / 3, max]);
        for value in near_powers.chain(others).filter(|&value| value <= max) {
            let last = max / value * value;
            for dividend in
                [0, 1, value / 2, value - 1, value, last - value / 2, last - 1, last, max]
            {
                assert_eq!(divide(value as usize, dividend), (dividend / value, dividend % value));
            }
        }
    }

    #[test]
    fn reciprocal_division_is_exact_at_the_edges() {
        check(i64::MAX as u64, |value, dividend| Divisor::new(value).divide(dividend));
    }

    #[test]
    fn float_division_is_exact_at_the_edges() {
        let max = FloatDivisor::LIMIT as u64 - 1;
        check(max, |value, dividend| FloatDivisor::new(value).divide(dividend));
    }
}
