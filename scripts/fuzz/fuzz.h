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

struct cfa_request;

/* A target that makes the driver send anything sets this, and plays the line. */
extern int (*fuzz_exec)(struct cfa_request *req);

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

/* Takes a byte off the front of the input; zeroes follow its end. */
static inline u8 fuzz_byte(struct fuzz_input *in)
{
	if (!in->size)
		return 0;

	in->size--;
	return *in->data++;
}

static inline void fuzz_bytes(struct fuzz_input *in, u8 *to, size_t count)
{
	while (count--)
		*to++ = fuzz_byte(in);
}

/* The start of a version string for each row of the table of models */
static inline const char *fuzz_model_id(struct fuzz_input *in)
{
	static const char * const ids[] = {
		"CFA835", "CFA533", "CFA631", "CFA632", "CFA633", "CFA634", "CFA635", "XES635",
		"CFA735",
	};

	return ids[fuzz_byte(in) % ARRAY_SIZE(ids)];
}

#endif /* CFA_FUZZ_H */
