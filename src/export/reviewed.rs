//! A reviewed proof in any format, with whatever keeps a node from passing marked.

use std::io::Write;

use anyhow::Result;

use super::{Format, Marks, Options, Sheet, Subject};
use crate::layout::Names;
use crate::practice::Proof;
use crate::proof::{Mistake, Review};
use crate::search::Run;

pub(crate) fn write_proof(
    proof: &mut Proof,
    review: &Review,
    format: Format,
    options: &Options,
    out: &mut dyn Write,
) -> Result<()> {
    // An open goal is drawn as one anyway.
    let findings = review.findings.iter().filter(|finding| finding.kind != Mistake::Open);
    let marks: Marks =
        findings.filter_map(|finding| Some((finding.node?, finding.message.clone()))).collect();
    let is_run =
        matches!(format, Format::Json | Format::Summary) || review.passes() && proof.is_sequence(review);
    let names = Names::of(&proof.forest, &review.roots);
    match review.roots[..] {
        _ if format == Format::Proof => {
            Ok(out.write_all(proof.text_for(options.file.as_deref())?.as_bytes())?)
        }
        _ if is_run => super::write(Subject::Run(&mut Run::of_proof(proof, review)), format, options, out),
        [root] => super::write(
            Subject::Tree { forest: &mut proof.forest, root, marks: &marks, names: &names },
            format,
            options,
            out,
        ),
        ref roots => {
            let mut sheet = Sheet::new(format, options)?;
            roots.iter().try_for_each(|&root| sheet.subtree(&mut proof.forest, root, &marks, &names))?;
            if marks.is_empty() {
                sheet.assumptions(&proof.forest, roots);
            }
            sheet.write(out)
        }
    }
}
