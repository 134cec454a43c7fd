// SPDX-License-Identifier: GPL-2.0-only
/*
 * Stand in for an ATA disk, which no guest has: writing "read" or "write" to
 * the parameter "did" tells the LED triggers what libata would.
 */
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/string.h>

static int disk_did(const char *what, const struct kernel_param *kp)
{
	ledtrig_disk_activity(sysfs_streq(what, "write"));
	return 0;
}
module_param_call(did, disk_did, NULL, NULL, 0200);

MODULE_DESCRIPTION("Disk activity without a disk, for testing LED triggers");
MODULE_LICENSE("GPL");
