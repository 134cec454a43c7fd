/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the fuzz targets share
 */
#ifndef CFA_FUZZ_H
#define CFA_FUZZ_H

#include <assert.h>

#include <linux/kernel.h>
#include <linux/string.h>

struct fuzz_input {
	const u8 *data;
	size_t size;
};

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

/* Takes a byte off the front of the input; zeroes follow its end. */
static inline u8 fuzz_byte(struct fuzz_input *in)
{
	if (!in->size)
		return 0;

	in->size--;
	return *in->data++;
}

#endif /* CFA_FUZZ_H */
