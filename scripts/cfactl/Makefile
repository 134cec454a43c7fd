# SPDX-License-Identifier: GPL-2.0-only

O ?= ../../build/cfactl
CFLAGS ?= -O2 -g

required := -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Wall -Wextra -Werror
objects := $(patsubst %.c,$(O)/%.o,$(wildcard *.c))

$(O)/cfactl: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

$(O)/%.o: %.c $(wildcard *.h) Makefile | $(O)
	$(CC) $(required) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(O):
	mkdir -p $@

clean:
	$(RM) $(O)/cfactl $(objects)

.PHONY: clean
