// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sending pixels to a CFA835, in a form that is harmless if it is taken for
 * commands, and in which the loss of a byte does not go unnoticed.
 */
#include <linux/string.h>

#include "dialect.h"
#include "image.h"

#define CFA_SHADE_BITS		GENMASK(7, 3)
#define CFA_SPARE_BITS		GENMASK(2, 0)
#define CFA_STRIP_US		250000
#define CFA_MIN_RUN		7
#define CFA_MAX_RUN		255
#define CFA_MAX_DISARMED	256

/* Codes that the CFA835 has no command for */
#define CFA_UNUSED_CODES	(BIT_ULL(7) | BIT_ULL(8) | BIT_ULL(10) | GENMASK_ULL(22, 15) | \
				 GENMASK_ULL(27, 25) | BIT_ULL(30) | BIT_ULL(35) | \
				 GENMASK_ULL(61, 42) | BIT_ULL(63))

static bool cfa_image_harmless(u8 byte)
{
	return byte > CFA_CODE_MASK || (CFA_UNUSED_CODES & BIT_ULL(byte));
}

/*
 * The byte to send for a shade, where 0 is an undriven pixel. The panel ignores
 * the low three bits, which leaves a choice that starts no command.
 */
u8 cfa_image_code(u8 shade)
{
	u8 code = shade | CFA_SPARE_BITS;

	while (!cfa_image_harmless(code))
		code--;

	return code;
}

/*
 * A lost byte usually leaves the image short, and the panel says so. But a run
 * that loses its count takes its shade for one, and the next byte for its
 * shade. Rule out the counts for which the pixels would then add up exactly;
 * @excess is by how many the run just before would overshoot, if there is one.
 */
static unsigned int cfa_image_run(const u8 *pixels, size_t left, int excess)
{
	unsigned int count = 1;

	while (count < left && count < CFA_MAX_RUN && pixels[count] == pixels[0])
		count++;

	for (; count >= CFA_MIN_RUN; count--)
		if (cfa_image_harmless(count) && count + 1 != pixels[0] && count != excess + 2)
			return count;

	return 0;
}

/*
 * The mark is command 3, a read, but no count is a valid length for it. The
 * last two pixels are never in a run, so that an overshoot always shows before
 * the last byte. Returns false if nothing is gained.
 */
static bool cfa_image_compress(struct cfa_strip *strip, size_t pixels)
{
	size_t in = 0, out = 0;
	int excess = 0;

	while (in < pixels) {
		u8 code = strip->raw[in];
		unsigned int count = 0;

		if (in + 2 < pixels)
			count = cfa_image_run(strip->raw + in, pixels - 2 - in, excess);

		excess = count ? code - (int)count : 0;
		if (excess > 0)
			strip->overshoots = true;
		if (count) {
			strip->data[out++] = CFA_RLE_MARK;
			strip->data[out++] = count;
		}
		strip->data[out++] = code;
		in += count ?: 1;
	}

	strip->len = out;
	return out < pixels;
}

/* @picture is the whole glass in cfa_image_code()s, and @rect at most CFA_MAX_STRIP of them. */
void cfa_image_encode(struct cfa_strip *strip, const u8 *picture, const struct cfa_rect *rect)
{
	unsigned int row;

	for (row = 0; row < rect->height; row++)
		memcpy(strip->raw + row * rect->width,
		       picture + (rect->y + row) * CFA_WIDTH + rect->x, rect->width);

	/* With no run in it, the coded form is the plain one. */
	strip->overshoots = false;
	strip->rle = cfa_image_compress(strip, rect->width * rect->height);
}

/* The first byte from @from on that is a shade, not a mark or a count */
static size_t cfa_image_shade_at(const u8 *data, size_t from, bool rle)
{
	size_t i = 0;

	if (!rle)
		return from;

	for (;; i++) {
		if (data[i] == CFA_RLE_MARK)
			i += 2;
		if (i >= from)
			return i;
	}
}

