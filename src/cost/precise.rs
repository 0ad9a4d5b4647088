//! Floating-point numbers with 128 significant bits, which judge what `f64` cannot.

use std::hint::select_unpredictable;
use std::ops::{Add, Mul};
use std::sync::LazyLock;

/// 1 in the fixed-point numbers of this file, which have 127 bits after the point.
const FIXED_ONE: u128 = 1 << 127;
const LN_2: u128 = 0xB172_17F7_D1CF_79AB_C9E3_B398_03F2_F6AF >> 1;
const LOG2_E: u128 = 0xB8AA_3B29_5C17_F0BB_BE87_FED0_691D_3E88;
/// The exponent of infinity, and negated that of zero.
const LIMIT: i32 = 1 << 20;

/// A number of at least 0, to about 38 digits.
///
/// Sums and products of integers are exact below 2^128. There is no subtraction, so nothing
/// cancels and every error is relative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precise {
    /// The number is `mantissa * 2^exponent`. The fields' order makes the derived one the numbers'.
    exponent: i32,
    /// The mantissa's halves. Its top bit is set, except in zero.
    high: u64,
    low: u64,
}

impl Precise {
    pub const ZERO: Precise = Precise::from_parts(0, -LIMIT);
    pub const ONE: Precise = Precise::from_parts(FIXED_ONE, -127);
    pub const INFINITY: Precise = Precise::from_parts(FIXED_ONE, LIMIT);

    /// The relative error of one sum or product.
    pub const ROUNDING: f64 = 1.0 / FIXED_ONE as f64;
    /// A bound on the relative error of a few products of logarithms and powers, where no exponent
    /// is above [`Precise::MAX_POWER`] and no power beyond the range of `f64`.
    pub const FUNCTION_ERROR: f64 = 1.0 / (1u128 << 110) as f64;
    pub const MAX_POWER: f64 = 1000.0;

    const fn from_parts(mantissa: u128, exponent: i32) -> Precise {
        Precise {
            exponent,
            high: (mantissa >> 64) as u64,
            low: mantissa as u64,
        }
    }

    /// `integer * 2^exponent`.
    #[inline]
    fn scaled(integer: u128, exponent: i32) -> Precise {
        let shift = integer.leading_zeros();
        Precise::normal(integer.unbounded_shl(shift), exponent - shift as i32)
    }

    /// The same for a mantissa that is 0 or has its top bit set.
    #[inline]
    fn normal(mantissa: u128, exponent: i32) -> Precise {
        match exponent {
            _ if mantissa == 0 || exponent <= -LIMIT => Precise::ZERO,
            LIMIT.. => Precise::INFINITY,
            _ => Precise::from_parts(mantissa, exponent),
        }
    }

    /// The same for a mantissa that, as often as not, lacks one leading bit. `further` bits follow it.
    #[inline(always)]
    fn nearly_normal(mantissa: u128, further: u128, exponent: i32) -> Precise {
        let is_short = mantissa < FIXED_ONE;
        let mantissa = select_unpredictable(is_short, mantissa << 1 | further >> 127, mantissa);
        Precise::normal(mantissa, exponent - i32::from(is_short))
    }

    #[inline]
    fn mantissa(self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }

    #[inline]
    pub fn whole(integer: u128) -> Precise {
        Precise::scaled(integer, 0)
    }

    /// Exact, for a normal or zero `number` of at least 0.
    pub fn from_f64(number: f64) -> Precise {
        let (exponent, fraction) = (number.to_bits() >> 52, number.to_bits() % (1 << 52));
        match exponent {
            0 => Precise::ZERO,
            _ => Precise::scaled((fraction | 1 << 52).into(), exponent as i32 - 1075),
        }
    }

    /// The nearest `f64`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let two_to = |power: i32| f64::from_bits(((power + 1023) as u64) << 52);
        // Halved, since signed numbers convert more quickly. The last bit stands for all that follow.
        let leading = (self.high >> 1 | self.high & 1 | u64::from(self.low != 0)) as i64 as f64;

