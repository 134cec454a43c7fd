# SPDX-License-Identifier: GPL-2.0-only
"""What the demo shows. It plays these steps without a terminal, and suggests them with one."""

from collections.abc import Callable
from dataclasses import dataclass

from rig.panel import Panel, Value

MODEL = "cfa635"
# The emulator's options
OPTIONS: dict[str, Value] = {}
# Run in the guest before the first step
SETUP = ["modprobe evdev", "ldattach 29 /dev/ttyS1"]


@dataclass(frozen=True)
class Step:
    title: str
    command: str
    # Text that the glass must come to show. The panel is then drawn.
    glass: str = ""
    # Draw the panel once this holds of it, for changes other than text.
    drawn_when: Callable[[Panel], object] | None = None
    # For a command that runs until interrupted: once it has printed `ready`, do `action` to the
    # panel, and stop it when it has printed `until`. Only its output after `ready` is shown.
    ready: str = ""
    action: Callable[[Panel], object] | None = None
    until: str = ""


STEPS = [
    Step("Write to the display", "echo hello > /dev/lcd", glass="hello"),
    Step("Text is UTF-8", "echo 'Grüße 21°C' > /dev/lcd", glass="Grüße 21°C"),
    Step("Escapes clear the screen and move the cursor",
         r"printf '\f\033[Lx5y1;Linux %.4s' $(uname -r) > /dev/lcd", glass="Linux 6"),
    Step("The driver found the model by itself",
         "cd /sys/class/crystalfontz/cfa0 && grep . model columns rows state"),
    Step("The keypad is an input device", "evtest /dev/input/event0",
         ready="(interrupt to exit)", action=lambda panel: panel.tap("enter"),
         until="(KEY_ENTER), value 0"),
]
