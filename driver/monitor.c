// SPDX-License-Identifier: GPL-2.0
/* Follow the drive's status, and pass each change to whoever waits on it. */
#include <linux/gpio/consumer.h>
#include <linux/jhash.h>
#include <linux/sysfs.h>

#include "driver/prumotor.h"

/* Every status that is a word wakes poll(). */
static void prumotor_notify_words(struct prumotor *pm)
{
	for (int id = 0; id < PM_PARAMS; id++) {
		const struct pm_param *param = &pm_params[id];
		char word[32];
		struct pm_text text = { word, sizeof(word), 0 };
		u32 hash;

		if (param->kind != PM_WORD || !(param->flags & PM_STATUS) ||
		    !pm_drive_has(&pm->drive, id))
			continue;
		pm_drive_read(&pm->drive, id, &text);
		hash = jhash(word, text.length, 0);
		if (hash != pm->word_hash[id])
			sysfs_notify(&pm->indio_dev->dev.kobj, NULL, param->name);
		pm->word_hash[id] = hash;
	}
}

static void prumotor_set_permit(struct prumotor *pm)
{
	lockdep_assert_held(&pm->lock);
	gpiod_set_value(pm->cores.permit, pm->drive.run && !READ_ONCE(pm->cores.killed));
}

void prumotor_report_fault(struct pm_drive *drive)
{
	struct prumotor *pm = container_of(drive, struct prumotor, drive);
	enum pm_fault fault = pm_drive_fault(drive);

	prumotor_set_permit(pm);
	/* The firmware takes a kill for a fault, but an orderly stop is none. */
	if (READ_ONCE(pm->cores.killed) && !drive->dead)
		return;
	if (pm->registered) {
		prumotor_fill_blackbox(pm, fault);
		prumotor_push_event(pm, fault);
	}
	dev_err(pm->dev, "fault: %s\n", pm_fault_words[fault]);
}

void prumotor_follow_status(struct prumotor *pm)
{
	prumotor_set_permit(pm);
	if (pm->registered)
		prumotor_notify_words(pm);
}

void prumotor_monitor(struct work_struct *work)
{
	struct prumotor *pm = container_of(work, struct prumotor, monitor);

	mutex_lock(&pm->lock);
	pm_drive_refresh(&pm->drive);
	if (READ_ONCE(pm->cores.silent) && !pm->drive.dead) {
		/* The pins first: filling the black box takes a while. */
		prumotor_reset_gates(pm);
		pm_drive_declare_dead(&pm->drive);
	}
	prumotor_follow_status(pm);
	mutex_unlock(&pm->lock);
}
