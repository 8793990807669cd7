"""Compares two texts whose words must be the same, and whose numbers may differ a little."""
import math
import re


def agree(first: str, second: str, number: re.Pattern[str], tolerance: float) -> bool:
    """`number` finds the numbers, and `tolerance` is relative."""
    def numbers(text: str) -> list[float]:
        return [float(found.replace("−", "-").replace("\u202f", "")) for found in number.findall(text)]

    if number.split(first) != number.split(second):
        return False
    return all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(numbers(first), numbers(second)))
