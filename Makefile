# SPDX-License-Identifier: GPL-2.0-only
# Kbuild describes the module. This file only gives names to the jobs; see 'make help'.

KDIR ?= /lib/modules/$(shell uname -r)/build
# Debian's own, which sees the Python packages that apt installed
PYTHON ?= /usr/bin/python3
# Guests sleep much of the time, so more of them than processors pays.
JOBS ?= 4
SELECT = -m 'not slow'

export PYTHONDONTWRITEBYTECODE = 1

.PHONY: modules install uninstall deb demo deps lint test test-all bench fuzz soak clean help

modules: ## Build crystalfontz.ko for the running kernel, or for KDIR=
	@test -d "$(KDIR)" || { echo "No kernel headers in $(KDIR):" \
		"install them, or set KDIR. 'make demo' needs neither." >&2; exit 1; }
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" modules

install: ## Install the module through DKMS, with its udev rule and cfactl (as root)
	@scripts/package/install.sh install

uninstall: ## Remove all that 'make install' put there (as root)
	@scripts/package/install.sh uninstall

deb: ## Build a Debian package in build/
	@scripts/package/deb.sh

demo: ## Boot a stock kernel in QEMU, with an emulated panel beside a shell
	@scripts/vm/install-deps.sh demo
	@PYTHONPATH=scripts/selftests $(PYTHON) scripts/vm/demo.py

deps: ## Install the Debian 12 packages that the linters and the tests need
	@scripts/vm/install-deps.sh test

lint: deps ## Run checkpatch, sparse, W=1, flake8, mypy, shellcheck and docutils
	@scripts/vm/lint.sh

test: lint ## Lint, then run KUnit and the end-to-end tests in QEMU; ARGS= goes to pytest
	@scripts/vm/build-program.sh emulator >/dev/null
	@for kernel in 6.1 6.12 debug; do scripts/vm/build-module.sh $$kernel >/dev/null || exit; done
	@$(PYTHON) -m pytest scripts/selftests -n $(JOBS) --dist loadgroup $(SELECT) $(ARGS)

test-all: SELECT =
test-all: JOBS = 2
test-all: test ## The same with the slow tests, and with nearly all tests on the debug kernel too

bench: deps ## Compare the driver with a bare loop, LCDd and lcd4linux; ARGS=--help
	@PYTHONPATH=scripts/selftests $(PYTHON) scripts/bench/bench.py $(ARGS)

fuzz: deps ## Fuzz each of the driver's parsers for SECONDS=
	@$(MAKE) -s -C scripts/fuzz run SECONDS=$(or $(SECONDS),60)

soak: deps ## Keep 8 panels busy for MINUTES= on the debug kernel, with faults and detaches
	@CFA_SOAK_MINUTES=$(or $(MINUTES),20) $(PYTHON) -m pytest -s \
		scripts/selftests/test_soak.py::test_soak

clean: ## Remove what was built here; the cached kernels stay
	rm -rf build Module.symvers modules.order
	find . -name .git -prune -o -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' \
		-o -name '*.mod.c' -o -name '.*.cmd' -o -name '.*.d' -o -name modules.order \) \
		-exec rm {} +

help: ## Show this list
	@sed -n 's/^\([a-z-]*\):.* ## /\1\t/p' Makefile | expand -t 12
