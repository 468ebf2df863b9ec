//! Copies the four fonts that exports are set in, so that the binary does not hold all of `typst-assets`.

use std::error::Error;
use std::path::PathBuf;

/// By their PostScript names. `docs/export.md` has their notices.
const FONTS: [&str; 4] = ["NewCMMath-Regular", "NewCM10-Italic", "NewCM10-Bold", "DejaVuSansMono"];

fn is_called(font: &[u8], name: &str) -> bool {
    let is_own = |entry: ttf_parser::name::Name| {
        entry.name_id == ttf_parser::name_id::POST_SCRIPT_NAME && entry.to_string().as_deref() == Some(name)
    };
    ttf_parser::Face::parse(font, 0).is_ok_and(|face| face.names().into_iter().any(is_own))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    for name in FONTS {
        let font = typst_assets::fonts().find(|font| is_called(font, name));
        std::fs::write(folder.join(name), font.ok_or(format!("typst-assets has no font called {name}"))?)?;
    }
    Ok(())
}
