//! Properties of Hazel.