        // In two steps, since the whole power of two may be out of range.
        let power = (self.exponent + 65).clamp(-2000, 2000);
        leading * two_to(power / 2) * two_to(power - power / 2)
    }

    /// `self * 2^bits`, rounded down and saturating.
    #[inline]
    pub fn to_fixed(self, bits: i32) -> u128 {
        match self.exponent + bits {
            1.. => u128::MAX,
            shift => self.mantissa().unbounded_shr(shift.unsigned_abs()),
        }
    }

    #[inline]
    pub fn reciprocal(self) -> Precise {
        match self.exponent {
            LIMIT => return Precise::ZERO,
            _ if self.high == 0 => return Precise::INFINITY,
            _ => {}
        }

        // From a guess that is a little low: 1/m = guess * (1 + rest + rest² + ...).
        let guess = (1u128 << 126) as f64 / self.high as f64;
        let guess = u128::from(guess as u64 - (1 << 13)) << 64;
        let rest = FIXED_ONE - times_fixed(self.mantissa(), guess);
        let inverse = guess + times_fixed(guess, rest + times_fixed(rest, rest));
        Precise::scaled(inverse, -self.exponent - 254)
    }

    /// `self` to a whole power.
    #[inline]
    pub fn powi(self, exponent: u32) -> Precise {
        let Some(top) = exponent.checked_ilog2() else {
            return Precise::ONE;
        };
        (0..top)
            .rev()
            .fold(self, |power, bit| match exponent >> bit & 1 {
                0 => power * power,
                _ => power * power * self,
            })
    }

    /// How many halves the number is, if that is whole.
    pub fn in_halves(self) -> Option<u32> {
        let halves = u32::try_from(self.to_fixed(1)).ok()?;
        (Precise::scaled(halves.into(), -1) == self).then_some(halves)
    }

    /// `self` to a power above 0.
    pub fn pow(self, exponent: Precise) -> Precise {
        match exponent.in_halves() {
            Some(halves) if halves % 2 == 0 => self.powi(halves / 2),
            _ if self == Precise::ZERO => self,
            Some(halves) => self.sqrt().powi(halves),
            None if self < Precise::ONE => {
                (self.reciprocal().log2() * exponent).exp2().reciprocal()
            }
            None => (self.log2() * exponent).exp2(),
        }
    }

    /// The square root of a finite number above 0.
    pub fn sqrt(self) -> Precise {
        let ([root, _], twos) = self.roots(self.guess_at_root());
        Precise::nearly_normal(root, 0, twos - 127)
    }

    /// Replaces each finite number by one over its square root.
    pub fn take_reciprocal_roots(numbers: &mut [Precise]) {
        // The guesses take long, but in a loop of their own they overlap.
        let guesses: Vec<f64> = numbers.iter().map(|x| x.guess_at_root()).collect();

        for (number, guess) in numbers.iter_mut().zip(guesses) {
            if number.high == 0 {
                *number = Precise::INFINITY;
                continue;
            }
            let ([_, reciprocal], twos) = number.roots(guess);
            *number = Precise::nearly_normal(reciprocal, 0, -twos - 127);
        }
    }

    /// What [`Precise::roots`] starts from: 2^62/√leading.
    #[inline(always)]
    fn guess_at_root(self) -> f64 {
        let leading = self.high >> ((self.exponent + 127) & 1);
        (1u128 << 93) as f64 / ((leading >> 1) as i64 as f64).sqrt()
    }

    /// For a number above 0: its square root over a power of two, and the reciprocal of that, both
    /// in fixed point; and that power's exponent.
    #[inline(always)]
    fn roots(self, guess: f64) -> ([u128; 2], i32) {
        // The number is `leading`, from 1/2 to below 2, times a power of 4.
        let twos = self.exponent + 127;
        let leading = self.mantissa() >> (twos & 1);

        // From a guess at 1/√leading that is a little low, by the series of 1/√(1 - rest).

        let guess = u128::from(guess as i64 as u64 - (1 << 13)) << 65;
        let root = times_fixed(leading, guess);
        let rest = FIXED_ONE - times_fixed(root, guess);
        // `rest` is below 2^-46, so its upper bits are enough for its square.
        let upper = u128::from((rest >> 32) as u64);
        let series = rest / 2 + ((3 * upper * upper) >> 66);

        let corrected = |estimate: u128| estimate + times_fixed(estimate, series);
        ([corrected(root), corrected(guess)], (twos + 1) >> 1)
    }

    /// The natural logarithm of a number of at least 1.
    pub fn ln(self) -> Precise {
        self.log2() * Precise::scaled(LN_2, -127)
    }

    fn log2(self) -> Precise {
        let leading = Precise::from_parts(self.mantissa(), -127);
        let guess = Precise::from_f64((leading.to_f64().log2() - 1e-15).max(0.0));

        // The guess is a little low, and ln(1 + rest) = rest - rest²/2 + ...
        let ratio = leading * guess.exp2().reciprocal();
        let rest = ratio.to_fixed(127).saturating_sub(FIXED_ONE);
        let correction = times_fixed(rest - times_fixed(rest, rest) / 2, LOG2_E);

        let whole = Precise::whole((self.exponent + 127).max(0) as u128);
        whole + (guess + Precise::scaled(correction, -127))
    }

    fn exp2(self) -> Precise {
        /// 2^(i/256).
        static ROOTS: LazyLock<[u128; 256]> = LazyLock::new(|| {
            std::array::from_fn(|i| exp_series(times_fixed((i as u128) << 119, LN_2), 32))
        });

        let whole = self.to_fixed(0);
        if whole >= LIMIT as u128 {
            return Precise::INFINITY;
        }
        let fraction = match self.exponent + 127 {
            shift @ 0.. => (self.mantissa() << shift) % FIXED_ONE,
            _ => self.to_fixed(127),
        };

        let root = ROOTS[(fraction >> 119) as usize];
        let rest = exp_series(times_fixed(fraction % (1 << 119), LN_2), 12);
        Precise::scaled(times_fixed(root, rest), whole as i32 - 127)
    }
}

