// SPDX-License-Identifier: GPL-2.0-only
/* A progress bar on standard error. */

#include <stdio.h>

#include "progress.h"

#define REDRAW_MS	100

void progress_show(struct progress *progress, u32 done, u32 total)
{
	static const char bar[] = "##############################";
	const int width = sizeof(bar) - 1;
	int percent = total ? (u64)done * 100 / total : 100;
	s64 now = now_ms();

	if (!progress->enabled ||
	    (progress->visible && done < total && now - progress->drawn_ms < REDRAW_MS))
		return;
	fprintf(stderr, "\r[%-*.*s] %3d%%  %u of %u bytes", width,
		percent * width / 100, bar, percent, done, total);
	progress->visible = true;
	progress->drawn_ms = now;
}

void progress_end(struct progress *progress)
{
	if (progress->visible)
		fputc('\n', stderr);
	progress->visible = false;
}
