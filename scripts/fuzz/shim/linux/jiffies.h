/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SHIM_LINUX_JIFFIES_H
#define SHIM_LINUX_JIFFIES_H

/* Milliseconds, which pass only when a target says so */
extern unsigned long jiffies;

#define msecs_to_jiffies(ms)		(ms)
#define jiffies_to_usecs(j)		((j) * 1000)
#define time_is_after_jiffies(j)	((long)(jiffies - (j)) < 0)

#endif
