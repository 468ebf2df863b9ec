//! What the formats for scripts, `summary` and `json`, are made of.

use std::io::Write;

use anyhow::Result;
use serde_json::Value;

pub(super) type Facts = Vec<(&'static str, String)>;

pub(super) fn array(key: &str, items: impl Iterator<Item = Value>, out: &mut dyn Write) -> Result<()> {
    write!(out, ",\"{key}\":[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n{item}", if index > 0 { "," } else { "" })?;
    }
    Ok(write!(out, "\n]")?)
}
