#include "core/judge/checker/state.h"
#include "edid/eeprom.h"

#define EDID_EXTENSION_COUNT 126U
#define COLOR_FORMAT_422 0x02U

static int asked(const struct test_checks *test, uint32_t address)
{
	return test->known >> IN_TEST_BLOCK(address) & 1U ? test->block[IN_TEST_BLOCK(address)]
							  : UNKNOWN;
}

static int asked_word(const struct test_checks *test, uint32_t address)
{
	int high = asked(test, address);
	int low = asked(test, address + 1);

	return high == UNKNOWN || low == UNKNOWN ? UNKNOWN : high << 8 | low;
}

static void follow_edid_byte(struct checksum_watch *edid, uint8_t byte)
{
	unsigned place = edid->segment * EEPROM_SEGMENT_SIZE + edid->offset++;

	edid->sum = (uint8_t)(byte + (place % EDID_BLOCK_SIZE ? edid->sum : 0));
	if (place == EDID_EXTENSION_COUNT) {
		edid->has_last &= edid->last_block == byte;
		edid->last_block = byte;
		edid->has_base = true;
	}
	if (place % EDID_BLOCK_SIZE != EDID_BLOCK_SIZE - 1)
		return;
	/* An HDMI 2.1 extension can override the count of blocks. */
	edid->latest = byte;
	edid->is_spoiled |= edid->sum != 0 && place / EDID_BLOCK_SIZE <= edid->last_block;
	if (place / EDID_BLOCK_SIZE == edid->last_block) {
		edid->stored = byte;
		edid->mended = (uint8_t)(byte - edid->sum);
		edid->has_last = true;
	}
}

static void follow_i2c(struct checksum_watch *edid, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	bool is_eeprom = request->address == EEPROM_I2C_ADDRESS;

	if (is_eeprom && (transfer->is_faulted || !transfer->is_acknowledged))
		edid->is_spoiled = true;
	if (request->kind == AUX_KIND_I2C_READ && is_eeprom) {
		for (size_t i = 0; i < transfer->size; i++)
			follow_edid_byte(edid, transfer->data[i]);
	} else if (request->kind == AUX_KIND_I2C_WRITE && request->length > 0) {
		if (is_eeprom)
			edid->offset = request->data[0];
		if (request->address == EEPROM_SEGMENT_I2C_ADDRESS)
			edid->segment = request->data[0];
	}
	if (!request->middle_of_transaction && !transfer->is_deferred)
		edid->segment = 0;
}

static void end_duties(struct checker *checker)
{
	duty_end(checker, DUTY_ANSWER_TEST);
	duty_end(checker, DUTY_TRAIN_AS_ASKED);
	duty_end(checker, DUTY_SEND_PATTERN);
}

