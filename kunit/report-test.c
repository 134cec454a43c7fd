// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of reports, and of the readings in them
 */

#include <kunit/test.h>
#include <linux/input-event-codes.h>

#include "protocol/hw.h"

#define PACKET(code, bytes...) \
	(&(struct cfa_packet) { .type = (code), .len = sizeof((u8[]){ bytes }), .data = { bytes } })

static int decode(const char *id, const struct cfa_packet *packet, struct cfa_report *report)
{
	struct cfa_hw hw = { .model = cfa_model_find(id, CFA_NAME_LEN) };

	return cfa_report_decode(&hw, packet, report);
}

struct panel_key {
	u8 press, release, mask;
	u16 keycode;
};

/* No code but those of @keys may be taken for a key. */
static void check_keys(struct kunit *test, const char *id, const struct panel_key *keys, int count)
{
	const struct cfa_keypad *keypad = cfa_model_find(id, CFA_NAME_LEN)->keypad;
	struct cfa_packet packet = { .type = CFA_TYPE_KEY, .len = 1 };
	struct cfa_report report;
	int code, i, ret;

	for (code = 0; code <= U8_MAX; code++) {
		for (i = 0; i < count && code != keys[i].press && code != keys[i].release; i++)
			;

		packet.data[0] = code;
		ret = decode(id, &packet, &report);
		KUNIT_ASSERT_EQ_MSG(test, ret, i < count ? 0 : -EPROTO, "%s, code %d", id, code);
		if (ret)
			continue;

		KUNIT_EXPECT_EQ(test, report.kind, CFA_REPORT_KEY);
		KUNIT_EXPECT_EQ(test, report.pressed, code == keys[i].press);
		KUNIT_ASSERT_EQ(test, BIT(report.index), keys[i].mask);
		KUNIT_EXPECT_EQ(test, keypad->keycode[report.index], keys[i].keycode);
	}
}

static void six_keys(struct kunit *test)
{
	static const char * const ids[] = {
		"CFA533", "CFA633", "CFA635", "XES635", "CFA735", "CFA835",
	};
	static const struct panel_key keys[] = {
		{ 1, 7, 0x01, KEY_UP }, { 2, 8, 0x20, KEY_DOWN }, { 3, 9, 0x08, KEY_LEFT },
		{ 4, 10, 0x10, KEY_RIGHT }, { 5, 11, 0x02, KEY_ENTER }, { 6, 12, 0x04, KEY_ESC },
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ids); i++)
		check_keys(test, ids[i], keys, ARRAY_SIZE(keys));
}

static void four_keys(struct kunit *test)
{
	static const struct panel_key keys[] = {
		{ 13, 17, 0x01, KEY_UP }, { 14, 18, 0x02, KEY_ENTER },
		{ 15, 19, 0x04, KEY_DOWN }, { 16, 20, 0x08, KEY_ESC },
	};

	check_keys(test, "CFA631", keys, ARRAY_SIZE(keys));
}

static void temperatures(struct kunit *test)
{
	static const struct {
		struct cfa_packet packet;
		int millidegrees;
	} readings[] = {
		/* The first is from a real panel. */
		{ { CFA_TYPE_TEMP, 4, { 0, 0x76, 0x01, 1 } }, 23375 },
		{ { CFA_TYPE_TEMP, 4, { 1, 0xd0, 0x07, 2 } }, 125000 },
		{ { CFA_TYPE_TEMP, 4, { 2, 0xf8, 0xff, 1 } }, -500 },
		{ { CFA_TYPE_TEMP, 4, { 31, 0x90, 0xfc, 1 } }, -55000 },
	};
	struct cfa_report report;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(readings); i++) {
		KUNIT_ASSERT_EQ(test, decode("CFA635", &readings[i].packet, &report), 0);
		KUNIT_EXPECT_EQ(test, report.kind, CFA_REPORT_TEMP);
		KUNIT_EXPECT_EQ(test, report.index, readings[i].packet.data[0]);
		KUNIT_EXPECT_EQ(test, report.temp.error, 0);
		KUNIT_EXPECT_EQ(test, report.temp.millidegrees, readings[i].millidegrees);
	}

	KUNIT_ASSERT_EQ(test, decode("CFA635", PACKET(CFA_TYPE_TEMP, 0, 0x76, 1, 0), &report), 0);
	KUNIT_EXPECT_EQ(test, report.temp.error, -EIO);
}

