/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Seeded random numbers, so that a failure can be repeated
 */
#ifndef CFA_KUNIT_RANDOM_H
#define CFA_KUNIT_RANDOM_H

#include <linux/prandom.h>

static inline u32 below(struct rnd_state *rnd, u32 limit)
{
	return prandom_u32_state(rnd) % limit;
}

#endif
