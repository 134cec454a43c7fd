// SPDX-License-Identifier: GPL-2.0-only
/* Small tools that know nothing about panels. */

#include <err.h>
#include <errno.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "util.h"

static unsigned long long random_state;

s64 clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SEC + now.tv_nsec;
}

void *resize(void *memory, size_t size)
{
	memory = realloc(memory, MAX(size, 1));
	if (!memory)
		errx(1, "out of memory");
	return memory;
}

bool parse_long(const char *text, long min, long max, long *value)
{
	char *end;
	long number;

	errno = 0;
	number = strtol(text, &end, 10);
	if (errno || end == text || *end || number < min || number > max)
		return false;
	*value = number;
	return true;
}

/* Decodes in place. Returns the number of bytes, or -1. */
int parse_hex(char *text)
{
	size_t digits = strlen(text);

	if (digits % 2 || strspn(text, "0123456789abcdefABCDEF") != digits)
		return -1;
	for (size_t i = 0; i < digits; i += 2) {
		char pair[] = { text[i], text[i + 1], 0 };

		text[i / 2] = strtol(pair, NULL, 16);
	}
	return digits / 2;
}

void random_seed(long seed)
{
	random_state = seed * 0x9e3779b97f4a7c15ULL;
}

/* Our own generator, so that a seed means the same faults with every libc. */
u32 random_below(u32 limit)
{
	random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (random_state >> 33) % limit;
}

u32 get_le32(const u8 *bytes)
{
	return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (u32)bytes[3] << 24;
}

void put_le32(u8 *bytes, u32 value)
{
	for (int i = 0; i < 4; i++)
		bytes[i] = value >> 8 * i;
}

void put_utf8(FILE *out, u32 code_point)
{
	static const u8 lead[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	int more = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);

	fputc(lead[more] | code_point >> 6 * more, out);
	while (more--)
		fputc(0x80 | (code_point >> 6 * more & 0x3f), out);
}

static int unix_socket(const char *path, struct sockaddr_un *address)
{
	if (strlen(path) >= sizeof(address->sun_path)) {
		errno = ENAMETOOLONG;
		return -1;
	}
	address->sun_family = AF_UNIX;
	snprintf(address->sun_path, sizeof(address->sun_path), "%s", path);
	return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
}

int unix_listen(const char *path)
{
	struct sockaddr_un address = {};
	int fd = unix_socket(path, &address);
	struct stat old;

	if (!lstat(path, &old) && S_ISSOCK(old.st_mode))
		unlink(path);
	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) || listen(fd, 16))
		err(1, "%s", path);
	return fd;
}

int unix_connect(const char *path)
{
	struct sockaddr_un address = {};
	int fd = unix_socket(path, &address);

	if (fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof(address))) {
		close(fd);
		return -1;
	}
	return fd;
}
