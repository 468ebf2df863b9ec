//! Text as LaTeX that plain pdflatex sets, in Computer Modern and with nothing but ASCII in the source.

use unicode_normalization::UnicodeNormalization;

use super::paper;
use super::script::{self, Level};
use crate::layout::{Page, Span, Style};

/// Each character, then its command in math mode. Apart from ours, they are in amsmath and amssymb.
const MATH: &str = r"
⊢\dvTurnstile ⇓\dvEvaluates →\dvArrow ✗\dvFault ⊣\dashv ⊨\models ⊩\Vdash ⊬\nvdash ⟶\longrightarrow ←\leftarrow
⟵\longleftarrow ↔\leftrightarrow ⇒\Rightarrow ⟹\Longrightarrow ⇐\Leftarrow ⟸\Longleftarrow ⇔\Leftrightarrow ↦\mapsto
⟼\longmapsto ⇝\rightsquigarrow ↝\rightsquigarrow ↠\twoheadrightarrow ↪\hookrightarrow ↛\nrightarrow ⇀\rightharpoonup
↑\uparrow ↓\downarrow ⇑\Uparrow ↗\nearrow ↘\searrow ⊸\multimap ⇛\Rrightarrow ≤\leq ≥\geq ⩽\leqslant ⩾\geqslant ≠\neq
≡\equiv ≢\not\equiv ≈\approx ≃\simeq ≅\cong ∼\sim ≁\nsim ≺\prec ≻\succ ⪯\preceq ⪰\succeq ≼\preccurlyeq ≪\ll ≫\gg
≲\lesssim ≜\triangleq ≐\doteq ≔:= ∷:: ∈\in ∉\notin ∋\ni ⊂\subset ⊃\supset ⊆\subseteq ⊇\supseteq ⊈\nsubseteq
⊏\sqsubset ⊑\sqsubseteq ⊒\sqsupseteq ∪\cup ∩\cap ⊎\uplus ⊔\sqcup ⊓\sqcap ∖\setminus ∅\emptyset ∧\wedge ∨\vee ¬\neg
∀\forall ∃\exists ⊤\top ⊥\bot ⊕\oplus ⊖\ominus ⊗\otimes ⊙\odot ×\times ÷\div ±\pm −- ∗* ⋆\star ★\bigstar ·\cdot ⋅\cdot
∘\circ ○\circ •\bullet ∙\bullet ●\bullet †\dagger ‡\ddagger ‖\| ∥\| ∣| ♯\sharp ♭\flat ∞\infty ∂\partial ∇\nabla
□\square ☐\square ■\blacksquare ◇\Diamond ◊\lozenge ⋄\diamond ▷\triangleright ▹\triangleright ◁\triangleleft
▶\blacktriangleright ▸\blacktriangleright ►\blacktriangleright ◀\blacktriangleleft △\triangle ⋈\bowtie ✓\checkmark
⟨\langle ⟩\rangle ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⌜\ulcorner ⌝\urcorner ⟦[\mkern-3mu[ ⟧]\mkern-3mu]
⦇(\mkern-4.5mu|\mkern1mu ⦈\mkern1mu|\mkern-4.5mu) ⟪\langle\mkern-4mu\langle ⟫\rangle\mkern-4mu\rangle «\ll »\gg …\ldots ⋯\cdots ⋮\vdots
′{}' ″{}'' °{}^\circ ℓ\ell ℘\wp ℵ\aleph α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta
ϑ\vartheta ι\iota κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi
χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ΑA ΒB ΕE ΖZ ΗH ΙI
ΚK ΜM ΝN ΟO ΡP ΤT ΧX ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} ℝ\mathbb{R} 𝔹\mathbb{B} ℰ\mathcal{E} ℒ\mathcal{L} ℛ\mathcal{R}
↬\looparrowright ↫\looparrowleft ⇏\nRightarrow ⇍\nLeftarrow ↚\nleftarrow ↮\nleftrightarrow ⟷\longleftrightarrow
⟺\Longleftrightarrow ↣\rightarrowtail ↩\hookleftarrow ↞\twoheadleftarrow ⇉\rightrightarrows ⇄\rightleftarrows
↕\updownarrow ↖\nwarrow ↙\swarrow ↺\circlearrowleft ↻\circlearrowright ↷\curvearrowright ⇢\dashrightarrow
⊭\nvDash ⊮\nVdash ≮\nless ≯\ngtr ≰\nleq ≱\ngeq ≉\not\approx ≇\ncong ≍\asymp ≳\gtrsim ≽\succcurlyeq ⊐\sqsupset
⊊\subsetneq ⊄\not\subset ∄\nexists ∤\nmid ∝\propto ⊘\oslash ⊛\circledast ⊞\boxplus ⊠\boxtimes ⊲\lhd ⊳\rhd ⊴\unlhd
⊵\unrhd ▽\triangledown ◂\blacktriangleleft ◃\triangleleft ◦\circ ⋉\ltimes ⋊\rtimes ∴\therefore ∵\because ∓\mp ♮\natural
<< >> || {\{ }\} \\backslash ~\sim";

/// The same, in text mode.
const TEXT: &str = r#"
#\# %\% &\& _\_ ^\texttt{\char94} $\textup{\char36} "\texttt{\char34} `\`{} ‘{`} ’{'} “{``} ”{''} –{--} —{---} ¿{?`} ¡{!`} ß\ss{}
æ\ae{} Æ\AE{} œ\oe{} Œ\OE{} ø\o{} Ø\O{} ł\l{} Ł\L{} ı\i{} ª\textsuperscript{a} º\textsuperscript{o}"#;

