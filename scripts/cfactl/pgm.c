// SPDX-License-Identifier: GPL-2.0-only
/* Binary PGM files, which every image converter can write. */

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "pgm.h"

#define MAX_FIELD	65535

static int header_char(FILE *file)
{
	int c = getc(file);

	if (c == '#')
		while (c != '\n' && c != EOF)
			c = getc(file);
	return c;
}

/* Returns 0 for anything but a positive number followed by white space. */
static int header_field(FILE *file)
{
	int value = 0;
	int c;

	do
		c = header_char(file);
	while (isspace(c));
	for (; isdigit(c) && value <= MAX_FIELD; c = header_char(file))
		value = value * 10 + c - '0';
	return isspace(c) ? value : 0;
}

static int parse(struct image *image, FILE *file, const char *path)
{
	char magic[2];
	size_t count;
	int white;

	if (!fread(magic, sizeof(magic), 1, file) || memcmp(magic, "P5", sizeof(magic)))
		return fail("%s is not a binary PGM file", path);
	image->width = header_field(file);
	image->height = header_field(file);
	white = header_field(file);
	if (!image->width || !image->height || !white || white > 255)
		return fail("%s is not a PGM file of 8 bits a pixel", path);
	if (image->width > DISPLAY_WIDTH || image->height > DISPLAY_HEIGHT)
		return fail("%s is larger than the display's %dx%d", path, DISPLAY_WIDTH,
			    DISPLAY_HEIGHT);

	count = image->width * image->height;
	if (fread(image->pixels, 1, count, file) != count)
		return fail("%s is cut short", path);
	for (size_t i = 0; i < count; i++)
		image->pixels[i] = image->pixels[i] < white ? image->pixels[i] * 255 / white : 255;
	return 0;
}

int read_pgm(struct image *image, const char *path)
{
	FILE *file = fopen(path, "re");
	int status;

	if (!file)
		return fail("%s: %s", path, strerror(errno));
	status = parse(image, file, path);
	fclose(file);
	return status;
}
