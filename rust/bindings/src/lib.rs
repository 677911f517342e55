//! `pcenter._native`: converts arrays, releases the GIL and maps errors. No logic lives here.

mod base;
mod distances;
mod model;
mod paper;
mod prover;
mod tables;
mod variants;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        base::control::{Control, Stopped},
        distances::any::Distances,
        distances::dense::{NegativeCell, dense},
        distances::graph::graph,
        distances::points::points,
        distances::sparse::{RepeatedCell, sparse},
        model::Problem,
        paper::{Milp, Ranked, list_formulations},
        prover::steps::Steps,
        prover::tree::{Tree, perform},
        tables::{
            PairConflict, TableFault, table_columns, table_compress, table_number, table_rows,
        },
        variants::capacity::{
            Capacities, KnapsackBound, PlanModel, PlanSearch, PlanTree, Reach, SplitBound,
        },
        variants::cover::exchange::Exchange,
        variants::cover::master::Master,
        variants::cover::patches::Patches,
        variants::cover::question::Question,
        variants::mean::{MeanBound, Ties},
        variants::outliers::{Allowance, PartialCover, PartialLagrangian, PartialTree},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
