"""`make manuals`: generate each manual's HTML, which GRASS 8.2 to 8.4 read, from its Markdown."""

import re
from pathlib import Path

import markdown

from .project import MODULES, ROOT

SOURCES = [ROOT / "i.change.md", *(ROOT / module / f"{module}.md" for module in MODULES)]
_OURS = {source.stem for source in SOURCES}


def _link(found: re.Match[str]) -> str:
    site = "" if found[1] in _OURS else "https://grass.osgeo.org/grass-stable/manuals/"
    return f'href="{site}{found[1]}.html"'


def to_html(source: Path) -> str:
    text = source.read_text(encoding="utf-8")
    html = markdown.markdown(text, extensions=["tables", "fenced_code"], output_format="html")
    html = re.sub(r'href="([\w.]+)\.md"', _link, html)
    html = re.sub(r"<pre><code[^>]*>", '<div class="code"><pre>\n', html)
    html = html.replace("</code></pre>", "</pre></div>")
    html = re.sub(r"</?t(head|body)>\n", "", html).replace("<table>", '<table border="1">')
    ascii_html = html.encode("ascii", "xmlcharrefreplace").decode()
    return f"<!-- Generated from {source.name} by make manuals. -->\n{ascii_html}\n"


if __name__ == "__main__":
    for each in SOURCES:
        each.with_suffix(".html").write_text(to_html(each), encoding="ascii")
