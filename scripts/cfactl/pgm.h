/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFACTL_PGM_H
#define CFACTL_PGM_H

#include "util.h"

#define DISPLAY_WIDTH	244
#define DISPLAY_HEIGHT	68

struct image {
	int width;
	int height;
	u8 pixels[DISPLAY_WIDTH * DISPLAY_HEIGHT];	/* 0 is black, 255 white */
};

int read_pgm(struct image *image, const char *path);

#endif
