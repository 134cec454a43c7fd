// SPDX-License-Identifier: GPL-2.0-only
/*
 * Stands in for another display driver, which has the minor of /dev/lcd.
 */
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>

static const struct file_operations other_lcd_fops = {
	.owner = THIS_MODULE,
};

static struct miscdevice other_lcd = {
	.minor = LCD_MINOR,
	.name = "other_lcd",
	.fops = &other_lcd_fops,
};
module_misc_device(other_lcd);

MODULE_DESCRIPTION("Holds the minor of /dev/lcd, for a test");
MODULE_LICENSE("GPL");
