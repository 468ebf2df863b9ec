//! What a course works out about programs beside their derivations, and the making of programs.
//! Nothing here knows the screen.

pub(crate) mod calc;
pub(crate) mod equiv;
pub(crate) mod generate;
pub(crate) mod theorem;

pub(crate) use calc::Calculation;
pub(crate) use equiv::Comparison;
pub(crate) use theorem::Theorem;
