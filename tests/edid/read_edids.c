/* Prints one line for each named file, its EDID in hex or the error, for test_input.py. */
#include "core/emulator/profile/edid_input.h"

#include <dpsink/dpsink.h>
#include <stdio.h>

int main(int count, char **names)
{
	static struct edid_reading reading;

	for (int i = 1; i < count; i++) {
		if (edid_input_read(names[i], &reading) < 0)
			printf("error: %s", dpsink_error_message());
		else
			for (size_t at = 0; at < reading.size; at++)
				printf("%02x", reading.bytes[at]);
		putchar('\n');
	}
	return 0;
}
