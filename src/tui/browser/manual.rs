//! What `?` shows.

use crate::tui::help::Section;
use crate::tui::tree;

pub(super) const HELP: [Section; 5] = [
    (
        "Everywhere",
        &[
            ("1 2 3 4 5", "typing, evaluation, steps, graph, rule sheet"),
            ("6 7 8 9", "the system's further judgements"),
            ("s", "switch to another system or variant"),
            ("v", "compare with another variant, side by side"),
            ("T", "the proofs of progress, preservation and determinism"),
            ("i Ctrl-S", "edit the program; save it"),
            ("e", "export to a file or the clipboard"),
            ("Esc R", "stop long work; run again"),
            ("q Ctrl-C", "leave this program; quit at once"),
        ],
    ),
    tree::HELP,
    (
        "In a derivation",
        &[
            ("Enter", "this judgement, its rule and its names in full"),
            ("f", "hide or show the rule and the source"),
            ("/", "search for a rule's name or for text"),
            ("n p", "next and previous match, failure or node"),
            ("b", "derive this judgement by hand"),
        ],
    ),
    (
        "In the steps",
        &[
            ("n p", "one step forward, or back"),
            ("PgDn PgUp", "ten steps forward, or back"),
            ("g G t", "to the start; to the end; to a step by its number"),
            ("w W", "the whole trace; this step's whole derivation"),
            ("x X", "hide the steps by this step's rule; show them all"),
            ("P", "play or pause"),
            ("r /", "run to the next use of a rule; to some text"),
            (". ,", "on to the next such step, or back"),
            ("c C", "at a choice, show another step; n takes it"),
        ],
    ),
    (
        "In the graph",
        &[
            ("↑↓", "go to the configuration above or below"),
            ("→ c ←", "take a step; choose another; go back"),
            ("n p", "next and previous outcome"),
            ("Enter", "replay a shortest schedule to here; Esc returns"),
        ],
    ),
];
