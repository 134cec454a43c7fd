/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SHIM_LINUX_STRING_H
#define SHIM_LINUX_STRING_H

#include <string.h>

void *memchr_inv(const void *start, int c, size_t bytes);
size_t str_has_prefix(const char *str, const char *prefix);

#endif
