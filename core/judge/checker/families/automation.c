/* The checks on automated test requests. They go by what the source read, as a trace shows it. */
#include "core/base/minmax.h"
#include "core/judge/checker/family.h"
#include "dpcd/registers_branch.h"
#include "edid/check.h"
#include "edid/eeprom.h"

#define COLOR_FORMAT_422 0x02U

static const struct check checks[] = {
	{ "test-unanswered", SEVERITY_WARNING,
	  "The source sees an automated test request, and gives no response",
	  "Write TEST_ACK or TEST_NAK to TEST_RESPONSE" },
	{ "test-bad-response", SEVERITY_ERROR,
	  "TEST_RESPONSE contradicts itself, or accepts a request that was not read",
	  "Read TEST_REQUEST, and then set either TEST_ACK or TEST_NAK" },
	{ "test-edid-checksum", SEVERITY_ERROR, "An EDID test gets no checksum, or the wrong one",
	  "Write the last byte of the EDID's last block to 00261h, and then set "
	  "TEST_EDID_CHECKSUM_WRITE" },
	{ "test-wrong-link", SEVERITY_ERROR,
	  "A training test is accepted, and its link is not trained",
	  "Train at TEST_LINK_RATE and TEST_LANE_COUNT, or answer TEST_NAK" },
	{ "test-wrong-video", SEVERITY_ERROR,
	  "A pattern test is accepted, and its video is not sent",
	  "Send the timing and depth at 00222h-00234h, or answer TEST_NAK", NEEDS(REPORTS) },
	{ 0 },
};

/* Follows I2C traffic to learn the checksum of the EDID's last block. */
struct checksum_watch {
	uint8_t segment, offset;
	uint8_t sum;        /* Of the present block so far */
	uint8_t last_block; /* As the base block says */
	bool has_base, has_last;
	bool is_spoiled; /* The source had cause to distrust the EDID */
	/* For a corrupt block Linux sends the byte that it should have. */
	uint8_t stored, mended, latest;
};

struct automation_state {
	uint8_t block[TEST_BLOCK_SIZE];
	uint32_t known;   /* Bit N: the source has read byte N of the block */
	bool is_flagged;  /* The source has seen AUTOMATED_TEST_REQUEST */
	bool is_open;     /* A request awaits its response */
	bool was_trained; /* As asked, since the request */
	bool has_checksum;
	uint8_t checksum;
	struct checksum_watch edid;
};

static int asked(const struct automation_state *test, uint32_t address)
{
	return test->known >> IN_TEST_BLOCK(address) & 1U ? test->block[IN_TEST_BLOCK(address)]
							  : UNKNOWN;
}

static int asked_word(const struct automation_state *test, uint32_t address)
{
	int high = asked(test, address);
	int low = asked(test, address + 1);

	return high == UNKNOWN || low == UNKNOWN ? UNKNOWN : high << 8 | low;
}

static void explain_link(const struct checker *checker, char *text, size_t size)
{
	int rate = asked(STATE(checker, automation), DPCD_TEST_LINK_RATE);
	int lanes = asked(STATE(checker, automation), DPCD_TEST_LANE_COUNT);

	if (rate == UNKNOWN || lanes == UNKNOWN)
		snprintf(text, size, "; TEST_LINK_RATE or TEST_LANE_COUNT was not read");
	else
		snprintf(text, size, "; it asks for link rate %02Xh and lane count %u",
			 (unsigned)rate, (unsigned)lanes & LANE_COUNT_MASK);
}

static void explain_video(const struct checker *checker, char *text, size_t size)
{
	const struct video_report *video = &checker->video;
	const struct video_timing *timing = &video->timing;
	int width = asked_word(STATE(checker, automation), DPCD_TEST_H_WIDTH);
	int height = asked_word(STATE(checker, automation), DPCD_TEST_V_HEIGHT);

	if (width == UNKNOWN || height == UNKNOWN)
		snprintf(text, size, "; TEST_H_WIDTH or TEST_V_HEIGHT was not read");
	else
		snprintf(
			text, size,
			"; it asks for %dx%d, and the video is %ux%u (%ux%u in all) at %u kHz and %u bits a pixel",
			width, height, timing->h_active, timing->v_active, timing->h_total,
			timing->v_total, timing->pixel_khz, video->bits_per_pixel);
}

