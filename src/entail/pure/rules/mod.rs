//! Rules that find fault with a candidate model, and offer valid inferences that exclude it.

pub mod collections;
pub mod datatypes;
pub mod folds;
pub mod integers;
pub mod products;
pub mod reads;
pub mod remainders;
pub mod segments;
pub mod slices;
pub mod unfolding;
pub mod words;
