/* GTF and CVT in integers, since the sink may have no floating point. */
#include "edid/timing_tables.h"

#define US_PER_SECOND 1000000U
#define SYNC_AND_BACK_PORCH_US 550U
#define BLANKING_STEP_PIXELS 16U
#define GTF_FRONT_PORCH_LINES 1U
#define CVT_FRONT_PORCH_LINES 3U
#define CVT_BACK_PORCH_MIN_LINES 7U
#define CVT_CLOCK_STEP_KHZ 250U
#define REDUCED_V_BLANK_US 460U
#define REDUCED_H_BLANK 160U
#define REDUCED_2_H_BLANK 80U
#define REDUCED_2_V_BLANK_MIN_LINES 15U
/* Both blank 30% of a line, less 0.3% for each microsecond that it lasts: none at 10 kHz. */
#define NO_BLANKING_LINE_HZ 10000U
/* CVT blanks at least 20%, which the formula reaches at this line rate. */
#define CVT_LEAST_BLANKING_LINE_HZ 30000U

static uint32_t divide_to_nearest(uint32_t dividend, uint32_t divisor)
{
	return (dividend + divisor / 2) / divisor;
}

/* In whole pixels, rounded down. */
static uint32_t ideal_blanking(uint32_t width, uint32_t line_hz)
{
	return (uint32_t)(width * 3ULL * (line_hz - NO_BLANKING_LINE_HZ) /
			  (7ULL * line_hz + 3ULL * NO_BLANKING_LINE_HZ));
}

static struct video_timing timing_of(uint64_t pixel_khz, uint32_t width, uint32_t h_total,
				     uint32_t height, uint32_t v_total)
{
	if (pixel_khz > UINT32_MAX || h_total > UINT16_MAX || v_total > UINT16_MAX)
		return (struct video_timing){ 0 };
	return (struct video_timing){ (uint32_t)pixel_khz, (uint16_t)width, (uint16_t)h_total,
				      (uint16_t)height, (uint16_t)v_total };
}

struct video_timing edid_gtf_timing(uint32_t width, uint32_t height, uint32_t refresh_hz)
{
	uint32_t sync_us = SYNC_AND_BACK_PORCH_US * refresh_hz; /* In each second */
	uint32_t lines = height + GTF_FRONT_PORCH_LINES;
	uint32_t v_total = lines + divide_to_nearest(lines * sync_us, US_PER_SECOND - sync_us);
	uint32_t line_hz = v_total * refresh_hz;

	if (line_hz < NO_BLANKING_LINE_HZ)
		return (struct video_timing){ 0 };

	uint32_t steps = divide_to_nearest(ideal_blanking(width, line_hz), BLANKING_STEP_PIXELS);
	uint32_t h_total = width + steps * BLANKING_STEP_PIXELS;

	return timing_of(divide_to_nearest(h_total * line_hz, 1000), width, h_total, height,
			 v_total);
}

/* CVT tells the aspect ratio by the length of the sync. */
static uint32_t cvt_sync_lines(uint32_t width, uint32_t height)
{
	static const struct {
		uint8_t width, height, lines;
	} aspects[] = { { 4, 3, 4 }, { 16, 9, 5 }, { 16, 10, 6 }, { 5, 4, 7 }, { 15, 9, 7 } };

	for (size_t i = 0; i < sizeof(aspects) / sizeof(aspects[0]); i++) {
		if (width * aspects[i].height == height * aspects[i].width)
			return aspects[i].lines;
	}
	return 10;
}

/* The whole lines that outlast a time, given as microseconds in each second. */
static uint32_t lines_beyond(uint32_t other_lines, uint32_t time_us)
{
	return (uint32_t)((uint64_t)other_lines * time_us / (US_PER_SECOND - time_us)) + 1;
}

static struct video_timing reduced_timing(uint32_t width, uint32_t height, uint32_t refresh_hz,
					  bool is_version_2)
{
	uint32_t blank_lines = lines_beyond(height, REDUCED_V_BLANK_US * refresh_hz);
	uint32_t least_lines = is_version_2
				       ? REDUCED_2_V_BLANK_MIN_LINES
				       : CVT_FRONT_PORCH_LINES + cvt_sync_lines(width, height) +
						 CVT_BACK_PORCH_MIN_LINES;
	uint32_t v_total = height + (blank_lines > least_lines ? blank_lines : least_lines);
	uint32_t h_total = width + (is_version_2 ? REDUCED_2_H_BLANK : REDUCED_H_BLANK);
	uint64_t pixel_khz = (uint64_t)h_total * v_total * refresh_hz / 1000;

	return timing_of(is_version_2 ? pixel_khz : pixel_khz - pixel_khz % CVT_CLOCK_STEP_KHZ,
			 width, h_total, height, v_total);
}

static struct video_timing standard_timing(uint32_t width, uint32_t height, uint32_t refresh_hz)
{
	uint32_t sync_us = SYNC_AND_BACK_PORCH_US * refresh_hz; /* In each second */
	uint32_t lines = height + CVT_FRONT_PORCH_LINES;
	uint32_t sync_lines = lines_beyond(lines, sync_us);
	uint32_t least_lines = cvt_sync_lines(width, height) + CVT_BACK_PORCH_MIN_LINES;
	uint32_t v_total = lines + (sync_lines > least_lines ? sync_lines : least_lines);
	uint32_t line_hz = (uint32_t)((uint64_t)lines * refresh_hz * US_PER_SECOND /
				      (US_PER_SECOND - sync_us));
	uint32_t blanking =
		line_hz < CVT_LEAST_BLANKING_LINE_HZ ? width / 4 : ideal_blanking(width, line_hz);
	uint32_t h_total = width + blanking - blanking % BLANKING_STEP_PIXELS;
	uint64_t pixel_khz = (uint64_t)h_total * line_hz / 1000;

	return timing_of(pixel_khz - pixel_khz % CVT_CLOCK_STEP_KHZ, width, h_total, height,
			 v_total);
}

struct video_timing edid_cvt_timing(uint32_t width, uint32_t height, uint32_t refresh_hz,
				    enum cvt_blanking blanking)
{
	if (blanking == CVT_STANDARD)
		return standard_timing(width, height, refresh_hz);
	return reduced_timing(width, height, refresh_hz, blanking == CVT_REDUCED_2);
}
