#!/usr/bin/env python3
"""`manual_output.py CEIFA` runs each `console` block of the manual, and checks that it prints what the page shows.

A block is a line `$ ceifa run ...`, and then excerpts of the output, in order, with a line `...` between them. Line
breaks may differ. It also checks that each link leads to a file, and to a heading of it.
"""
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from near_text import agree

ROOT = Path(__file__).resolve().parent.parent
NUMBER = re.compile(r"(?<![\w.])[-−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
# Another processor or library may move the last digits of a fit, and so the path of a sampler.
TOLERANCE = 0.05


def words(text: str) -> list[str]:
    return re.sub(r"(?<=\d)\u202f(?=\d)", "", text).split()


def starts_with(printed: list[str], excerpt: list[str]) -> bool:
    return all(agree(a, b, NUMBER, TOLERANCE) for a, b in zip(excerpt, printed))


def output_of(ceifa: str, command: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        arguments = [ceifa, *shlex.split(command.removeprefix("$ ceifa ")), "--out", folder, "--no-figures"]
        return subprocess.run(arguments, cwd=ROOT, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              encoding="utf-8").stdout


def wrong_outputs(ceifa: str, text: str) -> Iterator[str]:
    for command, shown in re.findall(r"^```console\n(.*?)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        output = output_of(ceifa, command)
        printed = words(output)
        for excerpt in map(words, re.split(r"^ *\.\.\.\n", shown, flags=re.MULTILINE)):
            places = range(len(printed) - len(excerpt) + 1)
            start = next((k for k in places if starts_with(printed[k:], excerpt)), None)
            if start is None:
                yield f"{command} does not print\n  {' '.join(excerpt)}\nbut\n{output}"
                break
            printed = printed[start + len(excerpt):]


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"the link {link} leads nowhere"


def main() -> int:
    faults = []
    for page in [ROOT / "README.md", ROOT / "configs/README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        found = [*broken_links(page), *wrong_outputs(sys.argv[1], page.read_text("utf-8"))]
        faults += [f"{page.relative_to(ROOT)}: {fault}" for fault in found]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
