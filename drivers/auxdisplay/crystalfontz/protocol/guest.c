// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cutting a guest's bytes into whole commands, so that the driver's own can go
 * in between and an unfinished one never reaches the panel.
 */
#include <linux/jiffies.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "dialect.h"
#include "guest.h"

/* A picture made of nothing but escaped marks */
#define CFA_MAX_IMAGE		(3 * CFA_PIXELS)
#define CFA_IMAGE_LIMIT_MS	2000
/* Half of the buffer of a CFA632 or CFA634 */
#define CFA_STREAM_BATCH	32
#define CFA_STREAM_MAX_COMMAND	10

/* The image command's payload */
enum { CFA_IMG_FLAGS = 1, CFA_IMG_X, CFA_IMG_Y, CFA_IMG_WIDTH, CFA_IMG_HEIGHT };

/* How many bytes follow each control byte */
static const u8 cfa_stream_arguments[' '] = {
	[CFA_CTL_BOOT] = 1,
	[CFA_CTL_BACKLIGHT] = 1,
	[CFA_CTL_CONTRAST] = 1,
	[CFA_CTL_GOTO] = 2,
	[CFA_CTL_BAR] = 6,
	[CFA_CTL_MARQUEE_CELL] = 2,
	[CFA_CTL_MARQUEE] = 3,
	[CFA_CTL_GLYPH] = 9,
	[CFA_CTL_REBOOT] = 1,
	[CFA_CTL_ESCAPE] = 2,
	[CFA_CTL_BIG_DIGIT] = 3,
	[CFA_CTL_DIRECT] = 2,
};

/* Free it with kvfree(). */
struct cfa_guest *cfa_guest_create(struct cfa_hw *hw)
{
	size_t room = CFA_STREAM_BATCH + CFA_STREAM_MAX_COMMAND;
	struct cfa_guest *guest;

	if (cfa_has(hw, CFA_HAS_GRAPHICS))
		room = CFA_MAX_IMAGE;

	guest = kvzalloc(struct_size(guest, raw, room), GFP_KERNEL);
	if (!guest)
		return NULL;

	/* The panel would search a longer packet for commands that were never judged. */
	guest->parser.max_payload = hw->model->max_payload;
	guest->parser.commands = true;
	guest->hw = hw;

	return guest;
}

/* The length of the command at @bytes; 0 if it is unfinished, -1 if its first byte is junk */
static int cfa_stream_command_len(const u8 *bytes, size_t len)
{
	size_t whole = 1 + (bytes[0] < ' ' ? cfa_stream_arguments[bytes[0]] : 0);

	/* How a panel reads on after a sequence that is not one is unknown. */
	if (bytes[0] == CFA_CTL_REBOOT && len > 1 && bytes[1] != CFA_CTL_REBOOT)
		return -1;
	if (bytes[0] == CFA_CTL_ESCAPE &&
	    ((len > 1 && bytes[1] != '[') || (len > 2 && (bytes[2] < 'A' || bytes[2] > 'D'))))
		return -1;

	return whole <= len ? whole : 0;
}

static void cfa_stream_remove(struct cfa_guest *guest, size_t at, size_t count)
{
	guest->len -= count;
	memmove(guest->raw + at, guest->raw + at + count, guest->len - at);
}

/* A batch of ordinary commands, or else one that keeps the panel busy */
static bool cfa_stream_batch(struct cfa_guest *guest)
{
	struct cfa_guest_command *command = &guest->command;
	struct cfa_request *req = &command->req;

	while (req->raw_len < min_t(size_t, guest->len, CFA_STREAM_BATCH)) {
		const u8 *next = guest->raw + req->raw_len;
		int len = cfa_stream_command_len(next, guest->len - req->raw_len);
		bool slow = next[0] == CFA_CTL_BOOT || next[0] == CFA_CTL_REBOOT;

		if (len < 0) {
			cfa_stream_remove(guest, req->raw_len, 1);
			continue;
		}
		if (!len || (slow && req->raw_len))
			break;

		req->raw_len += len;
		if (next[0] == CFA_CTL_BOOT) {
			req->extra_ms = cfa_stream_boot_ms(next[1]);
			if (next[1] != CFA_BOOT_RECALL)
				command->flags |= CFA_GUEST_ADMIN;
		} else if (slow) {
			req->extra_ms = CFA_STREAM_REBOOT_MS;
		}
		if (slow)
			break;
	}

	return req->raw_len;
}

