// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finding the rectangles in which two pictures differ, by cutting along rows
 * and columns that are the same in both until no cut is worth its command.
 */
#include <linux/bitmap.h>
#include <linux/string.h>

#include "damage.h"

/* One more command and its reply, in bytes */
#define CFA_RECT_COST	14

static bool cfa_row_differs(const u8 *wanted, const u8 *shown, const struct cfa_rect *rect,
			    unsigned int y)
{
	unsigned int at = y * CFA_WIDTH + rect->x;

	return memcmp(wanted + at, shown + at, rect->width);
}

/* Keeps the first rows that differ. Returns false if none do. */
static bool cfa_cut_rows(const u8 *wanted, const u8 *shown, struct cfa_rect *rect)
{
	unsigned int end = rect->y + rect->height, last, y = rect->y;

	while (y < end && !cfa_row_differs(wanted, shown, rect, y))
		y++;
	if (y == end)
		return false;

	rect->y = y;
	for (last = y++; y < end && (y - last - 1) * rect->width <= CFA_RECT_COST; y++)
		if (cfa_row_differs(wanted, shown, rect, y))
			last = y;

	rect->height = last - rect->y + 1;
	return true;
}

/* Likewise the first columns; some differ. */
static void cfa_cut_columns(const u8 *wanted, const u8 *shown, struct cfa_rect *rect)
{
	DECLARE_BITMAP(differs, CFA_WIDTH) = {};
	unsigned int x, y, last;

	for (y = rect->y; y < rect->y + rect->height; y++)
		for (x = rect->x; x < rect->x + rect->width; x++)
			if (wanted[y * CFA_WIDTH + x] != shown[y * CFA_WIDTH + x])
				__set_bit(x, differs);

	last = find_first_bit(differs, CFA_WIDTH);
	rect->x = last;
	for_each_set_bit(x, differs, CFA_WIDTH) {
		if (x > last && (x - last - 1) * rect->height > CFA_RECT_COST)
			break;
		last = x;
	}

	rect->width = last - rect->x + 1;
}

/**
 * cfa_damage_next() - find a rectangle that has to be sent
 * @wanted: a picture
 * @shown: another; copy the rectangle into it before the next call
 * @max_pixels: the largest to return; at least CFA_WIDTH
 * @rect: the result
 *
 * Return: false if the two are the same.
 */
bool cfa_damage_next(const u8 *wanted, const u8 *shown, unsigned int max_pixels,
		     struct cfa_rect *rect)
{
	struct cfa_rect before;

	*rect = (struct cfa_rect) { .width = CFA_WIDTH, .height = CFA_HEIGHT };
	do {
		before = *rect;
		if (!cfa_cut_rows(wanted, shown, rect))
			return false;
		cfa_cut_columns(wanted, shown, rect);
	} while (memcmp(&before, rect, sizeof(before)));

	rect->height = min_t(unsigned int, rect->height, max_pixels / rect->width);
	return true;
}
