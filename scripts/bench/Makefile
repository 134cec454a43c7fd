# SPDX-License-Identifier: GPL-2.0-only

O ?= ../../build/bench
CFLAGS ?= -O2 -g

$(O)/probe: $(wildcard *.c *.h) Makefile
	mkdir -p $(O)
	$(CC) -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Werror $(CFLAGS) -o $@ $(filter %.c,$^)
