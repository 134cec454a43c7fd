/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SHIM_LINUX_NLS_H
#define SHIM_LINUX_NLS_H

#include <linux/types.h>

typedef u32 unicode_t;

int utf8_to_utf32(const u8 *s, int len, unicode_t *pu);
int utf32_to_utf8(unicode_t u, u8 *s, int maxlen);

#endif
