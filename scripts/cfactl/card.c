// SPDX-License-Identifier: GPL-2.0-only
/*
 * Files on a CFA835's microSD card. The panel has one open file, whose position moves with each
 * read and write. A missing reply does not tell whether it moved, so every repeat seeks first.
 */

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "commands.h"
#include "progress.h"
#include "replace.h"

#define BLOCK_SIZE	(MAX_PAYLOAD - 1)

enum { FILE_OPEN, FILE_SEEK, FILE_READ, FILE_WRITE, FILE_DELETE };
enum { OPEN_CLOSE, OPEN_READ, OPEN_TRUNCATE };

struct transfer {
	struct panel *panel;
	const char *name;
	const char *path;
	struct request open;
	u32 size;
	u32 done;
	struct progress progress;
};

static const struct request close_request = SUBCOMMAND(CMD_FILE, 2, FILE_OPEN, OPEN_CLOSE);

static bool prepare(struct transfer *transfer, struct panel *panel, const char *name,
		    const char *path)
{
	*transfer = (struct transfer){
		.panel = panel,
		.name = name,
		.path = path,
		.open = SUBCOMMAND(CMD_FILE, 2, FILE_OPEN),
		.progress.enabled = options.progress,
	};
	return append_text(&transfer->open, name, "the name on the card");
}

/* Closes first: a killed run, or an open whose reply was lost, leaves a file open. */
static int try_open(struct transfer *transfer, u32 *size)
{
	struct panel *panel = transfer->panel;
	const u8 *data = panel->reply.data;
	int error = panel_try(panel, &close_request);

	if (error && error != -EREMOTEIO)
		return error;
	/* Replies to close and open look alike, and a stray one would give the wrong size. */
	panel->link.unsettled = true;
	error = panel_try(panel, &transfer->open);
	if (error)
		return error;
	if (panel->reply.length != 5)
		return -EBADMSG;
	*size = data[1] | data[2] << 8 | data[3] << 16 | (u32)data[4] << 24;
	return 0;
}

static int open_file(struct transfer *transfer, u8 mode, u32 *size)
{
	int attempts = ATTEMPTS;
	int error;

	transfer->open.data[1] = mode;
	do
		error = try_open(transfer, size);
	while (worth_retrying(error) && --attempts);
	return panel_report(transfer->panel, error, transfer->name);
}

/* One try, even if a signal ended the transfer. If it fails, the next open makes up for it. */
static int close_file(struct transfer *transfer, int status)
{
	if (status)
		defer_signal();
	panel_try(transfer->panel, &close_request);
	return status;
}

static int seek(struct panel *panel, u32 to)
{
	const struct request request =
		SUBCOMMAND(CMD_FILE, 5, FILE_SEEK, to, to >> 8, to >> 16, to >> 24);

	return panel_retry(panel, &request);
}

/* Reads or writes the block at @transfer->done. */
static int move_block(struct transfer *transfer, const struct request *request,
		      size_t reply_length)
{
	struct panel *panel = transfer->panel;
	int attempts = ATTEMPTS;
	int error;

	progress_show(&transfer->progress, transfer->done, transfer->size);
	for (;;) {
		error = panel_try(panel, request);
		if (!error && panel->reply.length != reply_length) {
			panel->link.unsettled = true;
			error = -EBADMSG;
		}
		if (!worth_retrying(error) || !--attempts)
			break;
		error = seek(panel, transfer->done);
		if (error)
			break;
	}
	if (error)
		progress_end(&transfer->progress);
	return panel_report(panel, error, transfer->name);
}

static int fail_locally(struct transfer *transfer, const char *reason)
{
	progress_end(&transfer->progress);
	return fail("%s: %s", transfer->path, reason);
}

static void finish(struct transfer *transfer)
{
	progress_show(&transfer->progress, transfer->done, transfer->size);
	progress_end(&transfer->progress);
}

static int write_blocks(struct transfer *transfer, int fd)
{
	while (transfer->done < transfer->size) {
		struct request request = SUBCOMMAND(CMD_FILE, 1, FILE_WRITE);
		u32 left = transfer->size - transfer->done;
		ssize_t count = read(fd, request.data + 1, left < BLOCK_SIZE ? left : BLOCK_SIZE);

		if (count <= 0)
			return fail_locally(transfer, count ? strerror(errno) : "the file shrank");
		request.length += count;
		if (move_block(transfer, &request, 1))
			return EXIT_FAILURE;
		transfer->done += count;
	}
	finish(transfer);
	return 0;
}