static const struct deadline answer_test = { "test-unanswered", USER_SPACE_US, "no TEST_RESPONSE",
					     "the read that showed the request" };
static const struct deadline train_as_asked = { "test-wrong-link", USER_SPACE_US,
						"no training as asked", "the test's TEST_ACK",
						explain_link };
static const struct deadline send_pattern = { "test-wrong-video", USER_SPACE_US,
					      "no video as asked", "the test's TEST_ACK",
					      explain_video };

/* One of a block's last two bytes. */
static void follow_block_end(struct checksum_watch *edid, unsigned place, uint8_t byte, uint8_t sum)
{
	if (place == EDID_EXTENSION_COUNT) {
		edid->has_last &= edid->last_block == byte;
		edid->last_block = byte;
		edid->has_base = true;
	}
	if (place % EDID_BLOCK_SIZE != EDID_BLOCK_SIZE - 1)
		return;
	/* An HDMI 2.1 extension can override the count of blocks. */
	edid->latest = byte;
	edid->is_spoiled |= sum != 0 && place / EDID_BLOCK_SIZE <= edid->last_block;
	if (place / EDID_BLOCK_SIZE == edid->last_block) {
		edid->stored = byte;
		edid->mended = (uint8_t)(byte - sum);
		edid->has_last = true;
	}
}

static void follow_edid(struct checksum_watch *edid, const uint8_t *data, size_t size)
{
	for (const uint8_t *end = data + size; data < end;) {
		unsigned at = edid->offset % EDID_BLOCK_SIZE;
		size_t count =
			at < EDID_EXTENSION_COUNT
				? (size_t)min_u64((size_t)(end - data), EDID_EXTENSION_COUNT - at)
				: 1;
		uint8_t sum = at ? edid->sum : 0;

		for (size_t i = 0; i < count; i++)
			sum = (uint8_t)(sum + *data++);
		if (at >= EDID_EXTENSION_COUNT)
			follow_block_end(edid, edid->segment * EEPROM_SEGMENT_SIZE + edid->offset,
					 data[-1], sum);
		edid->offset = (uint8_t)(edid->offset + count);
		edid->sum = sum;
	}
}

static void on_i2c(struct checker *checker, const struct transfer *transfer)
{
	struct checksum_watch *edid = &STATE(checker, automation)->edid;
	const struct aux_request *request = &transfer->request;
	bool is_eeprom = request->address == EEPROM_I2C_ADDRESS;

	if (is_eeprom && (transfer->is_faulted || !transfer->is_acknowledged))
		edid->is_spoiled = true;
	if (request->kind == AUX_KIND_I2C_READ && is_eeprom) {
		follow_edid(edid, transfer->data, transfer->size);
	} else if (request->kind == AUX_KIND_I2C_WRITE && request->length > 0) {
		if (is_eeprom)
			edid->offset = request->data[0];
		if (request->address == EEPROM_SEGMENT_I2C_ADDRESS)
			edid->segment = request->data[0];
	}
	if (!request->middle_of_transaction && !transfer->is_deferred)
		edid->segment = 0;
}

static int asked_bits_per_pixel(const struct automation_state *test)
{
	static const uint8_t depths[8] = { 6, 8, 10, 12, 16 };
	int misc = asked(test, DPCD_TEST_MISC0);

	if (misc == UNKNOWN)
		return UNKNOWN;
	return depths[(unsigned)misc >> TEST_BIT_DEPTH_SHIFT] *
	       (((unsigned)misc & TEST_COLOR_FORMAT_MASK) == COLOR_FORMAT_422 ? 2 : 3);
}

static bool is_or_unknown(int wanted, int value)
{
	return wanted == UNKNOWN || wanted == value;
}

