/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM crystalfontz

#if !defined(_TRACE_CRYSTALFONTZ_H) || defined(TRACE_HEADER_MULTI_READ)
#define _TRACE_CRYSTALFONTZ_H

#include <linux/tracepoint.h>

#define CFA_TRACE_NAME_LEN	24

DECLARE_EVENT_CLASS(cfa_packet,
	TP_PROTO(const char *port, u8 type, const u8 *data, u8 len),
	TP_ARGS(port, type, data, len),
	TP_STRUCT__entry(
		__array(char, port, CFA_TRACE_NAME_LEN)
		__field(u8, type)
		__dynamic_array(u8, data, len)
	),
	TP_fast_assign(
		strscpy(__entry->port, port, CFA_TRACE_NAME_LEN);
		__entry->type = type;
		memcpy(__get_dynamic_array(data), data, len);
	),
	TP_printk("%s type=%02x data=%s", __entry->port, __entry->type,
		  __print_hex(__get_dynamic_array(data), __get_dynamic_array_len(data)))
);

DEFINE_EVENT(cfa_packet, cfa_send,
	TP_PROTO(const char *port, u8 type, const u8 *data, u8 len),
	TP_ARGS(port, type, data, len)
);

DEFINE_EVENT(cfa_packet, cfa_receive,
	TP_PROTO(const char *port, u8 type, const u8 *data, u8 len),
	TP_ARGS(port, type, data, len)
);

DEFINE_EVENT(cfa_packet, cfa_timeout,
	TP_PROTO(const char *port, u8 type, const u8 *data, u8 len),
	TP_ARGS(port, type, data, len)
);

TRACE_EVENT(cfa_send_raw,
	TP_PROTO(const char *port, const u8 *data, size_t len),
	TP_ARGS(port, data, len),
	TP_STRUCT__entry(
		__array(char, port, CFA_TRACE_NAME_LEN)
		__field(size_t, len)
		__dynamic_array(u8, head, min_t(size_t, len, 64))
	),
	TP_fast_assign(
		strscpy(__entry->port, port, CFA_TRACE_NAME_LEN);
		__entry->len = len;
		memcpy(__get_dynamic_array(head), data, __get_dynamic_array_len(head));
	),
	TP_printk("%s len=%zu data=%s", __entry->port, __entry->len,
		  __print_hex(__get_dynamic_array(head), __get_dynamic_array_len(head)))
);

#endif

#include <trace/define_trace.h>