static struct cfa_guest_command *cfa_stream_next(struct cfa_guest *guest, const u8 **buf,
						 size_t *len)
{
	struct cfa_guest_command *command = &guest->command;
	size_t count;

	cfa_stream_remove(guest, 0, command->req.raw_len);
	*command = (struct cfa_guest_command) {
		.req = { .raw = guest->raw, .flags = CFA_REQ_STREAM },
		.flags = CFA_GUEST_DRAWS | CFA_GUEST_LIGHTS,
	};

	do {
		count = min_t(size_t, *len, CFA_STREAM_BATCH + CFA_STREAM_MAX_COMMAND - guest->len);
		memcpy(guest->raw + guest->len, *buf, count);
		guest->len += count;
		*buf += count;
		*len -= count;

		if (cfa_stream_batch(guest))
			return command;
	} while (*len);

	return NULL;
}

static void cfa_guest_refuse(struct cfa_guest *guest, enum cfa_error error)
{
	guest->command.action = CFA_GUEST_REFUSE;
	guest->command.error = error;
	guest->pixels_due = 0;
}

static void cfa_image_add(struct cfa_guest *guest, u8 byte)
{
	bool rle = guest->command.req.command.data[CFA_IMG_FLAGS] & CFA_IMAGE_RLE;
	int count = 1;

	guest->raw[guest->len++] = byte;

	if (guest->run_left)
		count = --guest->run_left ? 0 : guest->raw[guest->len - 2];
	else if (rle && byte == CFA_RLE_MARK)
		guest->run_left = 2;

	if (!guest->run_left) {
		guest->pixels_due -= count;
		/* What a panel makes of an empty run, or of one past the end, is unknown. */
		if (!count || guest->pixels_due < 0)
			cfa_guest_refuse(guest, CFA_ERROR_ARGUMENT);
	}
}

static struct cfa_guest_command *cfa_image_next(struct cfa_guest *guest, const u8 **buf,
						size_t *len)
{
	struct cfa_guest_command *command = &guest->command;
	const u8 *data = command->req.command.data;
	const struct cfa_link *link = guest->hw->link;
	int held;

	while (guest->pixels_due && (held = cfa_parser_pop(&guest->parser)) >= 0)
		cfa_image_add(guest, held);
	for (; guest->pixels_due && *len; --*len)
		cfa_image_add(guest, *(*buf)++);
	if (guest->pixels_due)
		return NULL;
	if (command->action == CFA_GUEST_REFUSE)
		return command;

	if (data[CFA_IMG_X] + data[CFA_IMG_WIDTH] > CFA_WIDTH ||
	    data[CFA_IMG_Y] + data[CFA_IMG_HEIGHT] > CFA_HEIGHT)
		cfa_guest_refuse(guest, CFA_ERROR_BOUNDS);
	else if (!link->transport->native_usb &&
		 guest->len * cfa_link_byte_us(link) > CFA_IMAGE_LIMIT_MS * USEC_PER_MSEC)
		cfa_guest_refuse(guest, CFA_ERROR_IMAGE_LATE);
	else if (cfa_image_disarm(guest->raw, guest->len, data[CFA_IMG_FLAGS] & CFA_IMAGE_RLE))
		cfa_guest_refuse(guest, CFA_ERROR_ARGUMENT);

	command->req.raw = guest->raw;
	command->req.raw_len = guest->len;
	return command;
}

