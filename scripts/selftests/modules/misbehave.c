// SPDX-License-Identifier: GPL-2.0-only
/*
 * Commit the mistake whose name is written to the parameter "how", to show
 * that the debug kernel reports it and that the rig notices the report.
 */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/string.h>

/* Stale copies on a stack can hide a few leaked pointers, but not this many. */
#define LEAKS 32

static DEFINE_MUTEX(first);
static DEFINE_MUTEX(second);
static unsigned int sink;

static void lock_both(struct mutex *outer, struct mutex *inner)
{
	mutex_lock(outer);
	mutex_lock(inner);
	mutex_unlock(inner);
	mutex_unlock(outer);
}

static void *allocate(void)
{
	void *memory = kzalloc(64, GFP_KERNEL);

	OPTIMIZER_HIDE_VAR(memory);
	return memory;
}

static int misbehave(const char *how, const struct kernel_param *kp)
{
	unsigned int too_far = 64;
	u8 *memory;
	int i;

	OPTIMIZER_HIDE_VAR(too_far);

	if (sysfs_streq(how, "warn")) {
		WARN_ON(too_far);
	} else if (sysfs_streq(how, "overrun")) {
		memory = allocate();
		if (!memory)
			return -ENOMEM;
		WRITE_ONCE(sink, memory[too_far]);
		kfree(memory);
	} else if (sysfs_streq(how, "shift")) {
		WRITE_ONCE(sink, 1U << too_far);
	} else if (sysfs_streq(how, "deadlock")) {
		lock_both(&first, &second);
		lock_both(&second, &first);
	} else if (sysfs_streq(how, "leak")) {
		for (i = 0; i < LEAKS; i++)
			allocate();
	} else {
		return -EINVAL;
	}

	return 0;
}
module_param_call(how, misbehave, NULL, NULL, 0200);

MODULE_DESCRIPTION("Deliberate bugs, for testing the test rig");
MODULE_LICENSE("GPL");
