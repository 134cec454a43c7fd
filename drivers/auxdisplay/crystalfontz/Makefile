# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_CRYSTALFONTZ) += crystalfontz.o

crystalfontz-y := module.o port.o baud.o monitor.o errands.o core.o sysfs.o debugfs.o
crystalfontz-y += $(addprefix transport/, line.o ldisc.o held.o options.o)
crystalfontz-y += $(addprefix protocol/, frame.o link.o model.o packet.o report.o classic.o \
			cfa835.o stream.o image.o guest.o guest-stream.o guest-image.o policy.o)
crystalfontz-y += $(addprefix display/, screen.o escape.o charset.o rom.o plan.o display.o \
			flush.o witness.o overlay.o readout.o legends.o marquee.o light.o \
			settings.o chardev.o lcd.o)
crystalfontz-y += $(addprefix functions/, reports.o pins.o boards.o atx.o tty.o visit.o)

crystalfontz-$(CONFIG_CRYSTALFONTZ_SERDEV)	+= transport/serdev.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_CHARLCD)	+= display/charlcd.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_FB)		+= display/fb.o display/damage.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_KEYPAD)	+= functions/keypad.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_HWMON)	+= functions/hwmon.o functions/hwmon-temp.o \
						   functions/hwmon-tach.o functions/hwmon-pwm.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_GPIO)	+= functions/gpio.o functions/gpio-irq.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_PWM)		+= functions/pwm.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_LEDS)	+= functions/leds.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_BACKLIGHT)	+= functions/backlight.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_WATCHDOG)	+= functions/watchdog.o
crystalfontz-$(CONFIG_CRYSTALFONTZ_NVMEM)	+= functions/nvmem.o

# Outside a kernel tree the suites are not below this folder, and Kbuild finds them.
ifeq ($(KBUILD_EXTMOD),)
obj-$(CONFIG_CRYSTALFONTZ_KUNIT_TEST) += kunit/
endif

CFLAGS_display/charlcd.o := -I$(srctree)/drivers/auxdisplay

include $(dir $(lastword $(MAKEFILE_LIST)))compat.mk
