/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFA_RUN_H
#define CFA_RUN_H

#include <linux/types.h>

/* At least one cell of text, in ROM codes, within one row */
struct cfa_run {
	const u8 *cells;
	u8 row, col, len;
};

#endif