/*
 * Another program's pixels go out as they are, unless they spell a command, CRC
 * and all. Then one of them changes in the bits that do not show.
 */
int cfa_image_disarm(u8 *data, size_t len, bool rle)
{
	unsigned int changes;
	size_t from = 0, at;
	u8 spare;

	for (changes = 0; changes < CFA_MAX_DISARMED; changes++) {
		at = from + cfa_frame_find_command(data + from, len - from);
		if (at == len)
			return 0;

		from = at > CFA_MAX_FRAME ? at - CFA_MAX_FRAME : 0;
		at = cfa_image_shade_at(data, at, rle);
		spare = (data[at] + 1) & CFA_SPARE_BITS;
		if (spare == CFA_RLE_MARK)
			spare++;
		data[at] = (data[at] & CFA_SHADE_BITS) | spare;
	}

	return -EINVAL;
}

/* Far within the time limit, and short enough to let a watchdog feed in between */
unsigned int cfa_hw_strip_pixels(const struct cfa_hw *hw)
{
	if (hw->link->transport->native_usb)
		return CFA_MAX_STRIP;

	return clamp_t(unsigned int, CFA_STRIP_US / cfa_link_byte_us(hw->link), CFA_WIDTH,
		       CFA_MAX_STRIP);
}

static int cfa_hw_graphics_options(struct cfa_hw *hw, u8 options)
{
	struct cfa_request req = {
		CFA_COMMAND(CFA_CMD_GRAPHICS, CFA_GRAPHICS_OPTIONS, options),
		.echo = 1,
	};

	return cfa_exec(hw, &req, 0);
}

/* Blank the glass. From then on nothing shows until cfa_hw_show(). */
int cfa_hw_begin_graphics(struct cfa_hw *hw, bool gamma)
{
	u8 options = CFA_OPTION_MANUAL_FLUSH | (gamma ? CFA_OPTION_GAMMA : 0);

	return hw->ops->prepare(hw) ?: hw->ops->cursor_style(hw, false, false) ?:
	       cfa_hw_graphics_options(hw, options);
}

/* The picture stays, and what is drawn next shows at once. */
int cfa_hw_end_graphics(struct cfa_hw *hw)
{
	return cfa_hw_graphics_options(hw, 0);
}

static int cfa_hw_draw_pixel(struct cfa_hw *hw, u8 x, u8 y, u8 code)
{
	struct cfa_request req = {
		CFA_COMMAND(CFA_CMD_GRAPHICS, CFA_GRAPHICS_PIXEL, x, y, code),
		.echo = 1,
	};

	return cfa_exec(hw, &req, 0);
}

/* After an error the rectangle holds anything. @strip is scratch space. */
int cfa_hw_draw(struct cfa_hw *hw, struct cfa_strip *strip, const u8 *picture,
		const struct cfa_rect *rect)
{
	/* Never repeated by the link: the panel could take the command for pixels. */
	struct cfa_request req = {
		CFA_COMMAND(CFA_CMD_GRAPHICS, CFA_GRAPHICS_IMAGE, 0, rect->x, rect->y,
			    rect->width, rect->height),
		.echo = 1,
		.flags = CFA_REQ_ONCE,
	};

	cfa_image_encode(strip, picture, rect);
	if (strip->len == 1)
		return cfa_hw_draw_pixel(hw, rect->x, rect->y, strip->data[0]);

	if (strip->rle)
		req.command.data[1] = CFA_IMAGE_RLE;
	if (strip->overshoots)
		req.flags |= CFA_REQ_WITHHOLD;
	req.raw = strip->data;
	req.raw_len = strip->len;

	return cfa_exec(hw, &req, 0);
}

int cfa_hw_show(struct cfa_hw *hw)
{
	struct cfa_request req = { CFA_COMMAND(CFA_CMD_GRAPHICS, CFA_GRAPHICS_FLUSH), .echo = 1 };

	return cfa_exec(hw, &req, 0);
}
