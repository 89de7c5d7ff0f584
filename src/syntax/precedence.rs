//! How tightly each operator binds: the one table behind reading and printing.

use crate::logic::{Op, POWER};

/// The name of the function that `in` stands for before a sequence.
pub const OCCURS: &str = "∈";

pub const COMPARISON: u8 = 7;
pub const ATOM: u8 = 13;

/// Higher is tighter.
pub fn level(op: &Op) -> u8 {
    match op {
        Op::Iff => 1,
        Op::Implies | Op::Wand => 2,
        Op::Or => 3,
        Op::And => 4,
        Op::Sep => 5,
        Op::Not => 6,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::PointsTo | Op::Array => COMPARISON,
        Op::Member | Op::Subset => COMPARISON,
        Op::Cons | Op::Append => 8,
        Op::Add | Op::Sub | Op::Union | Op::Minus => 9,
        Op::Mul | Op::Div | Op::Mod | Op::Meet => 10,
        Op::Neg => 11,
        Op::Fun(symbol) if *symbol.name == *POWER => 12,
        Op::Fun(symbol) if *symbol.name == *OCCURS => COMPARISON,
        _ => ATOM,
    }
}

pub fn binds_right(op: &Op) -> bool {
    matches!(op, Op::Implies | Op::Wand | Op::Cons | Op::Append | Op::Fun(_))
}
