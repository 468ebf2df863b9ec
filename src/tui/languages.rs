//! Choosing a system: a shipped one, a variant, or a rule file.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::folder;
use super::picker::Picker;
use crate::system::{self, System};

pub(super) fn picker() -> Picker {
    let (mut systems, mut variants) = (Vec::new(), Vec::new());
    for system in system::shipped() {
        let name = |own: &str| format!("{}+{}", system.name, own.trim_start_matches('+'));
        variants.extend(system.variants.iter().map(|variant| (name(&variant.name), variant.title.clone())));
        systems.push((system.name, system.title));
    }
    let files = folder::list(Path::new("")).unwrap_or_default().files;
    let own = files.iter().filter(|path| folder::extension(path) == folder::RULES);
    let own = own.map(|path| (folder::name(path), "a rule file here".into())).collect();
    Picker::new("System, or the path of a rule file:", [own, systems, variants].concat())
}

/// The system of the `item` that was picked, or else the one that was typed.
pub(super) fn chosen(picker: &Picker, item: Option<usize>) -> Result<Arc<System>> {
    system::load(item.map_or(picker.prompt.text().trim(), |item| picker.name(item)), None)
}