static int upload(struct transfer *transfer, int fd)
{
	u32 stored;
	int status = panel_open(transfer->panel, HAS_CARD) ?:
		     open_file(transfer, OPEN_TRUNCATE, &stored);

	if (status)
		return status;
	status = write_blocks(transfer, fd);
	if (status)
		warning("%s on the card is incomplete: stopped after %u of %u bytes",
			transfer->name, transfer->done, transfer->size);
	else
		status = open_file(transfer, OPEN_READ, &stored);
	if (!status && stored != transfer->size)
		status = fail("%s on the card has %u bytes instead of %u",
			      transfer->name, stored, transfer->size);
	return close_file(transfer, status);
}

int cmd_put(struct panel *panel, char **args)
{
	struct transfer transfer;
	struct stat file;
	int status, fd;

	if (!prepare(&transfer, panel, args[1] ?: basename(args[0]), args[0]))
		return EXIT_USAGE;
	/* Without O_NONBLOCK, a FIFO would hang here instead of being turned down. */
	fd = open(args[0], O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (fd < 0)
		return fail("%s: %s", args[0], strerror(errno));

	if (fstat(fd, &file) || !S_ISREG(file.st_mode)) {
		status = fail("%s is not a regular file", args[0]);
	} else if (file.st_size > UINT32_MAX) {
		status = fail("%s is too large for the card", args[0]);
	} else {
		transfer.size = file.st_size;
		status = upload(&transfer, fd);
	}
	close(fd);
	return status;
}

static int read_blocks(struct transfer *transfer, FILE *file)
{
	u32 previous = 0;

	while (transfer->done < transfer->size) {
		struct request request = SUBCOMMAND(CMD_FILE, 2, FILE_READ);
		u32 left = transfer->size - transfer->done;
		u32 count = left < BLOCK_SIZE ? left : BLOCK_SIZE;

		/* Only its length can tell a repeated reply from the next block. */
		if (count == previous && count > 1)
			count--;
		previous = count;
		request.data[1] = count;
		if (move_block(transfer, &request, 1 + count))
			return EXIT_FAILURE;
		if (fwrite(transfer->panel->reply.data + 1, 1, count, file) != count)
			return fail_locally(transfer, strerror(errno));
		transfer->done += count;
	}
	finish(transfer);
	return 0;
}

static int download(struct transfer *transfer, FILE *file)
{
	int status = open_file(transfer, OPEN_READ, &transfer->size);

	if (status)
		return status;
	status = read_blocks(transfer, file);
	if (status)
		warning("stopped after %u of %u bytes; %s is left as it was",
			transfer->done, transfer->size, transfer->path);
	return close_file(transfer, status);
}

/* The card's directories may be separated by either kind of slash. */
static const char *last_component(const char *name)
{
	const char *after_slash = basename(name);
	const char *backslash = strrchr(after_slash, '\\');

	return backslash ? backslash + 1 : after_slash;
}

int cmd_get(struct panel *panel, char **args)
{
	struct replacement local;
	struct transfer transfer;
	int status;

	if (!prepare(&transfer, panel, args[0], args[1] ?: last_component(args[0])))
		return EXIT_USAGE;
	status = panel_open(panel, HAS_CARD) ?: replacement_begin(&local, transfer.path);
	if (status)
		return status;
	status = download(&transfer, local.file);
	if (status) {
		replacement_abandon(&local);
		return status;
	}
	return replacement_commit(&local);
}

int cmd_delete(struct panel *panel, char **args)
{
	struct request request = SUBCOMMAND(CMD_FILE, 1, FILE_DELETE);
	int status, error;

	if (!append_text(&request, args[0], "the name on the card"))
		return EXIT_USAGE;
	status = panel_open(panel, HAS_CARD);
	if (status)
		return status;

	error = panel_try(panel, &request);
	if (worth_retrying(error)) {
		error = panel_retry(panel, &request);
		/* The first try did the job, and only its reply was lost. */
		if (refused_with(panel, error, ERROR_NO_FILE))
			error = 0;
	}
	return panel_report(panel, error, args[0]);
}
