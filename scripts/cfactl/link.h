/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFACTL_LINK_H
#define CFACTL_LINK_H

#include <termios.h>

#include "util.h"

#define MAX_COMMAND	63
#define MAX_PAYLOAD	124
#define MAX_FRAME	(2 + MAX_PAYLOAD + 2)

enum {
	CMD_PING = 0,
	CMD_VERSION = 1,
	CMD_CLEAR = 6,
	CMD_READ_MEMORY = 10,
	CMD_ONEWIRE = 20,
	CMD_CONTROLLER = 22,
	CMD_INTERFACE = 33,
	CMD_FONT = 38,
	CMD_FILE = 39,
	CMD_GRAPHICS = 40,
	CMD_VIDEO = 41,
};

struct request {
	u8 command;
	u8 length;
	u8 data[MAX_PAYLOAD];
	u8 echoed;		/* how many bytes of data the reply starts with */
	const u8 *pixels;	/* sent bare, behind the packet */
	size_t pixel_count;
};

/* A request to one of the CFA835's command groups; the first byte is the subcommand. */
#define SUBCOMMAND(group, size, ...) \
	{ .command = (group), .length = (size), .data = { __VA_ARGS__ }, .echoed = 1 }

struct reply {
	u8 type;
	u8 length;
	u8 data[MAX_PAYLOAD];
};

struct link {
	int fd;
	bool unsettled;		/* a reply to an earlier request may still come */
	u32 pings;
	size_t buffered;
	u8 buffer[2 * MAX_FRAME];
};

int link_open(struct link *link, const char *path);
int link_set_speed(struct link *link, speed_t speed);
void link_share(struct link *link);
int link_exchange(struct link *link, const struct request *request, struct reply *reply,
		  int timeout_ms);
int link_settle(struct link *link, int timeout_ms);

#endif
