/*
 * A sink on the bench, for tests. A rig is freed after its test. Its clock moves only by
 * rig_wait(), and a request that the helper needs acknowledged fails the test if it is not.
 */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "core/base/array.h"
#include "tests/support/commands.h"
#include "tests/support/suite.h"

#define RIG_EVENTS_MAX 1024U

/* Two arguments: the bytes and their count. */
#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

struct rig {
	struct sink *sink;
	struct aux_reply reply; /* The latest */
	size_t event_count;     /* Set it to 0 to start again; later events than fit are dropped */
	struct dpsink_event events[RIG_EVENTS_MAX];
	uint8_t edid[EDID_SIZE_MAX];
	struct rig *older;
};

/* A panel's name or profile, then any number of "KEY=VALUE" settings. */
#define rig_new(...) rig_make((const char *const[]){ __VA_ARGS__, NULL })
/* The same, trained at its highest rate and lane count. */
#define rig_trained(...) rig_train(rig_new(__VA_ARGS__))

struct rig *rig_make(const char *const *panel_and_settings);
void rig_free_all(void);

/* These return the reply's first byte, or RIG_SILENCE. */
#define RIG_SILENCE (-1)
int rig_aux(struct rig *rig, const uint8_t *request, size_t size);
/* The command is AUX_I2C_READ or its kin, with or without MOT. A length of 0 is address-only. */
int rig_i2c(struct rig *rig, unsigned command, uint8_t address, const uint8_t *data, size_t length);

uint8_t rig_read(struct rig *rig, uint32_t address);
void rig_write(struct rig *rig, uint32_t address, uint8_t value);
/* The result lasts until the next request. */
const uint8_t *rig_read_bytes(struct rig *rig, uint32_t address, size_t length);
void rig_write_bytes(struct rig *rig, uint32_t address, const uint8_t *data, size_t length);

/* Steps of training, in the registers' own coding. The drive goes to all four lanes. */
void rig_set_link(struct rig *rig, uint8_t link_bw, uint8_t lane_count);
void rig_set_pattern(struct rig *rig, uint8_t pattern, uint8_t drive);
/* TPS1, TPS2 and the end of training, at the levels that the sink asks for. It need not lock. */
void rig_train_at(struct rig *rig, uint8_t link_bw, uint8_t lane_count);
struct rig *rig_train(struct rig *rig);

/* 00203h and 00202h as one number, so that each hex digit is a lane and lane 0 is the last. */
unsigned rig_lanes(struct rig *rig);

void rig_wait(struct rig *rig, uint64_t duration_us);
bool rig_hpd(const struct rig *rig);
bool rig_video_on(const struct rig *rig);

/* The recorded event of that type with that index, or NULL. */
const struct dpsink_event *rig_event(const struct rig *rig, enum dpsink_event_type type,
				     size_t index);
size_t rig_milestones(const struct rig *rig, enum milestone milestone);

#endif
