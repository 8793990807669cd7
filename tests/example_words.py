#!/usr/bin/env python3
"""Holds the sentences of each example's report to those in tests/example_words, which were read against its tables.

Run it after the tests Config.*, whose results it reads from the build folder.
"""
import argparse
import difflib
import json
import re
import sys
from pathlib import Path

from near_text import agree

TESTS = Path(__file__).resolve().parent
NUMBER = re.compile(r"−?\d+(?:\u202f\d{3})*(?:\.\d+)?")
# Another processor or library may move a sampled statistic, or the last digit that is printed.
TOLERANCE = 0.1


def sentences(results: Path) -> list[str]:
    record = json.loads(results.read_text("utf-8"))
    lines = []
    for name, analysis in record["analyses"].items():
        report = analysis["report"]
        lines.append(f"{name}: {report['question']}")
        for part in ["conditions", "answer", "doubts", "assumptions", "random_terms"]:
            texts = report[part] if isinstance(report[part], list) else [report[part]]
            lines += [f"  {part}: {text}" for text in texts if text]
        lines += [f"  warning: {text}" for text in analysis["warnings"]]
    return lines + [f"ranking: {ranking['verdict']}" for ranking in record.get("rankings", [])]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--update", action="store_true", help="write the sentences, in place of checking them")
    arguments = parser.parse_args()

    status = 0
    for config in sorted((TESTS.parent / "configs").glob("*.yaml")):
        found = sentences(arguments.build / "tests" / "results" / config.stem / "results.json")
        file = TESTS / "example_words" / f"{config.stem}.txt"
        if arguments.update:
            file.write_text("\n".join(found) + "\n", "utf-8")
        checked = file.read_text("utf-8").splitlines()
        if len(found) != len(checked) or not all(agree(a, b, NUMBER, TOLERANCE) for a, b in zip(found, checked)):
            print("\n".join(difflib.unified_diff(checked, found, str(file), "the report", lineterm="")))
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