static struct cfa_guest_command *cfa_packet_next(struct cfa_guest *guest,
						 const struct cfa_packet *packet,
						 const u8 **buf, size_t *len)
{
	struct cfa_guest_command *command = &guest->command;
	const u8 *data = packet->data;
	int pixels;

	/* Whether a command is safe to repeat is for the guest to know. */
	*command = (struct cfa_guest_command) { .req.flags = CFA_REQ_ONCE };
	command->req.command.type = packet->type;
	cfa_append(&command->req, data, packet->len);
	cfa_guest_judge(guest->hw, command);

	if (command->flags & CFA_GUEST_SLOW)
		command->req.extra_ms = packet->type == CFA_CMD_FBSCAB ? CFA_SEARCH_MS :
									 CFA_ONCE_MS;
	if (!(command->flags & CFA_GUEST_IMAGE))
		return command;

	pixels = data[CFA_IMG_WIDTH] * data[CFA_IMG_HEIGHT];
	if (!pixels || pixels > CFA_PIXELS) {
		cfa_guest_refuse(guest, CFA_ERROR_BOUNDS);
		return command;
	}

	guest->pixels_due = pixels;
	guest->image_until = jiffies + msecs_to_jiffies(CFA_IMAGE_LIMIT_MS);
	guest->run_left = 0;
	guest->len = 0;
	return cfa_image_next(guest, buf, len);
}

/* Like cfa_parser_next(). The command is valid until the next call. */
struct cfa_guest_command *cfa_guest_next(struct cfa_guest *guest, const u8 **buf, size_t *len)
{
	struct cfa_packet packet;

	if (!cfa_has(guest->hw, CFA_HAS_PACKETS))
		return cfa_stream_next(guest, buf, len);
	if (guest->pixels_due)
		return cfa_image_next(guest, buf, len);
	if (!cfa_parser_next(&guest->parser, buf, len, &packet))
		return NULL;

	return cfa_packet_next(guest, &packet, buf, len);
}

/* Whether cfa_guest_quiet() could have anything to do, or with @again, anything more */
bool cfa_guest_unfinished(const struct cfa_guest *guest, bool again)
{
	return guest->pixels_due || (!again && guest->parser.len > CFA_FRAME_OVERHEAD);
}

/* The guest has paused. Returns a command that half a packet was hiding, or an overdue image. */
struct cfa_guest_command *cfa_guest_quiet(struct cfa_guest *guest)
{
	struct cfa_packet packet;
	const u8 *none = NULL;
	size_t len = 0;

	if (guest->pixels_due) {
		if (time_is_after_jiffies(guest->image_until))
			return NULL;

		cfa_guest_refuse(guest, CFA_ERROR_IMAGE_LATE);
		return &guest->command;
	}

	if (!cfa_parser_rescue(&guest->parser, &packet))
		return NULL;

	return cfa_packet_next(guest, &packet, &none, &len);
}

int cfa_guest_forward(struct cfa_guest *guest)
{
	return cfa_link_exec(guest->hw->link, &guest->command.req);
}

/*
 * Encodes what the guest gets for its last command: the panel's own reply if
 * there was one, nothing if the line failed, or else one made up from @result.
 */
size_t cfa_guest_reply(struct cfa_guest *guest, int result, u8 *frame)
{
	struct cfa_guest_command *command = &guest->command;
	struct cfa_packet *reply = &command->req.reply;

	if (!cfa_has(guest->hw, CFA_HAS_PACKETS) || cfa_line_error(result))
		return 0;

	if (!reply->type) {
		reply->type = command->req.command.type |
			      (result ? CFA_CLASS_ERROR : CFA_CLASS_REPLY);

		/* A CFA835 names the interface and the reason. */
		if (result && cfa_has(guest->hw, CFA_HAS_GRAPHICS)) {
			reply->data[reply->len++] = guest->hw->link->transport->native_usb;
			reply->data[reply->len++] = result == -EPERM ? CFA_ERROR_UNKNOWN :
								       command->error;
		}
	}

	return cfa_frame_encode(reply, frame);
}
