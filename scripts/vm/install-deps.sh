#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Install the Debian 12 packages that the demo, or the whole test suite, needs.
# Usage: install-deps.sh demo|test

# shellcheck source=scripts/vm/lib.sh
. "$(dirname "$0")/lib.sh"

demo=(
	gcc gcc-12 libc6-dev make libelf1 pahole kmod cpio xz-utils busybox-static python3
	qemu-system-x86 tmux evtest lm-sensors gpiod
)
debug_kernel=(linux-source-6.12 bc bison flex libelf-dev libssl-dev)
linters=(perl sparse flake8 mypy shellcheck python3-docutils dt-schema device-tree-compiler)
tests=(
	python3-pytest python3-pytest-xdist git acpica-tools fancontrol watchdog lcdproc lcd4linux
	udev dkms dpkg-dev clang libclang-rt-14-dev gcc-aarch64-linux-gnu gcc-arm-linux-gnueabihf
	fbi fbset fonts-dejavu-core
)
# Debian enables these on installation, but only guests should ever run them.
daemons=(fancontrol lcd4linux lcdproc LCDd lm-sensors watchdog wd_keepalive)

case ${1-} in
demo) wanted=("${demo[@]}") ;;
test) wanted=("${demo[@]}" "${debug_kernel[@]}" "${linters[@]}" "${tests[@]}") ;;
*) die "usage: ${0##*/} demo|test" ;;
esac

has_service() { [ -e "/etc/init.d/$1" ] || [ -e "/lib/systemd/system/$1.service" ]; }

command -v dpkg-query >/dev/null || die "this needs Debian 12"
mapfile -t missing < <(comm -23 <(printf '%s\n' "${wanted[@]}" | sort -u) \
	<(dpkg-query -Wf '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p' | sort -u))
[ ${#missing[@]} -gt 0 ] || exit 0

new_daemons=()
for daemon in "${daemons[@]}"; do
	has_service "$daemon" || new_daemons+=("$daemon")
done

# Maintainer scripts ask this program before they start a service; 101 says no.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
	trap 'as_root rm -f $policy' EXIT
	printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin $policy
fi

say "Installing: ${missing[*]}"
as_root apt-get update -q
as_root env DEBIAN_FRONTEND=noninteractive \
	apt-get install -qy --no-install-recommends "${missing[@]}"

for daemon in "${new_daemons[@]}"; do
	has_service "$daemon" || continue
	say "Disabling the $daemon service, which only the guests use"
	if command -v systemctl >/dev/null; then
		as_root systemctl --quiet disable "$daemon" || say "Could not disable $daemon"
	elif [ -e "/etc/init.d/$daemon" ]; then
		as_root update-rc.d "$daemon" disable
	fi
done
