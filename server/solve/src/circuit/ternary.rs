//! Three-valued simulation, in 64 lanes: what a gate is sure to be, whatever the unknown inputs are.

use std::ops::{BitAnd, Not};

use super::Lanes;

/// A lane that is in neither word is unknown.
#[derive(Clone, Copy)]
pub struct Ternary {
    pub holds: u64,
    pub fails: u64,
}

impl Ternary {
    pub const UNKNOWN: Self = Self { holds: 0, fails: 0 };

    pub fn known(holds: u64) -> Self {
        Self { holds, fails: !holds }
    }
}

impl Lanes for Ternary {}

impl From<bool> for Ternary {
    fn from(value: bool) -> Self {
        Self::known(if value { u64::MAX } else { 0 })
    }
}

impl Default for Ternary {
    fn default() -> Self {
        false.into()
    }
}

impl Not for Ternary {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }
}

impl BitAnd for Ternary {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self { holds: self.holds & other.holds, fails: self.fails | other.fails }
    }
}
