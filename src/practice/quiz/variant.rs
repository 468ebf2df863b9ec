//! A variant of the system, for questions on what it changes.

use std::sync::Arc;

use crate::system::{self, System};

pub(super) struct Variant {
    pub name: String,
    pub title: String,
    pub system: Arc<System>,
}

impl Variant {
    pub fn load(base: &System, name: &str) -> Option<Variant> {
        let near = base.paths.last().and_then(|path| path.parent());
        let system = system::load(&format!("{}+{name}", base.name), near).ok()?;
        Some(Variant { name: name.into(), title: system.title.clone(), system })
    }
}
