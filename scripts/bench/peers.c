// SPDX-License-Identifier: GPL-2.0-only
/* LCDd, as one of its clients, and lcd4linux, through a file that it polls. */
#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "probe.h"

static int fd;
static FILE *replies;

static void await_line(const char *start)
{
	char line[256];

	while (fgets(line, sizeof(line), replies))
		if (!strncmp(line, start, strlen(start)))
			return;
	errx(1, "LCDd has gone");
}

static void lcdd_open(const char *target)
{
	struct sockaddr_in address = {
		.sin_family = AF_INET,
		.sin_port = htons(atoi(target)),
		.sin_addr.s_addr = htonl(INADDR_LOOPBACK),
	};
	int on = 1;

	for (int tries = 0;; tries++) {
		fd = socket(AF_INET, SOCK_STREAM, 0);
		if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
			break;
		if (tries == 300)
			err(1, "LCDd");
		close(fd);
		usleep(100000);
	}
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	replies = fdopen(fd, "r");

	dprintf(fd, "hello\nscreen_add s\nscreen_set s -priority foreground\nclient_add_key Up\n");
	for (int row = 0; row < rows; row++)
		dprintf(fd, "widget_add s r%d string\n", row);
	await_line("listen");
}

/* Far faster than LCDd draws, and without waiting for its replies, which come in batches. */
static void lcdd_frame(char letter)
{
	char cells[MAX_COLUMNS + 1] = "", text[4096];
	int len = 0;

	memset(cells, letter, columns);
	for (int row = 0; row < rows; row++)
		len += sprintf(text + len, "widget_set s r%d 1 %d %s\n", row, row + 1, cells);
	write_all(fd, text, len);
	usleep(7000);
	while (recv(fd, text, sizeof(text), MSG_DONTWAIT) > 0)
		;
}

static void lcdd_field(const char *cells)
{
	dprintf(fd, "widget_set s r0 1 1 %s\n", cells);
}

static void lcdd_key(void)
{
	await_line("key Up");
}

const struct contender lcdd = { "LCDd", lcdd_open, lcdd_frame, lcdd_field, lcdd_key, NULL };

static void file_open(const char *target)
{
	fd = open_or_die(target, O_WRONLY);
}

static void file_field(const char *cells)
{
	lseek(fd, 0, SEEK_SET);
	dprintf(fd, "%s\n", cells);
}

const struct contender lcd4linux = { "lcd4linux", file_open, NULL, file_field, NULL, NULL };
