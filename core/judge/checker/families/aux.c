/* The checks on AUX requests: their syntax, their retries, and the shape of I2C transactions. */
#include "core/judge/checker/family.h"
#include "dpcd/map.h"
#include "edid/eeprom.h"

#define ATTEMPTS_MIN 7U

static const struct check checks[] = {
	{ "aux-malformed", SEVERITY_ERROR,
	  "An AUX request breaks the syntax, so no sink answers it",
	  "Send a defined command, an address, the length less one, and 1 to 16 bytes of "
	  "data for a write only",
	  NEEDS(WIRE) },
	{ "write-read-only", SEVERITY_WARNING, "A write covers a read-only register",
	  "Write only the registers that the source owns; some sinks refuse the whole request" },
	{ "defer-gave-up", SEVERITY_ERROR, "A request is dropped after fewer than 7 DEFER replies",
	  "Try a deferred request at least 7 times", NEEDS(WIRE) },
	{ "i2c-left-open", SEVERITY_WARNING, "An I2C transaction never gets its STOP",
	  "End each I2C transaction with a request that has MOT clear", NEEDS(WIRE) },
	{ "segment-without-mot", SEVERITY_ERROR,
	  "The E-DDC segment pointer is followed by a STOP, which resets it",
	  "Keep MOT set from the write of the segment to the end of the read", NEEDS(WIRE) },
	{ 0 },
};

static const struct deadline retry = { "defer-gave-up", AMPLE_US, "no retry",
				       "the deferred request" };
static const struct deadline stop_i2c = { "i2c-left-open", AMPLE_US, "no STOP",
					  "the I2C request with MOT" };

struct aux_state {
	struct aux_request failed; /* The request that `attempts` counts; its data is stale */
	unsigned attempts;
	uint8_t segment; /* Written, and not yet used by a read */
	bool segment_is_lost;
};

/* A retry may be shorter, and an I2C write is retried by asking for its status. */
static bool is_retry(const struct aux_request *failed, const struct aux_request *request)
{
	if (failed->address != request->address)
		return false;
	if (request->kind == AUX_KIND_I2C_STATUS || failed->kind == AUX_KIND_I2C_STATUS)
		return aux_is_native(request) == aux_is_native(failed);
	return failed->kind == request->kind && (failed->length == 0) == (request->length == 0);
}

static void report_giving_up(struct checker *checker, const struct aux_state *aux)
{
	bool is_native = aux_is_native(&aux->failed);

	checker_report(checker, "defer-gave-up",
		       "the deferred request to %s %0*Xh was dropped after %u attempt%s",
		       is_native ? "DPCD" : "I2C address", is_native ? 5 : 2, aux->failed.address,
		       aux->attempts, aux->attempts == 1 ? "" : "s");
}

static void check_retries(struct checker *checker, const struct transfer *transfer)
{
	struct aux_state *aux = STATE(checker, aux);

	if (aux->attempts > 0) {
		bool was_owed = deadline_stop(checker, &retry);

		if (!is_retry(&aux->failed, &transfer->request)) {
			if (was_owed)
				report_giving_up(checker, aux);
			aux->attempts = 0;
		}
	}
	if (transfer->is_acknowledged) {
		aux->attempts = 0;
		return;
	}
	aux->failed = transfer->request;
	if (aux->attempts < ATTEMPTS_MIN)
		aux->attempts++;
	if (transfer->is_deferred && aux->attempts < ATTEMPTS_MIN && !checker->hpd_is_low)
		deadline_start(checker, &retry);
}

static void check_segment(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct aux_state *aux = STATE(checker, aux);
	bool sets_segment = request->address == EEPROM_SEGMENT_I2C_ADDRESS &&
			    request->kind == AUX_KIND_I2C_WRITE && request->length > 0;

	if (sets_segment && request->data[0] && !request->middle_of_transaction) {
		checker_report(checker, "segment-without-mot",
			       "the write of segment %u to I2C address 30h has MOT clear",
			       request->data[0]);
		aux->segment = 0;
	} else if (!transfer->is_acknowledged) {
		/* After a failure, a source may well stop and start again from segment 0. */
		aux->segment = 0;
	} else if (sets_segment) {
		aux->segment = request->data[0];
		aux->segment_is_lost = false;
	} else if (request->kind == AUX_KIND_I2C_READ && transfer->size > 0) {
		if (aux->segment && aux->segment_is_lost && request->address == EEPROM_I2C_ADDRESS)
			checker_report(checker, "segment-without-mot",
				       "a STOP came between the write of segment %u and this read",
				       aux->segment);
		aux->segment = 0;
	} else if (!request->middle_of_transaction) {
		aux->segment_is_lost = true;
	}
}

static void on_i2c(struct checker *checker, const struct transfer *transfer)
{
	check_retries(checker, transfer);
	deadline_stop(checker, &stop_i2c);
	if (transfer->is_acknowledged && transfer->request.middle_of_transaction &&
	    !checker->hpd_is_low)
		deadline_start(checker, &stop_i2c);
	check_segment(checker, transfer);
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	uint32_t at = (uint32_t)transfer->read_only_at;

	check_retries(checker, transfer);
	/* Retries are one write. */
	if (transfer->read_only_at != UNKNOWN && STATE(checker, aux)->attempts <= 1)
		checker_report(checker, "write-read-only", "the write of %05Xh covers %05Xh %s",
			       transfer->request.address, at, dpcd_find(at)->name);
}

static void on_malformed(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_event *aux = transfer->aux;
	char bytes[3 * EVENT_REQUEST_MAX + 1] = "";

	for (size_t i = 0; i < aux->request_size && i < EVENT_REQUEST_MAX; i++)
		snprintf(&bytes[3 * i], sizeof(bytes) - 3 * i, " %02x", aux->request[i]);
	checker_report(checker, "aux-malformed", "request%s: %s", bytes, transfer->malformed);
}

const struct family aux_family = {
	.title = "AUX and I2C",
	.checks = checks,
	.state_size = sizeof(struct aux_state),
	.on_transfer = { [ON_STATUS] = check_retries,
			 [ON_READ] = check_retries,
			 [ON_WRITE] = on_write,
			 [ON_I2C] = on_i2c,
			 [ON_MALFORMED] = on_malformed },
};
