"""Reads derivo's PDFs with poppler's tools: fonts are embedded, no glyph is missing, the rule names are
there as text, and no ink is in the margins. The names are those of the HTML export beside a PDF.

    python3 .ci/pdfs.py FILE.pdf...
"""

import html
import re
import subprocess
import sys
from pathlib import Path

DOTS_PER_INCH: int = 36
# 2 cm, less a dot for rounding.
MARGIN: int = int(2 / 2.54 * DOTS_PER_INCH) - 1


def tool(*command: str | Path) -> bytes:
    done = subprocess.run(command, capture_output=True, check=True)
    if done.stderr:
        sys.exit(f"pdfs: {command}: {done.stderr.decode()}")
    return done.stdout


def has_ink_in_margins(pages: bytes) -> bool:
    """`pages` is one grey PGM picture after another."""
    at = 0
    while header := re.compile(rb"P5\s(\d+) (\d+)\s255\s").match(pages, at):
        width, height = int(header[1]), int(header[2])
        at = header.end() + width * height
        for y in range(height):
            row = pages[header.end() + y * width : header.end() + (y + 1) * width]
            outside = row[:MARGIN] + row[-MARGIN:] if MARGIN <= y < height - MARGIN else row
            if min(outside) < 255:
                return True
    if at == 0 or at != len(pages):
        sys.exit("pdfs: pdftoppm gave no whole page")
    return False


def rule_names(pdf: Path) -> set[str]:
    page = pdf.with_suffix(".html")
    text = page.read_text().split("<h2>Rules used")[0] if page.exists() else ""
    return {html.unescape(name) for name in re.findall(r'<span class="rule">([^<]*)</span>', text)}


def faults(pdf: Path) -> list[str]:
    fonts = tool("pdffonts", pdf).decode().splitlines()[2:]
    text = tool("pdftotext", "-raw", pdf, "-").decode()
    found = [f"not embedded: {font}" for font in fonts if not re.search(r" yes yes yes ", font)]
    found += [] if fonts else ["no font"]
    found += [f"no glyph for {sign}" for sign in set(re.findall("\\[U\\+[0-9A-F]+\\]|\ufffd", text))]
    found += [f"{name} is not in the text" for name in rule_names(pdf) if name not in text]
    if has_ink_in_margins(tool("pdftoppm", "-gray", "-r", str(DOTS_PER_INCH), pdf)):
        found.append("ink in a margin")
    return [f"pdfs: {pdf.name}: {fault}" for fault in found]


def main(files: list[Path]) -> None:
    found = [fault for pdf in files for fault in faults(pdf)]
    names = sum(len(rule_names(pdf)) for pdf in files)
    if found or names == 0:
        sys.exit("\n".join(found) or "pdfs: no rule name was looked for")
    print(f"pdfs: {len(files)} files are sound, with {names} rule names as text")


main([Path(name) for name in sys.argv[1:]])
