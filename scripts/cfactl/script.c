// SPDX-License-Identifier: GPL-2.0-only
/* Several commands on one open tty, so that their drawings add up. */

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"

/* Enough for a raw packet of full length, a byte a word. */
#define MAX_WORDS	(2 + MAX_PAYLOAD)

/* Ends the word in place, without its quotes. Returns what follows, or NULL for an open quote. */
static char *cut_word(char *from)
{
	char *to = from;
	char quote = 0;

	for (; *from && (quote || !isspace((unsigned char)*from)); from++) {
		if (*from == quote)
			quote = 0;
		else if (!quote && (*from == '"' || *from == '\''))
			quote = *from;
		else
			*to++ = *from;
	}
	if (*from)
		from++;
	*to = '\0';
	return quote ? NULL : from;
}

static int run_line(struct panel *panel, char *line)
{
	char *words[MAX_WORDS + 1] = {};
	size_t count = 0;

	for (;;) {
		while (isspace((unsigned char)*line))
			line++;
		if (!*line || *line == '#')
			break;
		if (count == MAX_WORDS)
			return misuse("too many words");
		words[count++] = line;
		line = cut_word(line);
		if (!line)
			return misuse("a quote is not closed");
	}
	if (!count)
		return 0;
	if (!strcmp(words[0], "script"))
		return misuse("a script cannot run another");
	return run_command(panel, words);
}

int cmd_script(struct panel *panel, char **args)
{
	bool named = args[0] && strcmp(args[0], "-");
	FILE *file = named ? fopen(args[0], "re") : stdin;
	unsigned int number = 0;
	char *line = NULL;
	size_t size = 0;
	int status = 0;

	if (!file)
		return fail("%s: %s", args[0], strerror(errno));
	while (!status && !interrupted() && getline(&line, &size, file) >= 0) {
		set_error_line(++number);
		status = run_line(panel, line);
		/* Whoever feeds us through a pipe may be waiting for this line's output. */
		fflush(stdout);
	}
	set_error_line(0);
	if (!status && interrupted())
		status = fail("the script was interrupted");
	if (!status && ferror(file))
		status = fail("cannot read the script: %s", strerror(errno));
	free(line);
	if (named)
		fclose(file);
	return status;
}

int cmd_sleep(struct panel *panel, char **args)
{
	int ms;

	(void)panel;
	if (!parse_seconds(args[0], &ms))
		return EXIT_USAGE;
	pause_ms(ms);
	return 0;
}
