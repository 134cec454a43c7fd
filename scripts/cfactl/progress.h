/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFACTL_PROGRESS_H
#define CFACTL_PROGRESS_H

#include "util.h"

struct progress {
	bool enabled;
	bool visible;
	s64 drawn_ms;
};

void progress_show(struct progress *progress, u32 done, u32 total);
void progress_end(struct progress *progress);

#endif
