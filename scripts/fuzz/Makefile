# SPDX-License-Identifier: GPL-2.0-only
#
# Fuzz the driver's own parsers in user space, with libFuzzer, ASan and UBSan.
#
#   make run               a short run of every target, from a fixed seed
#   make run SECONDS=600   that long for each target, from a random seed
#   make run-escape        one target only
#
# O= says where the programs, their corpora and any failing inputs go. To replay
# a failure, pass its file to the program.
#
# To add a target, write NAME.c with an LLVMFuzzerTestOneInput() and list the
# driver's files that it needs below. NAME.dict is used if it exists. Kernel
# headers come from shim/.

escape-sources := display/escape.c display/screen.c display/charset.c display/rom.c
plan-sources := display/plan.c

TOP := ../..
DRIVER := $(TOP)/drivers/auxdisplay/crystalfontz
TARGETS := $(basename $(wildcard *.c))
HEADERS := $(wildcard *.h shim/*/*.h $(DRIVER)/*.h $(DRIVER)/*/*.h)

O ?= $(TOP)/build/fuzz
CLANG ?= clang
RUNS ?= 30000
SEED ?= $(if $(SECONDS),0,1)

# The shim stands in for compat.h too, so that file is skipped by its guard.
COMPAT_GUARD := $(shell awk '/ifndef/ { print $$2; exit }' $(DRIVER)/compat.h)

FUZZ_CFLAGS := -std=gnu11 -g -O1 -Wall -Werror -Wno-pointer-sign -funsigned-char \
	-fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	-D$(COMPAT_GUARD) -Ishim -I$(DRIVER) -I$(TOP)/include
FUZZ_FLAGS := -seed=$(SEED) -max_len=512 -timeout=10 \
	$(if $(SECONDS),-max_total_time=$(SECONDS),-runs=$(RUNS))

.PHONY: all run $(TARGETS:%=run-%)
all: $(TARGETS:%=$(O)/%)
run: $(TARGETS:%=run-%)

# Only timed runs keep a corpus, which would make a seeded one differ each time.
$(TARGETS:%=run-%): run-%: $(O)/%
	@mkdir -p $<.corpus
	@$< $(FUZZ_FLAGS) $(addprefix -dict=,$(wildcard $*.dict)) -artifact_prefix=$<- \
		$(if $(SECONDS),$<.corpus) 2>$<.log || { tail -n 60 $<.log; exit 1; }
	@echo "$*: $$(tail -n 1 $<.log)"

.SECONDEXPANSION:
$(TARGETS:%=$(O)/%): $(O)/%: %.c $$(addprefix $(DRIVER)/,$$($$*-sources)) \
		$(wildcard shim/*.c) $(HEADERS) Makefile
	@mkdir -p $(O)
	$(CLANG) $(FUZZ_CFLAGS) -o $@ $(filter %.c,$^)
