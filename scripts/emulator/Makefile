# SPDX-License-Identifier: GPL-2.0-only

O ?= ../../build/emulator
CFLAGS ?= -O2 -g

flags := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Werror
objects := $(patsubst %.c,$(O)/%.o,$(wildcard *.c))

$(O)/cfa-emulator: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

$(O)/%.o: %.c $(wildcard *.h) Makefile | $(O)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(O):
	mkdir -p $@

clean:
	rm -f $(objects) $(O)/cfa-emulator

.PHONY: clean
