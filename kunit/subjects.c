// SPDX-License-Identifier: GPL-2.0-only
/*
 * The code under test. The driver exports nothing, so a test module needs a copy
 * of its own; built into the kernel, the suites link against the driver itself.
 */
#include <linux/module.h>

#ifdef MODULE
#include "display/charset.c"
#include "display/escape.c"
#include "display/plan.c"
#include "display/rom.c"
#include "display/screen.c"
#endif

MODULE_DESCRIPTION("KUnit tests of the Crystalfontz driver");
MODULE_LICENSE("GPL");
