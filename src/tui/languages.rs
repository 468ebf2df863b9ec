//! Choosing a system: a shipped one, a variant, or a rule file.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::folder;
use super::picker::Picker;
use crate::system::{self, Listing, System};

/// The rule files in this folder, the systems of each course, and last the variants, which are many.
pub(super) fn picker() -> Picker {
    let files = folder::list(Path::new("")).unwrap_or_default().files;
    let own = files.iter().filter(|path| folder::extension(path) == folder::RULES);
    let mut items: Vec<_> = own.map(|path| (folder::name(path), "a rule file here".into())).collect();
    let (mut headings, mut variants) = (Vec::new(), Vec::new());
    for (course, systems) in Listing::by_course() {
        headings.push((items.len(), course));
        for system in systems {
            let name = |own: &str| format!("{}+{}", system.name, own.trim_start_matches('+'));
            variants
                .extend(system.variants.iter().map(|variant| (name(&variant.name), variant.title.clone())));
            items.push((system.name, system.title));
        }
    }
    headings.push((items.len(), "Variants"));
    let mut picker = Picker::new("System, or the path of a rule file:", Vec::new());
    picker.refill([items, variants].concat(), headings);
    picker
}

/// The system of the `item` that was picked, or else the one that was typed.
pub(super) fn chosen(picker: &Picker, item: Option<usize>) -> Result<Arc<System>> {
    system::load(item.map_or(picker.prompt.text().trim(), |item| picker.name(item)), None)
}