static void captured_fan_report(struct kunit *test)
{
	const struct cfa_packet *packet = PACKET(CFA_TYPE_FAN, 0x00, 0x0b, 0xac, 0x4e);
	struct cfa_report report;

	KUNIT_ASSERT_EQ(test, decode("CFA635", packet, &report), 0);
	KUNIT_EXPECT_EQ(test, report.kind, CFA_REPORT_FAN);
	KUNIT_EXPECT_EQ(test, report.index, 0);
	KUNIT_EXPECT_EQ(test, report.tach.cycles, 11);
	KUNIT_EXPECT_EQ(test, report.tach.ticks, 20140);
	/* 5499.96 */
	KUNIT_EXPECT_EQ(test, cfa_tach_rpm(&report.tach, 2), 5499);
}

static int rpm(u8 cycles, u16 ticks, unsigned int pulses)
{
	return cfa_tach_rpm(&(struct cfa_tach) { cycles, ticks }, pulses);
}

static void fans_without_a_speed(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, rpm(0, 0, 2), 0);
	KUNIT_EXPECT_EQ(test, rpm(2, 1000, 2), 0);
	KUNIT_EXPECT_EQ(test, rpm(3, 1000, 2), 0);
	KUNIT_EXPECT_EQ(test, rpm(4, U16_MAX, 2), 211);
	KUNIT_EXPECT_EQ(test, rpm(0xff, 1000, 2), -ENODATA);
	KUNIT_EXPECT_EQ(test, rpm(11, 0, 2), -ENODATA);
	KUNIT_EXPECT_EQ(test, rpm(11, 20140, 0), -ENODATA);
}

/* 27692308 * 251 needs 33 bits. */
static void speeds_do_not_overflow(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, rpm(254, U16_MAX, 1), 106061);
	KUNIT_EXPECT_EQ(test, rpm(254, U16_MAX, 32), 3314);
	KUNIT_EXPECT_EQ(test, rpm(254, 4, 1), 1737692327);
	KUNIT_EXPECT_EQ(test, rpm(254, 3, 1), -ENODATA);
	KUNIT_EXPECT_EQ(test, rpm(254, 1, 1), -ENODATA);
}

static void malformed_reports(struct kunit *test)
{
	static const struct cfa_packet bad[] = {
		{ CFA_TYPE_KEY, 0, { 1 } },
		{ CFA_TYPE_KEY, 2, { 1 } },
		{ CFA_TYPE_KEY, 4, { 1 } },
		{ CFA_TYPE_FAN, 1, { 1 } },
		{ CFA_TYPE_FAN, 3 },
		{ CFA_TYPE_FAN, 4, { CFA_FANS } },
		{ CFA_TYPE_TEMP, 5 },
		{ CFA_TYPE_TEMP, 4, { CFA_MAX_SLOTS } },
	};
	struct cfa_report report;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_EQ_MSG(test, decode("CFA633", &bad[i], &report), -EPROTO, "%u", i);

	KUNIT_EXPECT_EQ(test, decode("CFA634", PACKET(CFA_TYPE_KEY, 1), &report), -EPROTO);
}

static struct kunit_case cfa_report_cases[] = {
	KUNIT_CASE(six_keys),
	KUNIT_CASE(four_keys),
	KUNIT_CASE(temperatures),
	KUNIT_CASE(captured_fan_report),
	KUNIT_CASE(fans_without_a_speed),
	KUNIT_CASE(speeds_do_not_overflow),
	KUNIT_CASE(malformed_reports),
	{}
};

static struct kunit_suite cfa_report_suite = {
	.name = "crystalfontz-report",
	.test_cases = cfa_report_cases,
};

kunit_test_suite(cfa_report_suite);
