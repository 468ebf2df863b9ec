//! What the pickers of systems and of rules offer.

use crate::search::Run;
use crate::system::{self, System};
use crate::theory::generate::reached;
use crate::tui::Theme;
use crate::tui::renderer::Renderer;

/// `current` with each of its variants added or taken away, then each variant alone, then other systems.
pub(super) fn near(current: &System) -> Vec<(String, String)> {
    let (shipped, parts) = (system::shipped(), current.name.split('+').collect::<Vec<_>>());
    let variants =
        shipped.iter().filter(|listing| listing.name == parts[0]).flat_map(|listing| &listing.variants);
    let toggled = variants.clone().map(|variant| match parts[1..].contains(&variant.name.as_str()) {
        true => {
            let kept: Vec<&str> = parts.iter().copied().filter(|&part| part != variant.name).collect();
            (kept.join("+"), format!("Without +{}", variant.name))
        }
        false => (format!("{}+{}", current.name, variant.name), variant.title.clone()),
    });
    let alone = variants.map(|variant| (format!("{}+{}", parts[0], variant.name), variant.title.clone()));
    let mut items: Vec<(String, String)> = Vec::new();
    for item in toggled
        .chain(alone)
        .chain(shipped.iter().map(|listing| (listing.name.clone(), listing.title.clone())))
    {
        if item.0 != current.name && items.iter().all(|(name, _)| *name != item.0) {
            items.push(item);
        }
    }
    items
}

/// The rules that a step of `run` may use, each with its conclusion.
pub(super) fn step_rules(run: &Run, theme: &Theme) -> Vec<(String, String)> {
    let (system, renderer) = (&run.forest.system, Renderer::new(&run.forest, theme));
    let own = run.view.map(|view| system.views[view].judgement);
    let judgements = reached(system, own, |premise| premise.is_node(system));
    let mut items: Vec<(String, String)> = Vec::new();
    for rule in judgements.into_iter().flat_map(|form| system.sheet(form)).map(|id| system.rule(id)) {
        if items.iter().all(|(name, _)| **name != *rule.name) {
            items.push((rule.name.to_string(), renderer.term(rule.conclusion, 60).to_string()));
        }
    }
    items
}
