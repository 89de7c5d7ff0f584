pub fn search(_: &crate::calculus::Goal, _: &crate::calculus::Checker<'_>) -> Option<Vec<crate::program::Step>> {
    None
}
