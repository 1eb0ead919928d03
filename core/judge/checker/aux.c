/* The checks on AUX's manners: retries, and the shape of I2C transactions. */
#include "core/judge/checker/state.h"

#define ATTEMPTS_MIN 7U
#define SEGMENT_ADDRESS 0x30U
#define EDID_ADDRESS 0x50U

/* A retry may be shorter, and an I2C write is retried by asking for its status. */
static bool is_retry(const struct aux_request *failed, const struct aux_request *request)
{
	if (failed->address != request->address)
		return false;
	if (request->kind == AUX_KIND_I2C_STATUS || failed->kind == AUX_KIND_I2C_STATUS)
		return aux_is_native(request) == aux_is_native(failed);
	return failed->kind == request->kind && (failed->length == 0) == (request->length == 0);
}

static void report_giving_up(struct checker *checker, const struct aux_checks *aux)
{
	bool is_native = aux_is_native(&aux->failed);

	checker_report(checker, CHECK_DEFER_GAVE_UP,
		       "the deferred request to %s %0*Xh was dropped after %u attempt%s",
		       is_native ? "DPCD" : "I2C address", is_native ? 5 : 2, aux->failed.address,
		       aux->attempts, aux->attempts == 1 ? "" : "s");
}

void aux_check_retries(struct checker *checker, const struct transfer *transfer)
{
	struct aux_checks *aux = &checker->connection.aux;

	if (aux->attempts > 0 && !is_retry(&aux->failed, &transfer->request)) {
		if (duty_is_owed(checker, DUTY_RETRY))
			report_giving_up(checker, aux);
		aux->attempts = 0;
	}
	if (duty_is_owed(checker, DUTY_RETRY))
		duty_end(checker, DUTY_RETRY);
	if (transfer->is_acknowledged) {
		aux->attempts = 0;
		return;
	}
	aux->failed = transfer->request;
	if (aux->attempts < ATTEMPTS_MIN)
		aux->attempts++;
	if (transfer->is_deferred && aux->attempts < ATTEMPTS_MIN && !checker->hpd.is_low)
		duty_begin(checker, DUTY_RETRY);
}

static void check_segment(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct aux_checks *aux = &checker->connection.aux;
	bool sets_segment = request->address == SEGMENT_ADDRESS &&
			    request->kind == AUX_KIND_I2C_WRITE && request->length > 0;

	if (sets_segment && request->data[0] && !request->middle_of_transaction) {
		checker_report(checker, CHECK_SEGMENT_WITHOUT_MOT,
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
		if (aux->segment && aux->segment_is_lost && request->address == EDID_ADDRESS)
			checker_report(checker, CHECK_SEGMENT_WITHOUT_MOT,
				       "a STOP came between the write of segment %u and this read",
				       aux->segment);
		aux->segment = 0;
	} else if (!request->middle_of_transaction) {
		aux->segment_is_lost = true;
	}
}

void aux_check_i2c(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct video_checks *video = &checker->video;

	duty_end(checker, DUTY_STOP_I2C);
	if (transfer->is_acknowledged && request->middle_of_transaction && !checker->hpd.is_low)
		duty_begin(checker, DUTY_STOP_I2C);
	check_segment(checker, transfer);
	if (request->kind != AUX_KIND_I2C_READ || request->address != EDID_ADDRESS ||
	    transfer->size == 0)
		return;
	video->edid_is_in_doubt = false;
	video->edid_was_forged |= transfer->is_faulted;
}