void test_note_request(struct checker *checker)
{
	struct test_checks *test = &checker->connection.test;

	*test = (struct test_checks){ .is_open = true, .edid = test->edid };
	end_duties(checker);
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	struct test_checks *test = &checker->connection.test;
	int vector = transfer_byte(transfer, DPCD_DEVICE_SERVICE_IRQ_VECTOR);
	int request = transfer_byte(transfer, DPCD_TEST_REQUEST);

	if (vector == UNKNOWN)
		vector = transfer_byte(transfer, DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0);

	bool sees_flag = vector != UNKNOWN && ((unsigned)vector & AUTOMATED_TEST_REQUEST);

	test->is_flagged |= sees_flag;
	/* A capture has no milestones, and nor has a request that was made by pokes. */
	if (request > 0 && test->is_flagged && !test->is_open)
		test_note_request(checker);
	if (test->is_open && (sees_flag || request > 0))
		duty_begin(checker, DUTY_ANSWER_TEST);
	if (request == 0) {
		test->is_open = false;
		duty_end(checker, DUTY_ANSWER_TEST);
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
	const struct test_checks *test = &checker->connection.test;
	const struct checksum_watch *edid = &test->edid;
	bool is_flagged = response & TEST_EDID_CHECKSUM_WRITE;

	if (is_flagged && !test->has_checksum) {
		checker_report(checker, CHECK_TEST_EDID_CHECKSUM,
			       "TEST_EDID_CHECKSUM_WRITE is set, but 00261h was not written");
		return;
	}
	if (!edid->has_base || (edid->is_spoiled && (!is_flagged || !edid->has_last)))
		return;
	if (!edid->has_last)
		checker_report(checker, CHECK_TEST_EDID_CHECKSUM,
			       "the EDID's last block, %u, was not read", edid->last_block);
	else if (!is_flagged)
		checker_report(
			checker, CHECK_TEST_EDID_CHECKSUM,
			"the EDID is sound, but the response lacks TEST_EDID_CHECKSUM_WRITE");
	else if (test->checksum != edid->stored && test->checksum != edid->mended &&
		 test->checksum != edid->latest && !checker->video.edid_was_forged)
		checker_report(checker, CHECK_TEST_EDID_CHECKSUM,
			       "00261h was given %02Xh, but the last block, %u, ends in %02Xh",
			       test->checksum, edid->last_block, edid->stored);
}

static void on_response(struct checker *checker, unsigned response)
{
	struct test_checks *test = &checker->connection.test;
	int request = asked(test, DPCD_TEST_REQUEST);

	if (!test->is_open || !(response & (TEST_ACK | TEST_NAK | TEST_EDID_CHECKSUM_WRITE)))
		return;
	test->is_open = test->is_flagged = false;
	duty_end(checker, DUTY_ANSWER_TEST);
	if ((response & TEST_ACK) && (response & TEST_NAK))
		checker_report(checker, CHECK_TEST_BAD_RESPONSE,
			       "TEST_RESPONSE is %02Xh: both TEST_ACK and TEST_NAK", response);
	if (response & TEST_NAK)
		return;
	if (request == UNKNOWN) {
		checker_report(checker, CHECK_TEST_BAD_RESPONSE,
			       "the test is accepted, but TEST_REQUEST was not read");
		return;
	}
	if ((unsigned)request & TEST_EDID_READ)
		check_checksum(checker, response);
	if (!(response & TEST_ACK))
		return;
	if (((unsigned)request & TEST_LINK_TRAINING) && !test->was_trained)
		duty_begin(checker, DUTY_TRAIN_AS_ASKED);
	if (((unsigned)request & TEST_VIDEO_PATTERN) && checker->has_video) {
		duty_begin(checker, DUTY_SEND_PATTERN);
		test_check_video(checker);
	}
}

void test_check_transfer(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct test_checks *test = &checker->connection.test;

	if (!aux_is_native(request)) {
		follow_i2c(&test->edid, transfer);
	} else if (request->kind == AUX_KIND_NATIVE_READ) {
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
	if (!transfer->is_acknowledged && !transfer->is_deferred && aux_is_native(request))
		end_duties(checker);
}

void test_check_link(struct checker *checker, const struct link_state *link)
{
	struct test_checks *test = &checker->connection.test;
	int rate = asked(test, DPCD_TEST_LINK_RATE);
	int lanes = asked(test, DPCD_TEST_LANE_COUNT);

	if (link->pattern != DPSINK_PATTERN_TPS1 || rate == UNKNOWN || lanes == UNKNOWN ||
	    link->lane_count != ((unsigned)lanes & LANE_COUNT_MASK))
		return;
	/* The codes below RBR's stand for 128b/132b rates. */
	if ((unsigned)rate < LINK_RATE_RBR
		    ? link->rate_mbps < UHBR_MIN_MBPS
		    : link->rate_mbps != (unsigned)rate * LINK_RATE_UNIT_MBPS)
		return;
	test->was_trained = true;
	duty_end(checker, DUTY_TRAIN_AS_ASKED);
}

static int asked_bits_per_pixel(const struct test_checks *test)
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
static bool has_asked_refresh(const struct test_checks *test, const struct video_timing *timing)
{
	int hertz = asked(test, DPCD_TEST_REFRESH_RATE_NUMERATOR);

	if (hertz == UNKNOWN)
		return true;

	uint64_t pixel_hz = (uint64_t)timing->h_total * timing->v_total * (unsigned)hertz;

	return timing->pixel_khz * UINT64_C(1000000) >= pixel_hz * 994 &&
	       timing->pixel_khz * UINT64_C(1000000) <= pixel_hz * 1005;
}

/* The size must be read. i915 reads little more, and takes the rest from the EDID. */
void test_check_video(struct checker *checker)
{
	const struct test_checks *test = &checker->connection.test;
	const struct video_report *video = &checker->video.report;
	const struct video_timing *timing = &video->timing;

	if (timing->pixel_khz && asked_word(test, DPCD_TEST_H_WIDTH) == timing->h_active &&
	    asked_word(test, DPCD_TEST_V_HEIGHT) == timing->v_active &&
	    is_or_unknown(asked_word(test, DPCD_TEST_H_TOTAL), timing->h_total) &&
	    is_or_unknown(asked_word(test, DPCD_TEST_V_TOTAL), timing->v_total) &&
	    is_or_unknown(asked_bits_per_pixel(test), video->bits_per_pixel) &&
	    has_asked_refresh(test, timing))
		duty_end(checker, DUTY_SEND_PATTERN);
}

void test_explain_link(const struct checker *checker, char *text, size_t size)
{
	int rate = asked(&checker->connection.test, DPCD_TEST_LINK_RATE);
	int lanes = asked(&checker->connection.test, DPCD_TEST_LANE_COUNT);

	if (rate == UNKNOWN || lanes == UNKNOWN)
		snprintf(text, size, "; TEST_LINK_RATE or TEST_LANE_COUNT was not read");
	else
		snprintf(text, size, "; it asks for link rate %02Xh and lane count %u",
			 (unsigned)rate, (unsigned)lanes & LANE_COUNT_MASK);
}

void test_explain_video(const struct checker *checker, char *text, size_t size)
{
	const struct video_report *video = &checker->video.report;
	const struct video_timing *timing = &video->timing;
	int width = asked_word(&checker->connection.test, DPCD_TEST_H_WIDTH);
	int height = asked_word(&checker->connection.test, DPCD_TEST_V_HEIGHT);

	if (width == UNKNOWN || height == UNKNOWN)
		snprintf(text, size, "; TEST_H_WIDTH or TEST_V_HEIGHT was not read");
	else
		snprintf(
			text, size,
			"; it asks for %dx%d, and the video is %ux%u (%ux%u in all) at %u kHz and %u bits a pixel",
			width, height, timing->h_active, timing->v_active, timing->h_total,
			timing->v_total, timing->pixel_khz, video->bits_per_pixel);
}
