"""The generated pages are up to date, and every link in the manual leads somewhere."""

import os
import re
import unittest
from pathlib import Path

import generate
import support

BUILD = Path(os.environ.get("DPSINK_BUILD_DIR", support.ROOT / "build")).resolve()
PAGES = [support.ROOT / "README.md", *sorted(generate.DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def links(page):
    """Each relative link, as the file that it names and its anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = target.partition("#")
        if "://" not in name:
            yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"^#+ (.*)$", prose(page), re.M)}


class Pages(unittest.TestCase):
    maxDiff = None

    def test_the_generated_pages_are_up_to_date(self):
        stale = [page.name for page, contents in generate.pages(BUILD).items()
                 if page.read_text(encoding="utf-8") != contents]
        self.assertEqual(stale, [], "the code's tables have changed; run scripts/docs")

    def test_every_link_resolves(self):
        broken = [f"{page.name}: {path.name}#{anchor}" for page in PAGES
                  for path, anchor in links(page)
                  if not path.exists() or anchor and anchor not in anchors(path)]
        self.assertEqual(broken, [])

    def test_the_readme_links_to_every_page(self):
        self.assertEqual(set(PAGES[1:]) - {path for path, _ in links(PAGES[0])}, set())
