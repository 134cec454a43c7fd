/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the driver can be told about a port.
 */
#ifndef CFA_OPTIONS_H
#define CFA_OPTIONS_H

#include <linux/types.h>

/**
 * struct cfa_options - all zeroes leaves everything to be found out
 * @model: one that cannot answer is taken on trust; for the others it is a hint
 * @baud: use this rate and no other
 * @scab: a SCAB is connected
 */
struct cfa_options {
	const struct cfa_model *model;
	unsigned int baud;
	bool scab;
};

bool cfa_options_baud_ok(unsigned int baud);
const char *cfa_options_tty(char **line);
const char *cfa_options_parse(struct cfa_options *options, char *line);

#endif
