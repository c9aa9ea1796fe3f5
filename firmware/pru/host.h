/* SPDX-License-Identifier: GPL-2.0 */
/* PRU1's end of the mailbox and the ring. */
#ifndef PRUMOTOR_HOST_H
#define PRUMOTOR_HOST_H

#include "firmware/pru/registers.h"

struct host {
	struct pm_settings *settings; /* in use; only host_adopt() changes it */
	struct pm_settings *spare; /* being copied into */
	u32 copied; /* in words; all of them once the copy is whole and sound */
	u32 sum;
	u32 ring_base, ring_mask;
	u32 fault; /* that of the last record */
};

/* Identify as @machine, open the way to the rest of the chip, and wait for the first settings. */
void host_init(struct host *host, enum pm_machine_id machine);
/* Copy one word of any new settings. For idle time: a whole set takes PM_CONFIG_WORDS calls. */
void host_fetch(struct host *host);
/* Between ticks, change to the new settings if there are any. Returns those to use. */
const struct pm_settings *host_adopt(struct host *host);
/* Before sending each record of a drive that is not running: keep one that has a new fault. */
void host_keep_fault(struct host *host, const struct pm_record *record);
/* Send the record, and count its sequence on. */
void host_publish(struct host *host, struct pm_record *record);

#endif
