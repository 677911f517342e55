//! One description for each formulation. To add one, write its file and list it in [`ALL`].
//!
//! Every model starts with a binary `y` for each site and the row `sum y <= p`.

mod assignment;
mod formulation;
mod radius_choice;
mod radius_index;
mod radius_steps;

pub use formulation::{Client, Formulation, Shape, Variable};

/// The formulations by name.
pub static ALL: &[(&str, &dyn Formulation)] = &[
    ("P1", &assignment::Assignment),
    ("P2", &radius_steps::RadiusSteps { ordered: false, compact: false }),
    ("P2'", &radius_steps::RadiusSteps { ordered: true, compact: false }),
    ("P3", &radius_choice::RadiusChoice { cumulative: false }),
    ("P4", &radius_choice::RadiusChoice { cumulative: true }),
    ("CP1", &radius_steps::RadiusSteps { ordered: true, compact: true }),
    ("CP2", &radius_index::RadiusIndex),
];
