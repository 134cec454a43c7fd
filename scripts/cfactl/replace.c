// SPDX-License-Identifier: GPL-2.0-only
/* Writing a local file completely or not at all. */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replace.h"
#include "util.h"

static mode_t default_mode(void)
{
	mode_t mask = umask(0);

	umask(mask);
	return 0666 & ~mask;
}

int replacement_begin(struct replacement *new, const char *path)
{
	struct stat old;
	bool exists = !stat(path, &old);
	int fd;

	/* Renaming over /dev/null would replace the device. */
	if (exists && !S_ISREG(old.st_mode))
		return fail("%s is not a regular file", path);
	/* A symbolic link stays, and its target is replaced. */
	if (exists && (access(path, W_OK) || !realpath(path, new->path)))
		return fail("%s: %s", path, strerror(errno));
	if (!exists)
		snprintf(new->path, PATH_MAX, "%s", path);
	if (snprintf(new->temporary, PATH_MAX, "%s.XXXXXX", new->path) >= PATH_MAX)
		return fail("%s: %s", path, strerror(ENAMETOOLONG));

	fd = mkstemp(new->temporary);
	if (fd < 0)
		return fail("%s: %s", path, strerror(errno));
	/* File systems without modes refuse this, which is no reason to give up. */
	fchmod(fd, exists ? old.st_mode & 0777 : default_mode());
	new->file = fdopen(fd, "w");
	if (!new->file) {
		close(fd);
		unlink(new->temporary);
		return fail("%s: %s", path, strerror(ENOMEM));
	}
	return 0;
}

void replacement_abandon(struct replacement *new)
{
	fclose(new->file);
	unlink(new->temporary);
}

int replacement_commit(struct replacement *new)
{
	if (fflush(new->file) || fsync(fileno(new->file)) || rename(new->temporary, new->path)) {
		int status = fail("%s: %s", new->path, strerror(errno));

		replacement_abandon(new);
		return status;
	}
	fclose(new->file);
	return 0;
}
