/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFACTL_SYSFS_H
#define CFACTL_SYSFS_H

#include "util.h"

#define CLASS_DIR	"/sys/class/crystalfontz"
#define PANEL_TTY	"/dev/ttyCFA"
#define VALUE_SIZE	128

__printf(2, 3) bool read_value(char value[VALUE_SIZE], const char *path_format, ...);
bool read_attribute(char value[VALUE_SIZE], int panel, const char *name);
bool driver_loaded(void);
int panel_number(const char *name);
int next_panel(int after);

#endif
