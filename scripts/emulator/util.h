/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef UTIL_H
#define UTIL_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define ARRAY_SIZE(array)	((int)(sizeof(array) / sizeof(*(array))))
#define BIT(n)			(1U << (n))

/* Every time is in nanoseconds of CLOCK_MONOTONIC. */
#define USEC	1000LL
#define MSEC	1000000LL
#define SEC	1000000000LL
#define NEVER	LLONG_MAX

typedef unsigned char u8;
typedef unsigned int u32;
typedef long long s64;

s64 clock_now(void);
void *resize(void *memory, size_t size);
bool parse_long(const char *text, long min, long max, long *value);
int parse_hex(char *text);
void random_seed(long seed);
u32 random_below(u32 limit);
u32 get_le32(const u8 *bytes);
void put_le32(u8 *bytes, u32 value);
void put_utf8(FILE *out, u32 code_point);
int unix_listen(const char *path);
int unix_connect(const char *path);

#endif
