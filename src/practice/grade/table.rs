//! The marks as CSV or JSON.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use serde_json::json;

use super::Row;
use crate::syntax::printable;

/// A spreadsheet refuses or cuts a much longer cell.
const MAX_CELL: usize = 1000;

/// `text` as a cell that stays text: a spreadsheet would run `=1+1`, and make a number or a date of `007` or `3-4`.
fn cell(text: &str) -> String {
    let text: String = printable(text).replace(['\n', '\r', '\t'], " ").chars().take(MAX_CELL).collect();
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let is_number = !text.is_empty() && text.chars().all(|c| c.is_ascii_digit() || " .,:/-+%eE".contains(c));
    let text = if is_formula || is_number { format!("'{text}") } else { text };
    // Some spreadsheets split at semicolons.
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

pub(crate) fn write_csv(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    writeln!(out, "file,score,status,line,mistake")?;
    for row in rows {
        let line = row.line.map(|line| line.to_string()).unwrap_or_default();
        writeln!(out, "{},{},{},{line},{}", cell(&row.file), row.score, row.status, cell(&row.mistake))?;
    }
    Ok(())
}

pub(crate) fn write_json(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    let row = |row: &Row| {
        let mistake = Some(&row.mistake).filter(|mistake| !mistake.is_empty());
        json!({"file": row.file, "score": row.score, "status": row.status, "line": row.line, "mistake": mistake})
    };
    Ok(writeln!(out, "{:#}", json!({"version": 1, "submissions": rows.iter().map(row).collect::<Vec<_>>()}))?)
}

/// Each rule that was called for where marks were lost: in how many files, and how often. The worst comes first.
pub(crate) fn write_rules(rows: &[Row], out: &mut dyn Write) -> Result<()> {
    let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for row in rows {
        for (index, rule) in row.missed.iter().enumerate() {
            let (files, times) = counts.entry(rule).or_default();
            (*files, *times) = (*files + usize::from(!row.missed[..index].contains(rule)), *times + 1);
        }
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, counts)| std::cmp::Reverse(counts));
    writeln!(out, "rule,files,mistakes")?;
    Ok(counts
        .into_iter()
        .try_for_each(|(rule, (files, times))| writeln!(out, "{},{files},{times}", cell(rule)))?)
}
