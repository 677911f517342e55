//! The heavy work behind pcenter. Nothing here knows of Python or of an LP solver library.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

/// Compiles a function for AVX2 as well as for the baseline, and picks one at run time.
///
/// Rust never fuses or reorders float operations, so both versions give the same bits.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
        $function
    };
}

/// Likewise for AVX-512 too, and with fused multiplication where the function asks for it.
macro_rules! wide {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx2+fma",
            "x86_64+avx2+fma"
        ))]
        $function
    };
}

pub mod base;
pub mod covering;
pub mod distances;
pub mod model;
pub mod paper;
pub mod prover;
mod stored;
pub mod tables;
pub mod variants;
