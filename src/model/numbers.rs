//! Facts about floating-point numbers.

/// The relative error that a few floating-point operations can leave, with room to spare.
pub const ROUNDING: f64 = 1e-14;

/// SCIP takes this and all above it for infinite.
pub const SCIPS_INFINITY: f64 = 1e20;

pub fn is_integer(number: f64) -> bool {
    number == f64::from(number as i32)
}

/// `base.powf(exponent)`, faster for the commonest exponents.
pub fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        0.5 => base.sqrt(),
        -1.0 => 1.0 / base,
        _ => base.powf(exponent),
    }
}