impl Add for Precise {
    type Output = Precise;

    #[inline]
    fn add(self, other: Precise) -> Precise {
        let (large, small) = if self.exponent < other.exponent {
            (other, self)
        } else {
            (self, other)
        };
        let gap = large.exponent.abs_diff(small.exponent);

        match (large.mantissa()).overflowing_add(small.mantissa().unbounded_shr(gap)) {
            (sum, false) => Precise::from_parts(sum, large.exponent),
            (sum, true) => Precise::scaled(FIXED_ONE | sum >> 1, large.exponent + 1),
        }
    }
}

impl Mul for Precise {
    type Output = Precise;

    /// Zero times infinity is zero.
    #[inline(always)]
    fn mul(self, other: Precise) -> Precise {
        let (high, low) = wide_product(self.mantissa(), other.mantissa());
        let exponent = match self.exponent.max(other.exponent) {
            LIMIT => 2 * LIMIT,
            _ => self.exponent + other.exponent,
        };

        Precise::nearly_normal(high, low, exponent + 128)
    }
}

/// The upper and the lower 128 bits of a product.
#[inline]
fn wide_product(a: u128, b: u128) -> (u128, u128) {
    let halves = |number: u128| (number >> 64, number % (1 << 64));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));

    let (carry, lowest) = halves(a_low * b_low);
    let (first_carry, middle) = halves(a_high * b_low + carry);
    let (second_carry, middle) = halves(a_low * b_high + middle);
    (
        a_high * b_high + first_carry + second_carry,
        middle << 64 | lowest,
    )
}

/// The product of two fixed-point numbers, which must be below 2.
#[inline]
fn times_fixed(a: u128, b: u128) -> u128 {
    let (high, low) = wide_product(a, b);
    high << 1 | low >> 127
}

