/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFACTL_REPLACE_H
#define CFACTL_REPLACE_H

#include <limits.h>
#include <stdio.h>

struct replacement {
	FILE *file;
	char path[PATH_MAX];
	char temporary[PATH_MAX];
};

int replacement_begin(struct replacement *new, const char *path);
int replacement_commit(struct replacement *new);
void replacement_abandon(struct replacement *new);

#endif
