"""What MkDocs needs to show pages that are written to be read in the repository too."""

import html
import posixpath
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files, InclusionLevel

import l2o

ROOT = Path(__file__).parents[2]
# Where the site keeps files from outside docs.
OUTSIDE = "project"
API = "reference/python.md"
# What public functions return, and users do not make themselves.
PARTS = (
    "l2o.learning.saved.Model",
    "l2o.core.model.schedule.ScheduledDay",
    "l2o.core.model.schedule.DemandRange",
    "l2o.core.model.schedule.Validation",
)
LINK = re.compile(r"\]\((\.\./[^)#]+)\)")
MATHS = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def _outside(page: str, link: str) -> str | None:
    """From the repository's root, the file that a link leads to, unless it is in docs."""
    path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page), link))
    return None if path.startswith("docs/") else path


def on_files(files: Files, config: Any) -> Files:
    pages = files.documentation_pages()
    linked = {_outside(p.src_uri, link) for p in pages for link in LINK.findall(p.content_string)}
    for path in sorted(filter(None, linked)):
        if (ROOT / path).is_file():  # a link to any other is reported as broken
            content = (ROOT / path).read_bytes()
            inclusion = InclusionLevel.NOT_IN_NAV
            files.append(
                File.generated(config, f"{OUTSIDE}/{path}", content=content, inclusion=inclusion)
            )
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    source = page.file.src_uri
    if source == API:
        names = sorted(l2o.__all__, key=lambda name: (name[0].isupper(), name))
        entries = [*(f"l2o.{name}" for name in names), *PARTS]
        return markdown + "".join(f"\n::: {entry}\n" for entry in entries)
    if source.startswith(f"{OUTSIDE}/"):
        return markdown.replace("../docs/", "../../")

    def moved(link: re.Match[str]) -> str:
        path = _outside(source, link[1])
        return f"]({'../' * source.count('/')}{OUTSIDE}/{path})" if path else link[0]

    return LINK.sub(moved, markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Browsers show MathML by themselves, with no script."""

    def drawn(formula: re.Match[str]) -> str:
        display = "block" if formula[1] == "div" else "inline"
        return convert(html.unescape(formula[2]), display=display)

    return MATHS.sub(drawn, content)