/// The first `terms` terms of the series for e^x, in fixed point.
fn exp_series(x: u128, terms: usize) -> u128 {
    const INVERSE_FACTORIALS: [u128; 32] = {
        let (mut table, mut n) = ([FIXED_ONE; 32], 2);
        while n < 32 {
            table[n] = table[n - 1] / n as u128;
            n += 1;
        }
        table
    };

    let coefficients = INVERSE_FACTORIALS[..terms].iter().rev();
    coefficients.fold(0, |sum, coefficient| coefficient + times_fixed(sum, x))
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_rational::BigRational;
    use num_traits::Signed;
    use proptest::prelude::*;

    use super::*;
    use crate::cost::tests::seeded;

    fn exactly(number: Precise) -> BigRational {
        let two = BigRational::from_integer(2.into());
        two.pow(number.exponent) * BigInt::from(number.mantissa())
    }

    /// Whether `got` is within a relative 2^-`bits` of `want`.
    fn agree(got: BigRational, want: BigRational, bits: u32) -> bool {
        (got - &want).abs() * (BigInt::from(1) << bits) <= want
    }

    fn numbers() -> impl Strategy<Value = Precise> {
        let mantissas = prop_oneof![1..=u128::MAX, 1..9u128, u128::MAX - 3..=u128::MAX];
        (mantissas, -200..20).prop_map(|(mantissa, exponent)| Precise::scaled(mantissa, exponent))
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn arithmetic_keeps_its_error_bound(a in numbers(), b in numbers()) {
            prop_assert!(agree(exactly(a + b), exactly(a) + exactly(b), 127));
            prop_assert!(agree(exactly(a * b), exactly(a) * exactly(b), 127));
            prop_assert!(agree(exactly(a.reciprocal()), exactly(a).recip(), 124));
            let mut roots = [a];
            Precise::take_reciprocal_roots(&mut roots);
            prop_assert!(agree(exactly(roots[0]).pow(2), exactly(a).recip(), 122));
            prop_assert!(agree(exactly(a.sqrt()).pow(2), exactly(a), 122));
            prop_assert!(agree(exactly(Precise::from_f64(a.to_f64())), exactly(a), 53));
            prop_assert_eq!(a.cmp(&b), exactly(a).cmp(&exactly(b)));
        }

        #[test]
        fn integers_are_exact(a in 0..u64::MAX, b in 0..u64::MAX) {
            let (a, b) = (u128::from(a), u128::from(b));
            let result = Precise::whole(a) * Precise::whole(b) + Precise::whole(a);
            prop_assert_eq!(result.to_fixed(0), a * b + a);
        }

        #[test]
        fn a_fractional_power_is_undone_by_a_whole_one(
            base in numbers(),
            numerator in 1..8i32,
            denominator in 2..6i32,
        ) {
            let whole = |integer: i32| Precise::whole(integer as u128);
            let inverse = match denominator {
                2 => Precise::from_f64(0.5),
                _ => whole(denominator).reciprocal(),
            };
            let power = base.pow(whole(numerator) * inverse);
            let (got, want) = (exactly(power).pow(denominator), exactly(base).pow(numerator));
            prop_assert!(agree(got, want, 112));
        }

        #[test]
        fn logarithms_of_factors_add_up(a in 2..1u128 << 32, b in 2..1u128 << 32) {
            let ln = |integer| exactly(Precise::whole(integer).ln());
            prop_assert!(agree(ln(a) + ln(b), ln(a * b), 120));
        }
    }

    #[test]
    fn logarithms_are_natural() {
        let ln_10 =
            "230258509299404568401799145468436420760110/100000000000000000000000000000000000000000";
        let got = exactly(Precise::whole(10).ln());
        assert!(agree(got, ln_10.parse().unwrap(), 120));
        assert_eq!(Precise::ONE.ln(), Precise::ZERO);
    }

    #[test]
    fn zero_and_infinity_absorb() {
        let tiny = Precise::scaled(1, -5000);
        assert_eq!(Precise::INFINITY * tiny, Precise::INFINITY);
        assert_eq!(Precise::INFINITY + Precise::INFINITY, Precise::INFINITY);
        assert_eq!(Precise::INFINITY * Precise::ZERO, Precise::ZERO);
        assert_eq!(Precise::ZERO + Precise::ZERO, Precise::ZERO);
        assert_eq!(Precise::whole(3).powi(u32::MAX), Precise::INFINITY);
        assert_eq!(Precise::INFINITY.to_f64(), f64::INFINITY);
        assert_eq!(Precise::ZERO.to_f64(), 0.0);
    }
}
