# SPDX-License-Identifier: GPL-2.0-only
"""Take the examples out of the user's guide, so that tests run them as printed."""

import re
import textwrap
from pathlib import Path

_GUIDE = Path(__file__).resolve().parents[3] / "Documentation/admin-guide/crystalfontz"


def examples(page: str, heading: str) -> list[str]:
    """The code blocks between a heading and the next one."""
    parts = re.split(r"^(\S.*)\n[=-]{3,}\n", (_GUIDE / f"{page}.rst").read_text(), flags=re.M)
    section = parts[parts.index(heading) + 1]
    blocks = re.findall(r"^\.\. code-block:: \w+\n((?:\n|  .*\n)+)", section, flags=re.M)
    return [textwrap.dedent(block).strip("\n") + "\n" for block in blocks]
