/* What each check is called, how much it matters, and how a source mends it. */
#include "core/judge/checker/checks.h"

#include "core/base/error.h"
#include "core/base/suggest.h"
#include "core/judge/checker/checker.h"

#include <string.h>

static const struct check checks[CHECK_COUNT] = {
	[CHECK_AUX_MALFORMED] = {
		"aux-malformed", SEVERITY_ERROR,
		"An AUX request breaks the syntax, so no sink answers it",
		"Send a defined command, an address, the length less one, and 1 to 16 bytes of "
		"data for a write only",
	},
	[CHECK_AUX_WHILE_UNPLUGGED] = {
		"aux-while-unplugged", SEVERITY_WARNING,
		"AUX requests go on long after HPD fell",
		"Check HPD before each request, and stop once it has been low for 2 ms",
	},
	[CHECK_WRITE_READ_ONLY] = {
		"write-read-only", SEVERITY_WARNING,
		"A write covers a read-only register",
		"Write only the registers that the source owns; some sinks refuse the whole "
		"request",
	},
	[CHECK_RESERVED_VALUE] = {
		"reserved-value", SEVERITY_ERROR,
		"A register is given a value that the standard reserves",
		"Write one of the values that the standard defines for that field",
	},
	[CHECK_DEFER_GAVE_UP] = {
		"defer-gave-up", SEVERITY_ERROR,
		"A request is dropped after fewer than 7 DEFER replies",
		"Try a deferred request at least 7 times",
	},
	[CHECK_I2C_LEFT_OPEN] = {
		"i2c-left-open", SEVERITY_WARNING,
		"An I2C transaction never gets its STOP",
		"End each I2C transaction with a request that has MOT clear",
	},
	[CHECK_SEGMENT_WITHOUT_MOT] = {
		"segment-without-mot", SEVERITY_ERROR,
		"The E-DDC segment pointer is followed by a STOP, which resets it",
		"Keep MOT set from the write of the segment to the end of the read",
	},
	[CHECK_UNSUPPORTED_RATE] = {
		"unsupported-rate", SEVERITY_ERROR,
		"Training runs at a rate above the sink's or outside the standard",
		"Choose a standard rate no higher than MAX_LINK_RATE",
	},
	[CHECK_UNSUPPORTED_LANES] = {
		"unsupported-lanes", SEVERITY_ERROR,
		"Training runs on a lane count that the sink does not offer",
		"Choose 1, 2 or 4 lanes, and no more than MAX_LANE_COUNT",
	},
	[CHECK_UNSUPPORTED_PATTERN] = {
		"unsupported-pattern", SEVERITY_ERROR,
		"Training uses a pattern that the sink does not offer",
		"Use TPS3 only with TPS3_SUPPORTED, and TPS4 only with TPS4_SUPPORTED",
	},
	[CHECK_TRAINING_ASLEEP] = {
		"training-asleep", SEVERITY_WARNING,
		"Training runs while the sink is in D3",
		"Write 01h to SET_POWER before training",
	},
	[CHECK_SCRAMBLING] = {
		"scrambling", SEVERITY_ERROR,
		"SCRAMBLING_DISABLE is wrong for the training pattern",
		"Set SCRAMBLING_DISABLE with TPS1, TPS2 and TPS3, and clear it with TPS4",
	},
	[CHECK_STATUS_TOO_EARLY] = {
		"status-too-early", SEVERITY_ERROR,
		"The source acts on a lane status that it read before the read interval had "
		"passed",
		"After each change of pattern or drive, wait as TRAINING_AUX_RD_INTERVAL asks",
	},
	[CHECK_ADJUST_IGNORED] = {
		"adjust-ignored", SEVERITY_ERROR,
		"The drive does not follow the sink's adjust request",
		"Copy ADJUST_REQUEST to TRAINING_LANEx_SET, or set the max-reached flag of a "
		"level that can go no higher",
	},
	[CHECK_DRIVE_TOO_HIGH] = {
		"drive-too-high", SEVERITY_ERROR,
		"Swing and pre-emphasis levels add up to more than 3",
		"Lower the pre-emphasis until the two levels add up to 3",
	},
	[CHECK_MAX_REACHED_FLAGS] = {
		"max-reached-flags", SEVERITY_WARNING,
		"A lane is driven at level 3 without its max-reached flag",
		"Set MAX_SWING_REACHED or MAX_PRE_EMPHASIS_REACHED with the highest level",
	},
	[CHECK_TRAINING_LOOP] = {
		"training-loop", SEVERITY_ERROR,
		"A phase of training goes on far past the standard's limit",
		"Fall back after 10 tries at clock recovery, 5 at one drive, or 5 at "
		"equalisation",
	},
	[CHECK_PATTERN_LEFT_ON] = {
		"pattern-left-on", SEVERITY_ERROR,
		"Video is sent while TRAINING_PATTERN_SET still names a pattern",
		"Write 00h to TRAINING_PATTERN_SET when training ends",
	},
	[CHECK_LINK_CHANGED_IN_TRAINING] = {
		"link-changed-in-training", SEVERITY_ERROR,
		"The rate or lane count changes, and training goes on without starting again",
		"After changing LINK_BW_SET or LANE_COUNT_SET, start again with TPS1",
	},
	[CHECK_TX_MISMATCH] = {
		"tx-mismatch", SEVERITY_ERROR,
		"The transmitter differs from what the source wrote to the DPCD",
		"Give the transmitter and 00100h-00106h the same rate, lanes, pattern and drive",
	},
	[CHECK_REPEATER_ORDER] = {
		"repeater-order", SEVERITY_ERROR,
		"A hop is trained before the repeaters nearer the source are done",
		"In non-transparent mode, train from the highest repeater down, and end each "
		"one's pattern first",
	},
	[CHECK_REPEATER_TRANSPARENT] = {
		"repeater-transparent", SEVERITY_ERROR,
		"A repeater is trained while it is transparent",
		"Write AAh to PHY_REPEATER_MODE first, or train only the sink",
	},
	[CHECK_REPEATER_TIMEOUT] = {
		"repeater-timeout", SEVERITY_ERROR,
		"The source does not wait for a reply that repeaters delay",
		"Allow 3.2 ms for each reply in non-transparent mode",
	},
	[CHECK_CODING_MISMATCH] = {
		"coding-mismatch", SEVERITY_ERROR,
		"Training starts with a rate of one channel coding, and the other coding set",
		"Write 02h to 00108h for a UHBR rate, and 01h again for any other",
	},
	[CHECK_CDS_TOO_EARLY] = {
		"cds-too-early", SEVERITY_ERROR,
		"The clock-data switch starts before 128b/132b equalisation has ended",
		"Wait for EQ_INTERLANE_ALIGN_DONE before writing 03h to TRAINING_PATTERN_SET",
	},
	[CHECK_LT_FAILED_IGNORED] = {
		"lt-failed-ignored", SEVERITY_ERROR,
		"128b/132b training goes on after the source read LT_FAILED",
		"End the training, and then start again with TPS1 or fall back",
	},
	[CHECK_IRQ_UNSERVED] = {
		"irq-unserved", SEVERITY_ERROR,
		"The status is not read after an IRQ_HPD",
		"Read 00200h-00205h, or their ESI copies, within 100 ms of the pulse",
	},
	[CHECK_LINK_NOT_RETRAINED] = {
		"link-not-retrained", SEVERITY_ERROR,
		"The source reads that its link has lost lock, and leaves it so",
		"Train again when a lane or the alignment is no longer locked",
	},
	[CHECK_VIDEO_EXCEEDS_LINK] = {
		"video-exceeds-link", SEVERITY_ERROR,
		"The video needs more bandwidth than the trained link has",
		"Choose the mode and colour depth after training, from the link that it gave",
	},
	[CHECK_VIDEO_BAD_TIMING] = {
		"video-bad-timing", SEVERITY_ERROR,
		"The video's timing is neither in the EDID nor in the panel's range",
		"Send one of the EDID's timings",
	},
	[CHECK_VIDEO_EXCEEDS_PORT] = {
		"video-exceeds-port", SEVERITY_ERROR,
		"The video's clock or depth is more than a branch's port takes",
		"Read the limits at 00080h, and allow for the TMDS clock rising with the colour"
		" depth",
	},
	[CHECK_NEW_DISPLAY_UNREAD] = {
		"new-display-unread", SEVERITY_WARNING,
		"The source sees SINK_COUNT rise from 0, and does not read the new display's "
		"EDID",
		"Treat a change of SINK_COUNT as a hotplug",
	},
	[CHECK_TEST_UNANSWERED] = {
		"test-unanswered", SEVERITY_WARNING,
		"The source sees an automated test request, and gives no response",
		"Write TEST_ACK or TEST_NAK to TEST_RESPONSE",
	},
	[CHECK_TEST_BAD_RESPONSE] = {
		"test-bad-response", SEVERITY_ERROR,
		"TEST_RESPONSE contradicts itself, or accepts a request that was not read",
		"Read TEST_REQUEST, and then set either TEST_ACK or TEST_NAK",
	},
	[CHECK_TEST_EDID_CHECKSUM] = {
		"test-edid-checksum", SEVERITY_ERROR,
		"An EDID test gets no checksum, or the wrong one",
		"Write the last byte of the EDID's last block to 00261h, and then set "
		"TEST_EDID_CHECKSUM_WRITE",
	},
	[CHECK_TEST_WRONG_LINK] = {
		"test-wrong-link", SEVERITY_ERROR,
		"A training test is accepted, and its link is not trained",
		"Train at TEST_LINK_RATE and TEST_LANE_COUNT, or answer TEST_NAK",
	},
	[CHECK_TEST_WRONG_VIDEO] = {
		"test-wrong-video", SEVERITY_ERROR,
		"A pattern test is accepted, and its video is not sent",
		"Send the timing and depth at 00222h-00234h, or answer TEST_NAK",
	},
	[CHECK_VIDEO_BAD_DSC] = {
		"video-bad-dsc", SEVERITY_ERROR,
		"The sink cannot decompress the video",
		"Set DSC_ENABLE, set FEC_READY before 8b/10b training, and keep to 00060h-0006Fh",
	},
	[CHECK_RATE_SET_IGNORED] = {
		"rate-set-ignored", SEVERITY_ERROR,
		"LINK_RATE_SET chooses a rate while LINK_BW_SET still holds another, which wins",
		"Write 00h to LINK_BW_SET before using the table of rates",
	},
	[CHECK_EDP_UNSUPPORTED] = {
		"edp-unsupported", SEVERITY_ERROR,
		"A backlight mode or self refresh is enabled on a panel that does not offer it",
		"Check EDP_BACKLIGHT_ADJUSTMENT_CAP and PSR_SUPPORT first",
	},
	[CHECK_BRIGHTNESS_RANGE] = {
		"brightness-range", SEVERITY_WARNING,
		"The brightness or its bit count is outside the panel's range",
		"Keep EDP_PWMGEN_BIT_COUNT within 00725h-00726h, and the brightness within that many bits",
	},
	[CHECK_PSR_ERROR_UNSERVED] = {
		"psr-error-unserved", SEVERITY_ERROR,
		"An error of self refresh is left standing after its IRQ_HPD",
		"Read 02006h-02008h, and write the error bits back or disable PSR",
	},
	[CHECK_BACKLIGHT_WITHOUT_VIDEO] = {
		"backlight-without-video", SEVERITY_ERROR,
		"The backlight is on without valid video",
		"Turn the backlight on only while VIDEO_ON is high, and off as soon as it falls",
	},
	[CHECK_POWER_OFF_TIME] = {
		"power-off-time", SEVERITY_ERROR,
		"The panel's supply returns before its off time has passed",
		"Keep the supply off for the panel's sequence.off-time",
	},
	[CHECK_BACKLIGHT_TOO_EARLY] = {
		"backlight-too-early", SEVERITY_ERROR,
		"The backlight comes on too soon after the video",
		"Wait for the panel's sequence.video-to-backlight after VIDEO_ON rises",
	},
	[CHECK_VIDEO_OFF_TOO_EARLY] = {
		"video-off-too-early", SEVERITY_ERROR,
		"The video stops too soon after the backlight",
		"Turn the backlight off, wait for the panel's sequence.backlight-to-video-off, "
		"then stop the video",
	},
	[CHECK_SIDEBAND_MALFORMED] = {
		"sideband-malformed", SEVERITY_ERROR,
		"An MST sideband message has a bad CRC, length or route",
		"Give each packet both CRCs, a length that counts the body's CRC, and LCR equal "
		"to LCT less one",
	},
	[CHECK_SIDEBAND_REPLY_IGNORED] = {
		"sideband-reply-ignored", SEVERITY_ERROR,
		"A sideband reply is ready, and is not collected or not acknowledged",
		"On DOWN_REP_MSG_RDY, read the packet at 01400h and then write the bit back",
	},
	[CHECK_UP_REQUEST_UNANSWERED] = {
		"up-request-unanswered", SEVERITY_ERROR,
		"A branch's up-request gets no reply, or is not acknowledged",
		"On UP_REQ_MSG_RDY, read the packet at 01600h, reply at 01200h and write the bit "
		"back",
	},
	[CHECK_PAYLOAD_OVERLAP] = {
		"payload-overlap", SEVERITY_WARNING,
		"A payload is given time slots that another has",
		"Start each payload at the first free slot, and remember that a removal moves the"
		" later ones down",
	},
	[CHECK_PAYLOAD_OVERSIZED] = {
		"payload-oversized", SEVERITY_ERROR,
		"A payload does not fit the table, or its PBN does not fit its time slots",
		"Keep within slots 1 to 63, and round the count of slots up from the PBN on the "
		"trained link",
	},
	[CHECK_VIDEO_UNALLOCATED] = {
		"video-unallocated", SEVERITY_ERROR,
		"Video is sent in MST mode with no time slots",
		"Write the stream's payload to 001C0h-001C2h before it starts",
	},
	[CHECK_VIDEO_BEFORE_ACT] = {
		"video-before-act", SEVERITY_WARNING,
		"A stream starts before the branch has confirmed the new payload table",
		"Send ACT, and poll 002C0h for ACT_HANDLED before the stream starts",
	},
};

const struct check *check_at(size_t index)
{
	return index < CHECK_COUNT ? &checks[index] : NULL;
}

const struct check *check_find(const char *id)
{
	struct suggestion suggestion = { .given = id };

	for (size_t i = 0; i < CHECK_COUNT; i++) {
		if (strcmp(checks[i].id, id) == 0)
			return &checks[i];
		suggestion_offer(&suggestion, checks[i].id);
	}
	error_set("unknown check \"%s\"; %s \"%s\"%s", id,
		  suggestion_is_close(&suggestion) ? "did you mean" : "the nearest is",
		  suggestion.nearest, suggestion_is_close(&suggestion) ? "?" : "");
	return NULL;
}
