/* pcapng, and the packets of link type 275, for the writer and the reader. */
#ifndef CORE_RECORD_TRACE_PCAPNG_H
#define CORE_RECORD_TRACE_PCAPNG_H

#define PCAPNG_SECTION 0x0a0d0d0aU
#define PCAPNG_INTERFACE 1U
#define PCAPNG_OLD_PACKET 2U
#define PCAPNG_SIMPLE_PACKET 3U
#define PCAPNG_PACKET 6U

#define PCAPNG_BYTE_ORDER 0x1a2b3c4dU
#define PCAPNG_VERSION 1U
#define PCAPNG_PADDED(size) (((size) + 3U) / 4U * 4U)

#define PCAPNG_END_OF_OPTIONS 0U
#define PCAPNG_COMMENT 1U
#define PCAPNG_SHB_USERAPPL 4U
#define PCAPNG_IF_NAME 2U
#define PCAPNG_IF_TSRESOL 9U
#define PCAPNG_EPB_DROPCOUNT 4U

#define LINKTYPE_DISPLAYPORT_AUX 275U

/* A packet's first byte. */
#define PACKET_DATA 0x00U
#define PACKET_PINS 0x02U
#define PACKET_START 0x03U /* A monitor began, and gives the pins' levels */

/* Its second byte. */
#define PACKET_FROM_SINK 0x00U
#define PACKET_FROM_SOURCE 0x01U
#define PACKET_HPD 0x01U

#define PACKET_HEADER_SIZE 2U

/* Comments on a request, for what the wire does not show. */
#define COMMENT_LATE "dpsink: the reply came after the source's time-out"
#define COMMENT_FAULTED "dpsink: an injected fault"

#endif
