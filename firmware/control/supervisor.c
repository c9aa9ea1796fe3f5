// SPDX-License-Identifier: GPL-2.0
/* The drive's states, and the guards that raise the slower faults. */
#include "firmware/control/axis.h"

PM_ONCE void pm_trip(struct pm_axis *axis, enum pm_fault fault)
{
	if (axis->record.state < PM_STATE_STARTING)
		return;
	axis->record.state = PM_STATE_FAULT;
	axis->record.fault = fault;
}

/* Only a run number not seen before starts the drive, so clearing a fault cannot. */
void pm_supervise(struct pm_axis *axis, const struct pm_config *config)
{
	struct pm_record *record = &axis->record;

	if (record->fault) {
		if (config->clear == record->run) {
			record->fault = PM_FAULT_NONE;
			record->state = PM_STATE_OFF;
		}
	} else if (config->run != record->run) {
		record->run = config->run;
		record->state = config->run ? PM_STATE_STARTING : PM_STATE_OFF;
		axis->age = 0;
	}
}

void pm_axis_rest(struct pm_axis *axis)
{
	struct pm_record *record = &axis->record;

	record->demand = 0;
	record->voltage_d = 0;
	record->voltage_q = 0;
	record->duty[0] = 0;
	record->duty[1] = 0;
	record->duty[2] = 0;
	record->limit = PM_LIMIT_NONE;
	axis->headroom = axis->span;
	pm_pi_preset(&axis->direct_pi, 0);
	pm_pi_preset(&axis->torque_pi, 0);
	if (record->state == PM_STATE_STARTING && ++axis->age == PM_START_TICKS)
		record->state = PM_STATE_RUNNING;
}

void pm_guard_step(struct pm_axis *axis, const struct pm_config *config)
{
	u32 turn = pm_min(axis->guard - 1, PM_GUARDS - 1), strikes = 0;
	const struct pm_guard *guard = &config->guard[turn];
	struct pm_watch *watch = &axis->watch[turn];
	u32 value, span;

	PIN_POINTER(guard);
	PIN_POINTER(watch);
	axis->guard = turn;
	value = watch->value;
	span = guard->span;
	if (span) {
		if (value - guard->low <= span)
			goto right;
	} else if (value != watch->seen) {
		watch->seen = value;
		goto right;
	}
	if (axis->age >= PM_SETTLED_TICKS) {
		strikes = watch->strikes + 1;
		if (strikes > guard->patience)
			pm_trip(axis, PM_FIRST_GUARD + turn);
	}
right:
	watch->strikes = strikes;
}
