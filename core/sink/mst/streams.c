#include "core/sink/mst/streams.h"

#include "core/sink/display/display.h"
#include "core/sink/display/format.h"
#include "core/sink/link/link.h"
#include "core/sink/mst/payload.h"
#include "core/sink/mst/peers.h"
#include "dpcd/registers_branch.h"

#include <string.h>

/* The display that a payload reaches, if it has both time slots and an allocation. */
static struct peer display_of(struct sink *sink, uint8_t id)
{
	const struct mst_allocation *allocation = id ? payload_find(sink, id) : NULL;

	if (!allocation || !mst_is_enabled(sink) || payload_slot_count(sink, id) == 0)
		return (struct peer){ 0 };
	return peer_at(sink, allocation->path);
}

static bool is_awake(const struct peer *display)
{
	if (!display->sink)
		return false;

	uint8_t state = peer_get(display, DPCD_SET_POWER) & SET_POWER_MASK;

	return state != SET_POWER_D3 && state != SET_POWER_D3_AUX_ON;
}

/* The margin of 0.6% that sources add for down-spread is not demanded. */
static bool fits_payload(struct sink *sink, const struct video_report *video)
{
	return payload_slots_carry(sink, payload_slot_count(sink, video->stream), video) &&
	       video_kbps(video) <= (uint64_t)payload_find(sink, video->stream)->pbn * PBN_KBPS;
}

/* The display may decompress a stream, or any branch before it. */
static bool is_decompressed(struct sink *sink, uint32_t path)
{
	for (unsigned left = path_depth(path) + 1; left-- > 0; path = path_parent(path)) {
		struct peer peer = peer_at(sink, path);

		if ((peer_get(&peer, DPCD_DSC_SUPPORT) & DSC_DECOMPRESSION_SUPPORTED) &&
		    (peer_get(&peer, DPCD_DSC_ENABLE) & DECOMPRESSION_EN))
			return true;
	}
	return false;
}

static enum video_verdict judge_timing(const struct sink *sink, const struct peer *peer,
				       const struct video_report *video)
{
	unsigned ports = peer_get(peer, DPCD_DOWN_STREAM_PORT_COUNT) |
			 peer_get(peer, DPCD_EXTENDED_CAPS + DPCD_DOWN_STREAM_PORT_COUNT);
	/* A source may turn Adaptive-Sync on at the display, or on its own link. */
	unsigned control =
		peer_get(peer, DPCD_DOWNSPREAD_CTRL) | sink->dpcd.bytes[DPCD_DOWNSPREAD_CTRL];
	struct display display = {
		.limits = peer_timing(peer),
		.edid = &peer_bus(peer)->eeprom,
		.is_detachable = true,
		.offers_adaptive_sync = ports & MSA_TIMING_PAR_IGNORED,
		.adaptive_sync_is_on = control & MSA_TIMING_PAR_IGNORE_EN,
	};
	enum video_verdict verdict = display_verdict(&display, &video->timing);

	if (verdict == VIDEO_BAD_FORMAT &&
	    (depth_as_420(video) ||
	     (peer_get(peer, DPCD_PROTOCOL_CONVERTER_CONTROL_1) & CONVERSION_TO_YCBCR420_ENABLE)))
		return VIDEO_VALID;
	return verdict;
}

static enum video_verdict judge(struct sink *sink, const struct video_report *video)
{
	struct peer display = display_of(sink, video->stream);

	if (video->timing.pixel_khz == 0)
		return VIDEO_NONE;
	if (!link_is_trained(&sink->link))
		return VIDEO_NO_LINK;
	if (!display.sink)
		return VIDEO_NO_PAYLOAD;
	if (!fits_payload(sink, video))
		return VIDEO_EXCEEDS_PAYLOAD;
	if (video->compressed && !is_decompressed(sink, display.path))
		return VIDEO_DSC_OFF;
	if (video->compressed && !sink->link.state.fec && !rate_is_uhbr(sink->link.state.rate_mbps))
		return VIDEO_DSC_NO_FEC;
	return judge_timing(sink, &display, video);
}

/* Its own storage, else free storage, else NULL. */
static struct mst_stream *place_of(struct mst *mst, uint8_t id)
{
	struct mst_stream *unused = NULL;

	for (size_t i = STREAMS_MAX; i-- > 0;) {
		if (mst->streams[i].video.timing.pixel_khz == 0)
			unused = &mst->streams[i];
		else if (mst->streams[i].video.stream == id)
			return &mst->streams[i];
	}
	return unused;
}

static void announce(struct sink *sink, struct mst_stream *stream, enum video_verdict verdict)
{
	stream->verdict = (uint8_t)verdict;
	EMIT(sink, DPSINK_EVENT_VIDEO, .video = { stream->video, stream->verdict });
}

static void stop_all(struct sink *sink)
{
	for (size_t i = 0; i < STREAMS_MAX; i++) {
		struct mst_stream *stream = &sink->mst.streams[i];

		if (stream->video.timing.pixel_khz == 0)
			continue;
		stream->video = (struct video_report){ .stream = stream->video.stream };
		announce(sink, stream, VIDEO_NONE);
	}
}

bool streams_take_report(struct sink *sink, const struct video_report *video)
{
	if (video->stream == 0 && video->timing.pixel_khz == 0)
		stop_all(sink);
	if (video->stream == 0 || !mst_is_capable(sink))
		return false;

	struct mst_stream unkept;
	struct mst_stream *stream = place_of(&sink->mst, video->stream);

	if (!stream)
		stream = &unkept;
	stream->video = *video;
	announce(sink, stream, judge(sink, video));
	return true;
}

void streams_forget(struct sink *sink)
{
	memset(sink->mst.streams, 0, sizeof(sink->mst.streams));
}

void streams_update(struct sink *sink)
{
	struct mst *mst = &sink->mst;
	bool is_inferred = !source_reports(sink, DPSINK_REPORT_VIDEO);

	mst->shows_video = false;
	for (size_t i = 0; i < STREAMS_MAX; i++) {
		struct mst_stream *stream = &mst->streams[i];
		uint8_t id = is_inferred ? mst->session.allocations[i].id : stream->video.stream;

		if (id == 0)
			continue;

		struct peer display = display_of(sink, id);
		enum video_verdict verdict =
			is_inferred ? VIDEO_VALID : judge(sink, &stream->video);

		if (!is_inferred && verdict != stream->verdict)
			announce(sink, stream, verdict);
		if (verdict == VIDEO_VALID && is_awake(&display))
			mst->shows_video = true;
	}
}
