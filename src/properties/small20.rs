//! Properties of Small20.
