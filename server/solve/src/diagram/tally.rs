//! Numbers of policies, which are doubly exponential.

use num_bigint::BigUint;

/// What counting needs of a number.
pub trait Tally: Clone {
    fn from_bool(one: bool) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// The number squared `times` times over.
    fn squared(self, times: usize) -> Self;
}

/// A number of policies, which may be too large to write down.
#[derive(Clone, Debug, PartialEq)]
pub enum Count {
    /// The number itself.
    Exact(BigUint),
    /// About 2^(2^this), which has too many digits to write.
    Tower(f64),
}

/// A number with more bits than this has over 300,000 digits.
const MOST_BITS: u64 = 1 << 20;

impl Count {
    /// The base-10 logarithm of a [`Count::Tower`], as a decimal or scientific numeral.
    pub fn magnitude(tower: f64) -> String {
        let exponent = tower * std::f64::consts::LOG10_2 + std::f64::consts::LOG10_2.log10();
        if exponent < 9.0 {
            format!("{:.0}", 10_f64.powf(exponent).floor())
        } else {
            format!("{:.4}e{}", 10_f64.powf(exponent.fract()), exponent.floor())
        }
    }

    fn checked(exact: BigUint) -> Self {
        let count = Self::Exact(exact);
        if matches!(&count, Self::Exact(exact) if exact.bits() > MOST_BITS) {
            Self::Tower(count.tower())
        } else {
            count
        }
    }

    fn is(&self, small: u8) -> bool {
        matches!(self, Self::Exact(exact) if exact.bits() <= 8 && *exact == small.into())
    }

    /// log₂ log₂ of a number that is not 0.
    fn tower(&self) -> f64 {
        match self {
            Self::Tower(tower) => *tower,
            Self::Exact(exact) => {
                let dropped = exact.bits().saturating_sub(53);
                let top = (exact >> dropped).iter_u64_digits().next().unwrap_or(1);
                (dropped as f64 + (top as f64).log2()).log2()
            }
        }
    }
}

/// log₂(2^a + 2^b).
fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp2().ln_1p() / std::f64::consts::LN_2
}

impl Tally for Count {
    fn from_bool(one: bool) -> Self {
        Self::Exact(u8::from(one).into())
    }

    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::checked(a + b),
            (zero, count) | (count, zero) if zero.is(0) => count.clone(),
            _ => {
                let (a, b) = (self.tower(), other.tower());
                // Beyond this, doubling a number does not show in its tower.
                Self::Tower(if a.max(b) > 60.0 { a.max(b) } else { log_sum(a.exp2(), b.exp2()).log2() })
            }
        }
    }

    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::checked(a * b),
            (zero, _) | (_, zero) if zero.is(0) => zero.clone(),
            _ => Self::Tower(log_sum(self.tower(), other.tower())),
        }
    }

    fn squared(self, times: usize) -> Self {
        if times == 0 || self.is(0) || self.is(1) {
            return self;
        }
        let tower = self.tower() + times as f64;
        match self {
            Self::Exact(exact) if tower <= (MOST_BITS as f64).log2() => Self::checked(exact.pow(1 << times)),
            _ => Self::Tower(tower),
        }
    }
}

/// Saturates, which is enough to find the policy with a given index.
impl Tally for u64 {
    fn from_bool(one: bool) -> Self {
        one.into()
    }

    fn plus(&self, other: &Self) -> Self {
        self.saturating_add(*other)
    }

    fn times(&self, other: &Self) -> Self {
        self.saturating_mul(*other)
    }

    fn squared(self, times: usize) -> Self {
        self.saturating_pow(1 << times.min(6))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn magnitude(count: Count) -> String {
        let Count::Tower(tower) = count else { panic!("the count is exact") };
        Count::magnitude(tower)
    }

    #[test]
    fn long_counts_keep_their_magnitude() {
        let [two, three] = [2_u8, 3].map(|n| Count::Exact(n.into()));
        assert_eq!(two.clone().squared(12), Count::Exact(BigUint::from(1_u8) << 4096));
        // 2^24 · log10(2) = 5,050,445.26 and 2^24 · log10(6) = 13,055,211.60.
        let twos = two.clone().squared(24);
        let threes = three.squared(24);
        assert_eq!(magnitude(twos.clone()), "5050445");
        assert_eq!(magnitude(twos.times(&threes)), "13055211");
        assert_eq!(magnitude(twos.plus(&twos).plus(&twos).times(&two)), "5050446");
        assert_eq!(magnitude(two.squared(2000)), "3.4562e601");
        assert_eq!(twos.times(&Count::from_bool(false)), Count::from_bool(false));
    }
}
