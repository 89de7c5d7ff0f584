//! A checked script as slides, a handout, a C program or a tidy script.

mod c;
mod html;
mod latex;
mod law;
mod script;
mod story;
#[cfg(test)]
mod tests;

pub use c::c;
pub use html::html;
pub use latex::latex;
pub use script::script;
pub use story::Story;
