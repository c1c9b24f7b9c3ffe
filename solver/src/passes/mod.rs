//! The passes that bring a problem down to monomorphic first-order logic.

use crate::core::Pass;

/// The passes in the order in which they run.
pub(crate) const LOWERING: &[Pass] = &[];
