//! Arithmetic on short arrays, written so that the compiler turns it into vector instructions.
//!
//! Nothing here is fused or reordered, so the results are the same with and without wide registers.

const WIDTH: usize = 8;

/// Evaluates an expression with the widest registers that this processor has. What it calls must be inlined into it.
macro_rules! vectorised {
    ($work:expr) => {
        $crate::adaptive::simd::dispatch(
            #[inline(always)]
            || $work,
        )
    };
}
pub(super) use vectorised;

/// The bound makes the closure `FnOnce` itself. Any other is called through a shim that gets no wide registers.
#[inline(always)]
pub(super) fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub(super) fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    const { assert!(N.is_multiple_of(WIDTH)) };
    dot_slices(a, b)
}

/// The lengths must be multiples of eight.
#[inline(always)]
pub(super) fn dot_slices(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; WIDTH];
    for (a, b) in a.as_chunks::<WIDTH>().0.iter().zip(b.as_chunks::<WIDTH>().0) {
        sums = each(|slot| sums[slot] + a[slot] * b[slot]);
    }
    // Hiding the sums keeps the compiler from shaping the loop around the scalar additions below.
    let sums = std::hint::black_box(sums);
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

#[inline(always)]
pub(super) fn sum<const N: usize>(values: &[f32; N]) -> f32 {
    dot(values, &[1.0; N])
}

/// An array filled by a plain loop, which vectorises where `array::from_fn` may not.
#[inline(always)]
pub(super) fn each<const N: usize>(value: impl Fn(usize) -> f32) -> [f32; N] {
    let mut values = [0.0; N];
    for (slot, own) in values.iter_mut().enumerate() {
        *own = value(slot);
    }
    values
}

/// A positive number as its binary exponent and its mantissa in [1, 2).
#[inline(always)]
fn split(value: f32) -> (f32, f32) {
    let bits = value.to_bits();
    (((bits >> 23) as i32 - 127) as f32, f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000))
}

/// The natural logarithm of a positive number, to about 1e-7.
#[inline(always)]
pub(super) fn ln(value: f32) -> f32 {
    let (exponent, mantissa) = split(value);
    let z = (mantissa - std::f32::consts::SQRT_2) / (mantissa + std::f32::consts::SQRT_2);
    let square = z * z;
    (exponent + 0.5) * std::f32::consts::LN_2 + z * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

/// The exponential of a number up to 80, to about five digits. It never falls below e^-40, so products of a few
/// weights stay clear of the slow subnormal numbers.
#[inline(always)]
pub(super) fn exp(value: f32) -> f32 {
    const ROUNDER: f32 = 12_582_912.0;
    let value = if value > -40.0 { value } else { -40.0 };
    let shifted = value * std::f32::consts::LOG2_E + ROUNDER;
    let rest = value - (shifted - ROUNDER) * std::f32::consts::LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0 + rest / 120.0))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_functions_agree_with_the_exact_ones() {
        for step in 0..400 {
            let x = -0.1 * step as f32;
            assert!((exp(x) / x.exp() - 1.0).abs() < 2e-5, "exp({x})");
            assert!((ln((x + 20.0).exp()) - (x + 20.0)).abs() < 1e-5, "ln at {x}");
        }
        assert_eq!(exp(f32::NAN), exp(-40.0));
    }
}
