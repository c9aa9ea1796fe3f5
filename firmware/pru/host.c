// SPDX-License-Identifier: GPL-2.0
/* PRU1's end of the mailbox and the ring. */
#include "firmware/pru/host.h"

#define CHECKSUM_AT (PM_CONFIG_WORDS - 1)

static struct pm_settings copies[2];

void host_fetch(struct host *host)
{
	const volatile u32 *from = (const volatile u32 *)&MAILBOX->settings;
	u32 at = host->copied, word;

	PIN_POINTER(from);
	if (!at) {
		if (from[CHECKSUM_AT] == host->settings->checksum)
			return;
		host->sum = PM_MAGIC;
	} else if (at > CHECKSUM_AT) {
		return;
	}
	word = from[at];
	((u32 *)host->spare)[at] = word;
	host->copied = at == CHECKSUM_AT && word != host->sum ? 0 : at + 1;
	host->sum = pm_checksum_add(host->sum, word);
}

const struct pm_settings *host_adopt(struct host *host)
{
	struct pm_settings *old = host->settings;

	if (host->copied <= CHECKSUM_AT)
		return old;
	host->settings = host->spare;
	host->spare = old;
	host->copied = 0;
	return host->settings;
}

void host_init(struct host *host, enum pm_machine_id machine)
{
	const volatile struct pm_setup *setup = identify(1, machine);

	CFG_SYSCFG &= ~SYSCFG_STANDBY_INIT;
	host->ring_base = setup->ring_base;
	host->ring_mask = setup->ring_mask;
	host->settings = &copies[0];
	host->spare = &copies[1];
	while (host->copied <= CHECKSUM_AT)
		host_fetch(host);
	/* host_adopt(), in two instructions fewer, which the brushless image needs. */
	host->settings = &copies[1];
	host->spare = &copies[0];
	host->copied = 0;
}

/* One burst each way: 35 cycles, where the compiler's copy would take 80. */
static inline void copy_record(u32 to, const struct pm_record *record)
{
	SCRATCH_PAIR(r14);
	SCRATCH_PAIR(r16);
	SCRATCH_R18_TO_R29;

	__asm__ volatile("lbbo r14, %[from], 0, 64\n\tsbbo r14, %[to], 0, 64"
			 : "=&r"(r14), "=&r"(r16), R18_TO_R29
			 : [to] "r"(to), [from] "r"(record)
			 : "memory");
}

void host_keep_fault(struct host *host, const struct pm_record *record)
{
	if (record->fault > host->fault)
		copy_record((u32)&MAILBOX->at_fault, record);
	host->fault = record->fault;
}

void host_publish(struct host *host, struct pm_record *record)
{
	u32 sequence = record->sequence;

	/* A write to DDR is posted, so only the record before this one is surely there. */
	MAILBOX->head = sequence;
	copy_record(host->ring_base + (sequence & host->ring_mask) * sizeof(*record), record);
	record->sequence = sequence + 1;
}