/* The margin covers both the denominator of 1.001 and spread-spectrum clocking. */
static bool has_asked_refresh(const struct automation_state *test,
			      const struct video_timing *timing)
{
	int hertz = asked(test, DPCD_TEST_REFRESH_RATE_NUMERATOR);

	if (hertz == UNKNOWN)
		return true;

	uint64_t pixel_hz = (uint64_t)timing->h_total * timing->v_total * (unsigned)hertz;

	return timing->pixel_khz * UINT64_C(1000000) >= pixel_hz * 994 &&
	       timing->pixel_khz * UINT64_C(1000000) <= pixel_hz * 1005;
}

/* The size must be read. i915 reads little more, and takes the rest from the EDID. */
static void check_video(struct checker *checker)
{
	const struct automation_state *test = STATE(checker, automation);
	const struct video_report *video = &checker->video;
	const struct video_timing *timing = &video->timing;

	if (timing->pixel_khz && asked_word(test, DPCD_TEST_H_WIDTH) == timing->h_active &&
	    asked_word(test, DPCD_TEST_V_HEIGHT) == timing->v_active &&
	    is_or_unknown(asked_word(test, DPCD_TEST_H_TOTAL), timing->h_total) &&
	    is_or_unknown(asked_word(test, DPCD_TEST_V_TOTAL), timing->v_total) &&
	    is_or_unknown(asked_bits_per_pixel(test), video->bits_per_pixel) &&
	    has_asked_refresh(test, timing))
		deadline_stop(checker, &send_pattern);
}

static void stop_deadlines(struct checker *checker)
{
	deadline_stop(checker, &answer_test);
	deadline_stop(checker, &train_as_asked);
	deadline_stop(checker, &send_pattern);
}

static void note_request(struct checker *checker)
{
	struct automation_state *test = STATE(checker, automation);

	*test = (struct automation_state){ .is_open = true, .edid = test->edid };
	stop_deadlines(checker);
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	struct automation_state *test = STATE(checker, automation);
	int vector = transfer_either(transfer, DPCD_DEVICE_SERVICE_IRQ_VECTOR,
				     DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0);
	int request = transfer_byte(transfer, DPCD_TEST_REQUEST);
	bool sees_flag = vector != UNKNOWN && ((unsigned)vector & AUTOMATED_TEST_REQUEST);

	test->is_flagged |= sees_flag;
	/* A capture has no milestones, and nor has a request that was made by pokes. */
	if (request > 0 && test->is_flagged && !test->is_open)
		note_request(checker);
	if (test->is_open && (sees_flag || request > 0))
		deadline_start(checker, &answer_test);
	if (request == 0) {
		test->is_open = false;
		deadline_stop(checker, &answer_test);
	}
	if (!aux_overlaps(&transfer->request, DPCD_TEST_REQUEST, DPCD_TEST_REFRESH_RATE_NUMERATOR))
		return;
	for (uint32_t i = 0; i < TEST_BLOCK_SIZE; i++) {
		int byte = transfer_byte(transfer, DPCD_TEST_REQUEST + i);

		if (byte != UNKNOWN) {
			test->block[i] = (uint8_t)byte;
			test->known |= 1U << i;
		}
	}
}

static void check_checksum(struct checker *checker, unsigned response)
{
	const struct automation_state *test = STATE(checker, automation);
	const struct checksum_watch *edid = &test->edid;
	bool is_flagged = response & TEST_EDID_CHECKSUM_WRITE;

	if (is_flagged && !test->has_checksum) {
		checker_report(checker, "test-edid-checksum",
			       "TEST_EDID_CHECKSUM_WRITE is set, but 00261h was not written");
		return;
	}
	if (!edid->has_base || (edid->is_spoiled && (!is_flagged || !edid->has_last)))
		return;
	if (!edid->has_last)
		checker_report(checker, "test-edid-checksum",
			       "the EDID's last block, %u, was not read", edid->last_block);
	else if (!is_flagged)
		checker_report(
			checker, "test-edid-checksum",
			"the EDID is sound, but the response lacks TEST_EDID_CHECKSUM_WRITE");
	else if (test->checksum != edid->stored && test->checksum != edid->mended &&
		 test->checksum != edid->latest && !checker->edid_was_faulted)
		checker_report(checker, "test-edid-checksum",
			       "00261h was given %02Xh, but the last block, %u, ends in %02Xh",
			       test->checksum, edid->last_block, edid->stored);
}

