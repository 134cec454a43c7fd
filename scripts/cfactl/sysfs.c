// SPDX-License-Identifier: GPL-2.0-only
/* Reading what the kernel publishes. */

#include <dirent.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sysfs.h"

/* The first line of a file. If there is none, the value is empty and the result false. */
bool read_value(char value[VALUE_SIZE], const char *path_format, ...)
{
	char path[PATH_MAX];
	va_list args;
	FILE *file;
	bool found;

	va_start(args, path_format);
	vsnprintf(path, sizeof(path), path_format, args);
	va_end(args);

	file = fopen(path, "re");
	found = file && fgets(value, VALUE_SIZE, file);
	if (file)
		fclose(file);
	value[found ? strcspn(value, "\n") : 0] = '\0';
	make_printable(value, strlen(value));
	return found;
}

bool read_attribute(char value[VALUE_SIZE], int panel, const char *name)
{
	return read_value(value, CLASS_DIR "/cfa%d/%s", panel, name);
}

bool driver_loaded(void)
{
	return !access(CLASS_DIR, F_OK);
}

/* The N of "cfaN", or -1. */
int panel_number(const char *name)
{
	size_t digits;

	if (strncmp(name, "cfa", 3))
		return -1;
	name += 3;
	digits = strspn(name, "0123456789");
	return digits && digits < 10 && !name[digits] ? atoi(name) : -1;
}

/* The lowest panel number above @after, or -1. */
int next_panel(int after)
{
	DIR *class = opendir(CLASS_DIR);
	struct dirent *entry;
	int next = -1;

	if (!class)
		return -1;
	while ((entry = readdir(class))) {
		int number = panel_number(entry->d_name);

		if (number > after && (next < 0 || number < next))
			next = number;
	}
	closedir(class);
	return next;
}
