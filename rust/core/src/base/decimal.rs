//! Amounts as whole numbers of a unit. A float stands for the shortest decimal that prints it.

/// `(digits, exponent)` such that `value` prints as `digits * 10^exponent`.
fn decimal(value: f64) -> (u128, i32) {
    if value.fract() == 0.0 && value < 1e15 {
        return (value as u128, 0);
    }
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("scientific notation");
    let digits = mantissa.replace('.', "");
    let exponent: i32 = exponent.parse().expect("an exponent");
    (digits.parse().expect("at most 17 digits"), exponent + 1 - digits.len() as i32)
}

/// The power of ten of the first digit.
pub fn magnitude(value: f64) -> i32 {
    let (digits, exponent) = decimal(value);
    exponent + digits.checked_ilog10().unwrap_or(0) as i32
}

/// `value / 10^unit` rounded down, and whether that left a rest.
pub fn in_units(value: f64, unit: i32) -> (u128, bool) {
    match decimal(value) {
        (0, _) => (0, false),
        (digits, exponent) if exponent >= unit => {
            (digits * 10u128.pow((exponent - unit) as u32), false)
        }
        (digits, exponent) => {
            let divisor = 10u128.pow((unit - exponent).min(30) as u32);
            (digits / divisor, digits % divisor > 0)
        }
    }
}

pub fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
