//! Arithmetic on dense vectors that are padded with zeros to whole multiples of [`LANES`].

const LANES: usize = 16;

/// Smaller values are taken for rounding errors. Zeroing them keeps sparse bases sparse.
pub const NOISE: f64 = 1e-11;

#[inline(always)]
pub fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES)
}

#[inline(always)]
pub fn fill_with_zeros(vector: &mut Vec<f64>, len: usize) {
    vector.clear();
    vector.resize(padded(len), 0.0);
}

/// The product of two vectors, as far as the shorter one goes.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut lanes = [0.0; LANES];
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        lanes = std::array::from_fn(|lane| lanes[lane] + left[lane] * right[lane]);
    }
    // Without the barrier, the compiler shapes the loop after the final sum and halves its width.
    let lanes = std::hint::black_box(lanes);
    let half: [f64; 8] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 8]);
    let quarter: [f64; 4] = std::array::from_fn(|lane| half[lane] + half[lane + 4]);
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}

/// Adds `factor` times `other` to `row`, as far as the shorter one goes.
#[inline(always)]
pub fn add_scaled(row: &mut [f64], other: &[f64], factor: f64) {
    if factor.abs() > NOISE {
        for (cells, other) in
            row.as_chunks_mut::<LANES>().0.iter_mut().zip(other.as_chunks::<LANES>().0)
        {
            *cells = std::array::from_fn(|lane| cells[lane] + factor * other[lane]);
        }
    }
}
