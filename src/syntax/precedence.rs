//! How tightly each operator binds: the one table behind reading and printing.

use crate::logic::Op;

pub const COMPARISON: u8 = 7;
pub const ATOM: u8 = 12;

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
        Op::Cons | Op::Append => 8,
        Op::Add | Op::Sub => 9,
        Op::Mul | Op::Div | Op::Mod => 10,
        Op::Neg => 11,
        _ => ATOM,
    }
}

pub fn binds_right(op: &Op) -> bool {
    matches!(op, Op::Implies | Op::Wand | Op::Cons | Op::Append)
}
