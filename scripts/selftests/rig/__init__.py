# SPDX-License-Identifier: GPL-2.0-only
"""QEMU guests with emulated panels. See Documentation/dev-tools/crystalfontz-testing.rst."""