static void on_response(struct checker *checker, unsigned response)
{
	struct automation_state *test = STATE(checker, automation);
	int request = asked(test, DPCD_TEST_REQUEST);

	if (!test->is_open || !(response & (TEST_ACK | TEST_NAK | TEST_EDID_CHECKSUM_WRITE)))
		return;
	test->is_open = test->is_flagged = false;
	deadline_stop(checker, &answer_test);
	if ((response & TEST_ACK) && (response & TEST_NAK))
		checker_report(checker, "test-bad-response",
			       "TEST_RESPONSE is %02Xh: both TEST_ACK and TEST_NAK", response);
	if (response & TEST_NAK)
		return;
	if (request == UNKNOWN) {
		checker_report(checker, "test-bad-response",
			       "the test is accepted, but TEST_REQUEST was not read");
		return;
	}
	if ((unsigned)request & TEST_EDID_READ)
		check_checksum(checker, response);
	if (!(response & TEST_ACK))
		return;
	if (((unsigned)request & TEST_LINK_TRAINING) && !test->was_trained)
		deadline_start(checker, &train_as_asked);
	if (((unsigned)request & TEST_VIDEO_PATTERN) && checker->has_video) {
		deadline_start(checker, &send_pattern);
		check_video(checker);
	}
}

static void on_transfer(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct automation_state *test = STATE(checker, automation);

	if (request->kind == AUX_KIND_NATIVE_READ) {
		on_read(checker, transfer);
	} else if (aux_overlaps(request, DPCD_TEST_RESPONSE, DPCD_TEST_EDID_CHECKSUM)) {
		int checksum = transfer_byte(transfer, DPCD_TEST_EDID_CHECKSUM);
		int response = transfer_byte(transfer, DPCD_TEST_RESPONSE);

		if (checksum != UNKNOWN) {
			test->checksum = (uint8_t)checksum;
			test->has_checksum = true;
		}
		if (response != UNKNOWN)
			on_response(checker, (unsigned)response);
	}
	/* A source is not to blame for a test that the sink's replies get in the way of. */
	if (!transfer->is_acknowledged && !transfer->is_deferred)
		stop_deadlines(checker);
}

static void check_link(struct checker *checker, const struct link_state *link)
{
	struct automation_state *test = STATE(checker, automation);
	int rate = asked(test, DPCD_TEST_LINK_RATE);
	int lanes = asked(test, DPCD_TEST_LANE_COUNT);

	if (link->pattern != DPSINK_PATTERN_TPS1 || rate == UNKNOWN || lanes == UNKNOWN ||
	    link->lane_count != dpcd_lane_count(lanes))
		return;
	/* The codes below RBR's stand for 128b/132b rates. */
	if ((unsigned)rate < LINK_RATE_RBR
		    ? !rate_is_uhbr(link->rate_mbps)
		    : link->rate_mbps != (unsigned)rate * LINK_RATE_UNIT_MBPS)
		return;
	test->was_trained = true;
	deadline_stop(checker, &train_as_asked);
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	if (is_milestone(event, MILESTONE_TEST_REQUEST))
		note_request(checker);
	else if (event->type == DPSINK_EVENT_LINK)
		check_link(checker, &event->link);
	else if (event->type == DPSINK_EVENT_VIDEO)
		check_video(checker);
}

const struct family automation_family = {
	.title = "Automated tests",
	.checks = checks,
	.state_size = sizeof(struct automation_state),
	.on_transfer = { [ON_READ] = on_transfer, [ON_WRITE] = on_transfer, [ON_I2C] = on_i2c },
	.on_event = on_event,
};
