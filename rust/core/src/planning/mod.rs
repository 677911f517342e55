//! Outliers and mean distances.