/// Combining marks, and the accents that draw them.
const ACCENTS: &str = "\u{300}` \u{301}' \u{302}^ \u{303}~ \u{304}= \u{306}u \u{307}. \u{308}\" \u{30a}r \u{30b}H \
                       \u{30c}v \u{323}d \u{327}c";

fn look_up(table: &'static str, c: char) -> Option<&'static str> {
    if c.is_ascii_alphanumeric() {
        return None;
    }
    table.split_ascii_whitespace().find_map(|entry| entry.strip_prefix(c))
}

fn symbol(c: char) -> Option<String> {
    let letter = || c.nfkc().next().unwrap_or(c);
    match c {
        '𝒜'..='𝒵' => Some(format!("\\mathcal{{{}}}", letter())),
        '𝐀'..='𝟿' => {
            look_up(MATH, letter()).map(String::from).or(letter().is_ascii().then(|| letter().into()))
        }
        _ => look_up(MATH, c).map(String::from),
    }
}

/// `c` in text mode, if Computer Modern has it.
fn letter(c: char) -> Option<String> {
    if let Some(command) = look_up(TEXT, c) {
        return Some(command.into());
    }
    if let Some(command) = symbol(c) {
        return Some(format!("\\ensuremath{{{command}}}"));
    }
    let mut parts = c.nfd();
    let base = parts.next().filter(char::is_ascii)?;
    let start = if c != base && base == 'i' { "\\i".into() } else { base.to_string() };
    parts.try_fold(start, |inner, mark| Some(format!("\\{}{{{inner}}}", look_up(ACCENTS, mark)?)))
}

/// `text` in text mode. What no font of pdflatex has is shown as its code point.
pub(super) fn text(text: &str) -> String {
    let mut out = String::new();
    for c in text.nfc() {
        // TeX would join these into a dash or a double quote.
        if matches!(c, '-' | '\'') && out.ends_with(c) {
            out.push_str("\\kern0pt");
        }
        out += &letter(c).unwrap_or_else(|| format!("\\dvUnicode{{{:04X}}}", u32::from(c)));
    }
    out
}

/// Appends `piece`, keeping it apart from a command's name.
fn push(out: &mut String, piece: &str) {
    let ends_in_command = out.trim_end_matches(|c: char| c.is_ascii_alphabetic()).ends_with('\\');
    if ends_in_command && piece.starts_with(|c: char| c.is_ascii_alphabetic()) {
        out.push(' ');
    }
    out.push_str(piece);
}

fn symbols(run: &str) -> String {
    let mut out = String::new();
    for c in run.chars() {
        let is_plain = c.is_ascii_alphanumeric() || "()[]+-*/=.,:;!?@".contains(c);
        let piece = if is_plain { Some(c.into()) } else { symbol(c) };
        push(&mut out, &piece.unwrap_or_else(|| format!("\\mbox{{{}}}", text(&c.to_string()))));
    }
    out
}

fn span(span: &Span) -> String {
    let command = |name: &str, run: &str| format!("\\{name}{{{}}}", text(run));
    let base = |run: &str| match span.style {
        Style::Keyword => command("dvKeyword", run),
        Style::Name => command("dvName", run),
        Style::Rule => command("dvRule", run),
        Style::Prose => command("mbox", run),
        Style::Meta | Style::Abbreviation if run.chars().filter(char::is_ascii_alphabetic).count() > 1 => {
            command("dvName", run)
        }
        _ => symbols(run),
    };
    match span.style {
        Style::Space => "~".into(),
        Style::Blank => format!("\\dvBlank{{{}em}}", span.text.len() as f32 / 2.0),
        _ => {
            let mut out = String::new();
            for (level, run) in script::of(span) {
                let anchor = if out.is_empty() || out.ends_with(['}', '\'']) { "{}" } else { "" };
                out += &match level {
                    Level::Base => base(&run),
                    Level::Lower => format!("{anchor}_{{{}}}", symbols(&run)),
                    Level::Upper => format!("{anchor}^{{{}}}", symbols(&run)),
                };
            }
            out
        }
    }
}

/// `line` in math mode, where spaces are explicit and TeX adds none.
pub(super) fn math(line: &[Span]) -> String {
    let mut out = String::new();
    for spans in line.chunk_by(|a, b| a.marked == b.marked) {
        out += if spans[0].marked { "\\dvRedex{" } else { "" };
        spans.iter().for_each(|one| push(&mut out, &span(one)));
        out += if spans[0].marked { "}" } else { "" };
    }
    out
}

/// `line` in text mode, where it may break at a space.
pub(super) fn sentence(line: &[Span]) -> String {
    let piece = |one: &Span| match one.style {
        Style::Space => " ".into(),
        Style::Prose if script::of(one).iter().all(|(level, _)| *level == Level::Base) => text(&one.text),
        _ => format!("\\ensuremath{{{}}}", span(one)),
    };
    line.iter().map(piece).collect()
}

/// The width of `span` where another program sets it, whose fonts and spacing differ a little from ours.
pub(super) fn loose_width(span: &Span) -> usize {
    // Typst's underscore is over twice as wide.
    (paper::width(span) * 103).div_ceil(100)
        + 45 * span.text.matches('_').filter(|_| span.style != Style::Blank).count()
}

/// The width of `span`, with room for the code points that stand for missing glyphs.
pub(super) fn width(span: &Span) -> usize {
    let runs = if span.text.is_ascii() { Vec::new() } else { script::of(span) };
    let missing = runs.iter().flat_map(|(_, run)| run.chars()).filter(|&c| letter(c).is_none()).count();
    loose_width(span) + missing * 5 * Page::COLUMN
}
