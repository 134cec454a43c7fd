// SPDX-License-Identifier: GPL-2.0-only
/*
 * Packets over a tty: type, length, payload, and a CRC-16/X-25 of those, low byte first. The
 * type is a command number, with bit 6 set in its reply and bits 6 and 7 in its refusal.
 */

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "link.h"

#define TYPE_REPLY	0x40
#define TYPE_REFUSAL	0xc0

static u16 crc16(const u8 *bytes, size_t count)
{
	u16 crc = 0xffff;

	while (count--) {
		crc ^= *bytes++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0x8408 : 0);
	}
	return ~crc;
}

static int claim(int fd)
{
	struct termios mode;

	if (tcgetattr(fd, &mode))
		return -errno;
	/* Two readers would take each other's replies. */
	if (flock(fd, LOCK_EX | LOCK_NB))
		return errno == EWOULDBLOCK ? -EBUSY : -errno;

	cfmakeraw(&mode);
	mode.c_iflag &= ~IXOFF;
	mode.c_cflag &= ~(CSTOPB | CRTSCTS);
	mode.c_cflag |= CLOCAL | CREAD;
	if (tcsetattr(fd, TCSANOW, &mode) || tcflush(fd, TCIFLUSH))
		return -errno;
	return 0;
}

int link_open(struct link *link, const char *path)
{
	int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	int error;

	if (fd < 0)
		return -errno;
	error = claim(fd);
	if (error) {
		close(fd);
		return error;
	}
	/* Pings differ from those of an earlier run, whose echoes may be on their way. */
	*link = (struct link){ .fd = fd, .pings = (u32)getpid() << 8 };
	return 0;
}

int link_set_speed(struct link *link, speed_t speed)
{
	struct termios mode;

	if (tcgetattr(link->fd, &mode) || cfsetspeed(&mode, speed) ||
	    tcsetattr(link->fd, TCSANOW, &mode))
		return -errno;
	return 0;
}

/* For when we are done talking, but keep the tty open. */
void link_share(struct link *link)
{
	flock(link->fd, LOCK_UN);
}

/* Returns 0 when it is worth trying the tty again, which a signal is taken to mean as well. */
static int await(struct link *link, short events, s64 deadline)
{
	struct pollfd tty = { .fd = link->fd, .events = events };
	s64 left = deadline - now_ms();

	if (left <= 0)
		return -ETIMEDOUT;
	if (poll(&tty, 1, left) < 0 && errno != EINTR)
		return -errno;
	return 0;
}

/* No signal stops this: the panel would take what comes next for the missing bytes. */
static int send_bytes(struct link *link, const u8 *bytes, size_t count, s64 deadline)
{
	while (count) {
		ssize_t sent = write(link->fd, bytes, count);
		int error;

		if (sent > 0) {
			bytes += sent;
			count -= sent;
			continue;
		}
		if (sent < 0 && errno != EAGAIN && errno != EINTR)
			return -errno;
		error = await(link, POLLOUT, deadline);
		if (error)
			return error;
	}
	return 0;
}

static int send_request(struct link *link, const struct request *request, s64 deadline)
{
	u8 frame[MAX_FRAME] = { request->command, request->length };
	size_t size = 2 + request->length;
	u16 crc;

	memcpy(frame + 2, request->data, request->length);
	crc = crc16(frame, size);
	frame[size++] = crc;
	frame[size++] = crc >> 8;
	return send_bytes(link, frame, size, deadline) ?:
	       send_bytes(link, request->pixels, request->pixel_count, deadline);
}

static bool answers(const struct request *request, const u8 *frame, size_t available)
{
	size_t length = frame[1];

	if (length > MAX_PAYLOAD || available < length + 4 ||
	    crc16(frame, length + 2) != (frame[length + 2] | frame[length + 3] << 8))
		return false;
	if (frame[0] == (TYPE_REFUSAL | request->command))
		return true;
	return frame[0] == (TYPE_REPLY | request->command) && length >= request->echoed &&
	       !memcmp(frame + 2, request->data, request->echoed);
}

/*
 * Looks at every offset, so that noise which resembles the start of a long packet cannot hold
 * up the reply behind it. A file on the card may itself contain packets, though: nothing is
 * taken from inside what may yet become a reply with the right subcommand.
 */
static bool find_reply(struct link *link, const struct request *request, struct reply *reply)
{
	for (size_t at = 0; at + 4 <= link->buffered; at++) {
		const u8 *frame = link->buffer + at;
		size_t available = link->buffered - at;

		if (answers(request, frame, available)) {
			reply->type = frame[0];
			reply->length = frame[1];
			memcpy(reply->data, frame + 2, reply->length);
			return true;
		}
		if (frame[0] == (TYPE_REPLY | request->command) && frame[1] <= MAX_PAYLOAD &&
		    available < frame[1] + 4u && request->echoed && frame[2] == request->data[0])
			break;
	}
	return false;
}

static int receive_more(struct link *link, s64 deadline)
{
	int error = await(link, POLLIN, deadline);
	ssize_t count;

	if (error)
		return error;
	if (link->buffered > MAX_FRAME) {
		memmove(link->buffer, link->buffer + link->buffered - MAX_FRAME, MAX_FRAME);
		link->buffered = MAX_FRAME;
	}
	count = read(link->fd, link->buffer + link->buffered,
		     sizeof(link->buffer) - link->buffered);
	if (count < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;
	link->buffered += count;
	return count ? 0 : -EIO;
}

/*
 * Sends a request once and waits for its reply, passing over reports and noise. A refusal gives
 * -EREMOTEIO and is left in @reply.
 */
int link_exchange(struct link *link, const struct request *request, struct reply *reply,
		  int timeout_ms)
{
	s64 deadline = now_ms() + timeout_ms;
	int error;

	if (interrupted())
		return -EINTR;
	link->buffered = 0;
	error = send_request(link, request, deadline);
	while (!error && !find_reply(link, request, reply))
		error = interrupted() ? -EINTR : receive_more(link, deadline);
	if (error) {
		link->unsettled = true;
		return error;
	}
	return reply->type == (TYPE_REFUSAL | request->command) ? -EREMOTEIO : 0;
}

/*
 * Replies carry no sequence number, so a late one would pass for that of the next request. They
 * do come in order: once a unique ping is echoed, nothing older is left.
 */
int link_settle(struct link *link, int timeout_ms)
{
	struct request ping = {
		.command = CMD_PING,
		.length = sizeof(link->pings),
		.echoed = sizeof(link->pings),
	};
	struct reply reply;
	int error;

	if (!link->unsettled)
		return 0;
	link->pings++;
	memcpy(ping.data, &link->pings, ping.length);
	error = link_exchange(link, &ping, &reply, timeout_ms);
	link->unsettled = error;
	return error == -EREMOTEIO ? -EBADMSG : error;
}
