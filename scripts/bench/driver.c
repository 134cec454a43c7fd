// SPDX-License-Identifier: GPL-2.0-only
/* The driver, through whichever of its nodes the job needs. */
#include <err.h>
#include <fcntl.h>
#include <linux/input.h>
#include <string.h>
#include <unistd.h>

#include "probe.h"

static int node;

static void driver_open(const char *target)
{
	node = open_or_die(target, O_RDWR);
}

static void sync_or_die(void)
{
	if (fsync(node))
		err(1, "fsync");
}

static void driver_frame(char letter)
{
	char text[128] = "\033[H", *end = text + strlen(text);

	for (int row = 0; row < rows; row++) {
		end = memset(end, letter, columns) + columns;
		*end++ = '\n';
	}
	write_all(node, text, end - text);
	sync_or_die();
}

static void driver_field(const char *cells)
{
	char text[32] = "\033[H";

	write_all(node, text, stpcpy(text + strlen(text), cells) - text);
}

static void driver_key(void)
{
	struct input_event events[8];
	ssize_t len;

	while ((len = read(node, events, sizeof(events))) > 0)
		for (size_t i = 0; i < len / sizeof(events[0]); i++)
			if (events[i].type == EV_KEY && events[i].value == 1)
				return;
	err(1, "read");
}

static void driver_picture(const unsigned char *pixels)
{
	lseek(node, 0, SEEK_SET);
	write_all(node, pixels, WIDTH * HEIGHT);
	sync_or_die();
}

const struct contender driver = {
	"driver", driver_open, driver_frame, driver_field, driver_key, driver_picture,
};
